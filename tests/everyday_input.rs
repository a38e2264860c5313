//! How loads, optional events, choices, windows, an end and times of day are written, refused and shown.

use ctpo_planner::{
    Answer, DoneEvent, EventBuilder, MissionState, Options, Plan, Planner, Solver, Task, Time, Waypoint, render,
};
use serde_json::{Value, json};

const CORRIDOR: &str = "grid: {rows: ['...........']}\nstart: [0.5, 0.5]\n";

fn task(rest: &str) -> Task {
    Task::from_text(&format!("{CORRIDOR}{rest}")).unwrap()
}

fn solve(rest: &str) -> Answer {
    Planner::new().plan(&task(rest), &Options::default()).unwrap()
}

fn names(plan: &Plan) -> Vec<&str> {
    plan.events.iter().map(|event| &*event.name).collect()
}

fn event(keys: &str) -> String {
    format!("events:\n  a: {{at: [1, 0], {keys}}}")
}

fn with(head: &str, keys: &str) -> String {
    format!("{head}\n{}", event(keys))
}

fn many(count: usize, item: &dyn Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(", ")
}

fn assert_refused(cases: &[(String, u32, &str)]) {
    for (rest, line, cause) in cases {
        let error = Task::from_text(&format!("{CORRIDOR}{rest}")).expect_err(rest);
        assert!(
            error.diagnostic().line == Some(*line) && error.to_string().contains(cause),
            "{error}\nlacks {cause:?}"
        );
    }
}

#[test]
fn bad_windows_and_loads_are_refused_with_the_line_and_the_cause() {
    assert_refused(&[
        (event("windows: [[0, 5], [9, 7]]"), 4, "event 'a': windows: the window [9, 7] closes before it opens"),
        (
            with("starts_at: 22:00", "windows: [23:00, 02:00]"),
            5,
            "closes before it opens; write 2 the next morning as 26:00",
        ),
        (event("windows: [[0, 5, 9]]"), 4, "expected [opens, closes]"),
        (event("windows: []"), 4, "expected [opens, closes]"),
        (event(&format!("windows: [{}]", many(101, &|_| "[0, 5]".into()))), 4, "limit of 100 windows"),
        (
            with("robot: {capacity: {trays: 2}}", "load: {tray: 1}"),
            5,
            "unknown kind of load 'tray'; did you mean 'trays'?",
        ),
        (with("robot: {capacity: {kg: 2}}", "load: {Kg: 1}"), 5, "did you mean 'kg'?"),
        (with("robot: {capacity: {trays: 2}, load: {tarys: 1}}", ""), 3, "did you mean 'trays'?"),
        (
            event("load: {boxes: 1}}\n  b: {at: [2, 0], load: {boxs: -1}"),
            5,
            "event 'b': load: unknown kind of load 'boxs'",
        ),
        (with("robot: {capacity: 2}", "load: {trays: 1}"), 5, "both as bare numbers and by kind"),
        (with("robot: {capacity: 2, load: 3}", ""), 3, "robot: load: 3 is more than the capacity of 2"),
        (with("robot: {capacity: -1}", ""), 3, "must not be negative"),
        (event("load: {kg: 2,5}"), 4, "a stray ',5'"),
        (event("load: [1, 2]"), 4, "expected a number, or numbers by kind"),
        (event("load: 1e7"), 4, "beyond the limit of 1000000"),
        (event(&format!("load: {{{}}}", many(17, &|kind| format!("k{kind}: 1")))), 4, "limit of 16 kinds"),
    ]);
}

#[test]
fn bad_worths_times_of_day_and_ends_are_refused_with_the_line_and_the_cause() {
    assert_refused(&[
        (with("regions: {wet: {rect: [0, 0, 1, 1]}}\nchoices: {wet: 1}", ""), 4, "choices: 'wet' is a region too"),
        (with("choices: {restock: 1.5}", ""), 3, "a worth is a whole number from 0 to 1000000, and not 1.5"),
        (with("choices: [restock]", ""), 3, "expected names with their worths"),
        (
            with("choices: {restock: 1}", "when: restok"),
            5,
            "unknown region or choice 'restok'; did you mean 'restock'?",
        ),
        (
            with(&format!("choices: {{{}}}", many(129, &|index| format!("k{index}: 1"))), ""),
            3,
            "limit of 128 regions and choices",
        ),
        (event("optional: 0"), 4, "a worth is a whole number from 1"),
        (event("optional: maybe"), 4, "expected true, false or a whole worth"),
        (event("deadline: 09:30"), 4, "'09:30' is a time of day, but the task has no 'starts_at'"),
        (with("deadline: 17:00", ""), 3, "has no 'starts_at'"),
        (with("starts_at: 8", ""), 3, "expected a time of day such as 08:00, or now"),
        (with("starts_at: 24:00", ""), 3, "before 24:00"),
        (with("starts_at: 08:00", "earliest: 9:75"), 5, "'9:75' is not a time of day"),
        (with("starts_at: 08:00", "duration: 1:30"), 5, "'1:30' is not a time"),
        (
            with("return_to_start: true\nend: [3, 0]", ""),
            4,
            "end: 'return_to_start: true' says where the route ends too",
        ),
        (with("end: dock", ""), 3, "end: unknown place 'dock'"),
        (with(&format!("end: [{}]", many(101, &|_| "[3, 0]".into())), ""), 3, "limit of 100 places"),
    ]);
}

#[test]
fn kinds_that_are_alike_on_purpose_are_taken() {
    for (robot, load) in
        [("{box1: 1}", "{box2: 1}"), ("{a: 1}", "{b: 1}"), ("{trays: 1}, load: {tray: 0}", "{tray: 1}")]
    {
        assert!(
            solve(&format!("robot: {{capacity: {robot}}}\nevents: {{a: {{at: [1, 0], load: {load}}}}}"))
                .plan()
                .is_some()
        );
    }
}

#[test]
fn check_warns_of_what_is_surely_not_meant() {
    let rest = "robot: {capacity: {trays: 2, cups: 1}}\nchoices: {idle: 1}
events: {a: {at: [1, 0], load: {trays: 3, soup: -1}, duration: 9, windows: [[0, 5], [10, 30]]}}";
    let warnings = Planner::new().check(&task(rest)).unwrap();
    let messages: Vec<&str> = warnings.iter().map(|warning| &*warning.message).collect();
    let expected = [
        "choice 'idle' is unused: no event's 'when' names it",
        "event 'a' changes the load of 'trays' by more than robot.capacity",
        "no event changes the load of 'cups'",
        "robot.capacity does not name 'soup', so there is no limit on it",
        "event 'a' takes from the load of 'soup', but nothing ever adds to it",
        "event 'a' has a window that is shorter than its duration of 9 s",
    ];
    assert_eq!(messages, expected);
}

const EVERYTHING: &str = "robot: {capacity: {trays: 2}, load: {trays: 1}}
end: [[9.5, 0.5], [0.5, 0.5]]
starts_at: 23:59:50
deadline: 24:01
choices: {refill: 3}
events:
  serve: {at: [2.5, 0.5], earliest: 23:59:55, deadline: 24:00:30, load: {trays: -1}}
  fetch: {at: [4.5, 0.5], windows: [[1, 2], [24:00, 24:00:20]], load: {trays: 2}, when: refill}
  chat: {at: [5.5, 0.5], duration: 600, optional: 2}";

#[test]
fn the_builder_says_all_that_a_file_does() {
    let at = |name: &str, x: f64| EventBuilder::new(name).at([x, 0.5]);
    let built = Task::builder().grid(1.0, ["..........."]).start([0.5, 0.5]).capacity("trays", 2.0).load("trays", 1.0);
    let built = built.end([9.5, 0.5]).end([0.5, 0.5]).starts_at("23:59:50").deadline_at("24:01").choice("refill", 3);
    let built = built
        .event(at("serve", 2.5).earliest_at("23:59:55").deadline_at("24:00:30").load("trays", -1.0))
        .event(at("fetch", 4.5).window(1.0, 2.0).window_at("24:00", "24:00:20").load("trays", 2.0).when("refill"))
        .event(at("chat", 5.5).duration(600.0).optional(2));
    let text = built.build().unwrap().to_text();
    assert_eq!(text.replace("  resolution: 1\n", ""), task(EVERYTHING).to_text());
    assert_eq!(Task::from_text(&text).unwrap().to_text(), text);
}

#[test]
fn every_output_shows_loads_times_of_day_and_what_is_left_out() {
    let answer = solve(EVERYTHING);
    let table = render::timetable(&answer);
    for expected in [
        "optimal, worth 3 of 5, makespan 14 s (until 24:00:04)",
        "2  fetch           23:59:57  24:00:00  24:00:00   20.0  2 trays  due: 'refill' is chosen",
        "Chosen: refill",
        "Skipped: chat (optional, and its worth of 2 does not fit in with the rest)",
    ] {
        assert!(table.contains(expected), "{table} lacks {expected:?}");
    }
    let json: Value = serde_json::from_str(&answer.to_json().unwrap()).unwrap();
    assert_eq!(
        [&json["worth"], &json["chosen"], &json["starts_at"]],
        [&json!(3), &json!(["refill"]), &json!("23:59:50")]
    );
    assert_eq!(
        [&json["events"][1]["aboard"], &json["events"][1]["ends_at"]],
        [&json!({"trays": 2.0}), &json!("24:00:00")]
    );
    let svg = render::svg(&Planner::new(), &task(EVERYTHING), &answer).unwrap();
    let figures = format!(
        "{:?}",
        render::Scene::new(&Planner::new(), &task(EVERYTHING), None, &answer).unwrap().unwrap().figures()
    );
    for picture in [svg, figures] {
        assert!(
            ["aboard: 2 trays", "24:00:00", "its worth of 2"].iter().all(|expected| picture.contains(expected)),
            "{picture}"
        );
    }
}

#[test]
fn the_verifier_names_each_kind_of_fault() {
    let valid: Value = serde_json::from_str(&solve(EVERYTHING).to_json().unwrap()).unwrap();
    let faults_in = |rest: &str, plan: &Value| {
        let faults =
            Planner::new().verify(&task(rest), &Plan::from_json(plan.to_string().as_bytes()).unwrap()).unwrap();
        faults.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ")
    };
    assert_eq!(faults_in(EVERYTHING, &valid), "");
    for (old, new, fault) in [
        (
            "capacity: {trays: 2}",
            "capacity: {trays: 1}",
            "line 3: the load of 'trays' stays within robot.capacity, which is 1, but after 'fetch' it is 2",
        ),
        ("load: {trays: 1}}", "load: {trays: 0}}", "never falls below 0, but after 'serve' it is -1"),
        (", [0.5, 0.5]]", "]", "does not stop at one of its 'end' places"),
        ("deadline: 24:01", "deadline: 24:00:01", "line 6: deadline: 24:00:01 is missed by 3 s"),
        ("[24:00, 24:00:20]", "[3, 8]", "fetch: {windows: [[1, 2], [3, 8]]} is missed by 2 s"),
        ("refill: 3", "refill: 4", "the worth is given as 3, but the plan earns 4"),
        ("when: refill", "when: not refill", "'fetch' is done, but is not due"),
        (", optional: 2", "", "'chat' is due, but is not done"),
        ("refill", "other", "the task has no choice 'refill'"),
    ] {
        let faults = faults_in(&EVERYTHING.replace(old, new), &valid);
        assert!(faults.contains(fault), "{faults} lacks {fault:?}");
    }
}

#[test]
fn conflicts_name_loads_windows_and_the_deadline() {
    let members = |rest: &str| -> Vec<String> {
        let in_words = |member: &ctpo_planner::ConflictMember| {
            format!("{} | {}", member.text, member.suggestion.as_deref().unwrap_or(""))
        };
        solve(rest).conflict().unwrap().members.iter().map(in_words).collect()
    };
    let loads = "robot: {capacity: 1}\nevents: {a: {at: [1, 0], load: 1}, b: {at: [2, 0], load: 1}, c: {at: [3, 0], load: -1, after: [a, b]}}";
    assert_eq!(
        members(loads),
        ["c: {after: a} | ", "c: {after: b} | ", "the load stays within robot.capacity, which is 1 | "]
    );
    assert_eq!(
        members("events: {a: {at: [9, 0], windows: [[0, 2], [4, 6]]}}"),
        ["a: {windows: [[0, 2], [4, 6]]} | closing the windows 3 s later is enough"]
    );
    assert_eq!(
        members("starts_at: 08:00\ndeadline: 08:00:05\nend: [8, 0]\nevents: {a: {at: [1, 0]}}"),
        ["end: [8, 0] | ", "deadline: 08:00:05 | raising the upper limit by 3 s, to 08:00:08, is enough"]
    );
}

#[test]
fn the_least_late_plan_is_given_only_if_asked_for_and_is_never_valid() {
    let rest = "events: {a: {at: [9, 0], deadline: 5}, on_the_way: {at: [3, 0], optional: 1}, slow: {at: [4, 0], duration: 1, optional: 9, deadline: 8}}";
    assert!(solve(rest).plan_or_least_late().is_none());
    let mut options = Options::default();
    options.least_late = true;
    let answer = Planner::new().plan(&task(rest), &options).unwrap();
    assert_eq!((answer.status(), answer.plan()), ("infeasible", None));
    assert_eq!(names(answer.plan_or_least_late().unwrap()), ["on_the_way", "a"]);
    let text = answer.to_json().unwrap();
    let json: Value = serde_json::from_str(&text).unwrap();
    assert_eq!(
        [&json["missed"][0]["by"], &json["least_late"]["makespan"], &json["events"]],
        [&json!(4.0), &json!(9.0), &json!([])]
    );
    assert!(Plan::from_json(text.as_bytes()).is_err() && render::timetable(&answer).contains("That plan is not valid"));
}

#[test]
fn a_least_late_plan_waits_for_the_window_that_it_misses_least() {
    let mut options = Options::default();
    options.least_late = true;
    let too_short = task("events: {a: {at: [9, 0], duration: 4, windows: [[0, 3], [19, 21]]}}");
    let answer = Planner::new().plan(&too_short, &options).unwrap();
    let conflict = answer.conflict().unwrap();
    assert_eq!(conflict.least_late.as_ref().unwrap().events[0].start.seconds(), 19.0);
    assert_eq!(conflict.missed[0].by, Some(Time::from_seconds(2.0)));
}

#[test]
fn a_replan_keeps_due_what_has_loaded_something_unless_there_is_no_other_way() {
    let unneeded_with = |deadline: u32| {
        let task = task(&format!(
            "regions: {{far: {{rect: [9, 0, 11, 1]}}}}\ndeadline: {deadline}
events: {{fetch: {{at: [0, 0], load: 1, when: far}}, drop: {{at: [2, 0], load: -1}}}}"
        ));
        let mut state = MissionState::at(Waypoint::Point([0.5, 0.5]));
        state.done.push(DoneEvent::new("fetch", Time::ZERO, Time::ZERO));
        let rest = Planner::new().replan(&task, &state, &Options::default()).unwrap().plan().unwrap().clone();
        (rest.makespan.seconds(), rest.unneeded)
    };
    assert_eq!([unneeded_with(20), unneeded_with(5)], [(9.0, vec![]), (2.0, vec!["fetch".to_owned()])]);
}

#[test]
fn an_optional_event_bears_on_a_bound_only_if_it_is_done() {
    let worth_and_names = |events: &str| {
        let task = task(events);
        let plans = [Solver::Auto, Solver::Milp].map(|solver| {
            let mut options = Options::default();
            options.solver = solver;
            let plan = Planner::new().plan(&task, &options).unwrap().plan().unwrap().clone();
            (plan.worth, names(&plan).join(" "), plan.chosen.len())
        });
        assert_eq!(plans[0], plans[1]);
        plans[0].clone()
    };
    // Its own time cancels out of its guard.
    let cancelled = "events: {a: {at: [1, 0], reset: c}, b: {at: [9, 0], reset: d, after: a}, x: {at: [9, 0], after: b, optional: 5, guard: c - d <= 3}}";
    assert_eq!(worth_and_names(cancelled), (0, "a b".into(), 0));
    let resets = |guard: &str| {
        format!(
            "events: {{x: {{at: [8, 0], reset: c, optional: 5}}, a: {{at: [9, 0], after: x, deadline: 9, guard: {guard}}}}}"
        )
    };
    assert_eq!(
        [worth_and_names(&resets("c <= 2")), worth_and_names(&resets("c >= 5"))],
        [(5, "x a".into(), 0), (0, "a".into(), 0)]
    );
}

#[test]
fn loads_in_thirds_fill_the_robot_exactly() {
    let third = |index: usize| format!("e{index}: {{at: [{index}, 0], load: {}}}", 2.0 / 3.0);
    let events = format!("events: {{{}}}", [1, 2, 3].map(third).join(", "));
    assert_eq!(solve(&format!("robot: {{capacity: 2}}\n{events}")).plan().unwrap().events[2].aboard[0].amount, 2.0);
    assert!(solve(&format!("robot: {{capacity: 1.9999}}\n{events}")).conflict().is_some());
}

#[test]
fn now_is_read_once_and_a_mission_keeps_the_time_at_which_it_began() {
    let task = task("starts_at: now\nevents: {a: {at: [1, 0], earliest: 30:00}, b: {at: [0, 0]}}");
    let start = task.starts_at().unwrap().seconds();
    let answer = Planner::new().plan(&task, &Options::default()).unwrap();
    assert_eq!(answer.plan().unwrap().makespan.seconds(), 30.0 * 3600.0 - start);

    let mut state = MissionState::at(Waypoint::Point([0.5, 0.5]));
    state.starts_at = Some(Time::from_seconds(23.0 * 3600.0));
    state.done.push(DoneEvent::new("b", Time::ZERO, Time::ZERO));
    let rest = Planner::new().replan(&task, &state, &Options::default()).unwrap();
    assert_eq!(
        rest.plan().map(|plan| (plan.makespan.seconds(), plan.events[0].starts_at.as_deref())),
        Some((7.0 * 3600.0, Some("30:00:00")))
    );
}
