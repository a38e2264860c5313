//! Natural ways to write things, and natural mistakes: each is read rightly, or gets a word that names it.

use ctpo_planner::{Answer, Options, Planner, Task, Time, render};

const HALL: &str = "grid: {rows: ['..........', '..........', '..........']}\nstart: [0.5, 0.5]\n";
const DELIVERY: &str =
    "events:\n  pickup: {at: [1.5, 0.5], reset: c}\n  deliver: {at: [8.5, 0.5], after: pickup, guard: c <= 1h}\n";

fn solve(text: &str) -> Answer {
    Planner::new().plan(&Task::from_text(text).unwrap_or_else(|error| panic!("{error}")), &Options::default()).unwrap()
}

fn refusal(text: &str) -> String {
    Task::from_text(text).expect_err(text).to_string()
}

/// Planning and checking give the same.
fn warnings(text: &str) -> Vec<String> {
    let of_the_plan = solve(text).warnings;
    assert_eq!(of_the_plan, Planner::new().check(&Task::from_text(text).unwrap()).unwrap());
    of_the_plan.into_iter().map(|warning| format!("{}: {}", warning.line.unwrap(), warning.message)).collect()
}

#[test]
fn times_are_read_as_people_spell_them() {
    let lasting = |time: &str| format!("{HALL}events: {{a: {{at: [0.5, 0.5], duration: {time}}}}}");
    let spellings = [
        (
            5400.0,
            &[
                "1h30min",
                "1h 30min",
                "1h30m",
                "1 hour 30 minutes",
                "1 hour and 30 minutes",
                "1.5 hrs",
                "90 Min",
                "5.4e3s",
            ][..],
        ),
        (30.5, &["30.5 sec", "30 seconds 500 ms"]),
    ];
    for (seconds, times) in spellings {
        for time in times {
            assert_eq!(solve(&lasting(time)).plan().unwrap().makespan.seconds(), seconds, "{time}");
        }
    }
    for time in ["5m", "1h30", "30min 1h", "1h 1h", "1h -5min", "min", "1:30:00", "5 metres"] {
        assert!(refusal(&lasting(time)).contains("is not a time; write seconds"), "{time}");
    }
}

#[test]
fn a_comparison_may_have_names_on_both_sides() {
    let times = |line: &str| {
        let answer = solve(&format!("{HALL}{DELIVERY}timing: ['{line}']"));
        answer.plan().map(|plan| (plan.makespan.seconds(), plan.tolerated_slowdown))
    };
    let same = [
        ("deliver <= pickup + 2min", "deliver - pickup <= 120"),
        ("pickup + 1min 30s >= deliver", "deliver - pickup <= 90"),
        ("deliver - 6 < pickup + 1", "deliver - pickup < 7"),
        ("deliver.start >= 20 - (5 - pickup)", "deliver - pickup >= 15"),
        ("pickup + 10 <= deliver <= pickup + 1e1", "deliver - pickup == 10"),
        ("deliver <= pickup", "deliver - pickup <= 0"),
    ];
    for (loose, plain) in same {
        assert_eq!(times(loose), times(plain), "{loose}");
    }
    let refused = |line: &str| refusal(&format!("{HALL}{DELIVERY}timing: ['{line}']"));
    assert!(refused("deliver <= pickpu + 2min").contains("did you mean 'pickup'?"));
    assert!(refused("deliver <= pickup + 2 moments").contains("is not a time"));
    assert!(refused("abs(pickup - deliver) <= deliver").contains("abs(...) is compared with a time"));
    assert!(refused("pickup != deliver").contains("'!=' is not one of"));
    assert!(refused("pickup <= deliver <= 10").contains("write it as two comparisons"));
    let conflict = render::timetable(&solve(&format!("{HALL}{DELIVERY}timing: ['pickup + 5 >= deliver']")));
    assert!(conflict.contains("(loosening it by 2 s is enough)"), "{conflict}");
}

fn assert_warns(text: &str, expected: &str) {
    assert!(warnings(text).first().is_some_and(|first| first.contains(expected)), "{text} {:?}", warnings(text));
}

#[test]
fn a_rule_that_always_holds_gets_a_warning_from_planning_too() {
    let with_line = |line: &str| format!("{HALL}{DELIVERY}timing: ['{line}']");
    let cases = [
        (
            with_line("pickup - deliver <= 5s"),
            "6: 'pickup - deliver <= 5s' always holds, as 'deliver' is after 'pickup'",
        ),
        (with_line("deliver.start >= pickup"), "always holds"),
        (with_line("pickup - pickup <= 3"), "its terms cancel"),
        (with_line("deliver.start - deliver.end <= 5"), "'deliver' ends after it starts"),
        (
            format!(
                "{HALL}{}  e: {{at: [1, 1], after: deliver, guard: k - c <= 5}}",
                DELIVERY.replace("guard: c <= 1h", "reset: k")
            ),
            "'e: {guard: k - c <= 5}' always holds, as 'deliver' is after 'pickup'",
        ),
        (
            format!("{HALL}starts_at: '23:00'\nevents: {{a: {{at: [1, 1], earliest: '01:00'}}}}"),
            "that is before starts_at",
        ),
        (format!("{HALL}{DELIVERY}uninterrupted: [[pickup], [deliver]]"), "it has only one event"),
        (format!("{HALL}{}", DELIVERY.replace("<= 1h", ">= 0")), "5: 'deliver: {guard: c >= 0}' always holds"),
    ];
    for (text, expected) in cases {
        assert_warns(&text, expected);
    }
    for line in
        ["deliver - pickup <= 9", "deliver - pickup >= 1", "abs(pickup - deliver) <= 9", "pickup - deliver <= -1"]
    {
        assert_eq!(warnings(&with_line(line)), [""; 0], "{line}");
    }
}

#[test]
fn so_do_degrees_and_what_does_nothing_in_its_world() {
    let cases = [
        (
            format!("{HALL}events: {{a: {{at: [8.5, 0.5, 90]}}}}"),
            "3: the heading 90 at [8.5, 0.5] is beyond a full turn",
        ),
        (
            "graph: {edges: [[a, b, 5]]}\nrobot: {speed: 0.5}\nstart: a\nevents: {}".into(),
            "2: robot.speed does nothing on a graph",
        ),
        (
            "matrix: {places: a, times: [[0]]}\nrobot: {radius: 1}\nstart: a\nevents: {}".into(),
            "robot.radius does nothing",
        ),
        (
            format!("{HALL}regions: {{wet: {{rect: [80, 0, 120, 60]}}}}\nevents: {{mop: {{at: [9, 0], when: wet}}}}"),
            "3: region 'wet' holds no place where the robot can be",
        ),
    ];
    for (text, expected) in cases {
        assert_warns(&text, expected);
    }
    assert_eq!(warnings(&format!("{HALL}events: {{a: {{at: [8.5, 0.5, -6.28]}}}}")), [""; 0]);
}

#[test]
fn a_matrix_that_says_no_way_as_other_programs_do_is_told_to_write_null() {
    for value in ["2147483647", ".inf", "-1"] {
        let text = format!("matrix: {{places: [a, b], times: [[0, {value}], [1, 0]]}}\nevents: {{}}");
        assert!(refusal(&text).contains("where there is no way, write null"), "{value}");
    }
}

#[test]
fn json_may_have_comments() {
    let text = r#"// first
{"name": "a // b /* c */ \" //", /* in
  between */ "grid": {"rows": [".........."]}, "start": [0.5, 0.5], // last
  "events": {"a": {"at": [8.5, 0.5, 90]}}}"#;
    let answer = solve(text);
    assert_eq!((&*answer.task, answer.plan().unwrap().makespan.seconds()), ("a // b /* c */ \" //", 8.0));
    assert_eq!(answer.warnings[0].line, Some(4));
    assert!(refusal(&text.replace("}}}", "}}")).contains("'//' begins a comment only in JSON"));
}

#[test]
fn where_no_single_change_is_enough_each_conflict_has_its_amount() {
    let text = format!("{HALL}events:\n  a: {{at: [8.5, 0.5], deadline: 5}}\n  b: {{at: [9.5, 2.5], deadline: 6}}");
    let answer = solve(&text);
    let conflict = answer.conflict().unwrap();
    let [first, second] = [&conflict.members[0], &conflict.further[0][0]];
    assert_eq!((first.loosen_by, first.short_by), (None, Some(Time::from_seconds(3.0))));
    assert_eq!(second.cause.as_deref(), Some("'b' cannot end before 9.828 s, which is 3.828 s late"));
    assert!(render::timetable(&answer).contains("Nor can this be met:\n  line 5: b: {deadline: 6}  ('b' cannot"));

    let scene = render::Scene::new(&Planner::new(), &Task::from_text(&text).unwrap(), None, &answer).unwrap().unwrap();
    let is_marked =
        |figure: &&render::Figure| figure.layer == "conflict" && matches!(figure.form, render::Form::Disc { .. });
    assert_eq!(scene.figures().iter().filter(is_marked).count(), 2);
}

fn causes(text: &str) -> Vec<String> {
    let answer = solve(text);
    let conflict = answer.conflict().unwrap();
    conflict.members.iter().chain(conflict.further.iter().flatten()).filter_map(|member| member.cause.clone()).collect()
}

#[test]
fn an_amount_counts_the_order_the_waits_and_the_end_and_says_what_it_presumes() {
    let cause_with =
        |rest: &str| causes(&format!("{HALL}events:\n  c: {{at: [5.5, 0.5], deadline: 1}}\n{rest}")).join("\n");
    let chain = cause_with("  a: {at: [8.5, 0.5], duration: 60}\n  b: {at: [2.5, 0.5], after: a, deadline: 1}");
    assert!(chain.contains("'b' cannot end before 74 s, which is 73 s late"), "{chain}");
    assert!(cause_with("deadline: 2\nreturn_to_start: true").contains("the mission cannot end before 10 s"));
    assert!(
        cause_with("  a: {at: [8.5, 0.5], earliest: 100}\ndeadline: 5").contains("the mission cannot end before 100 s")
    );
    let rivals = cause_with(
        "  a: {at: [2.5, 0.5], duration: 9, deadline: 12}\n  b: {at: [0.5, 0.5], duration: 9, deadline: 12}",
    );
    assert!(rivals.contains("if the others hold, 'a' cannot end before 20 s"), "{rivals}");
}

#[test]
fn a_conflict_over_a_load_says_how_far_it_must_go() {
    let loads = |capacity: u32, loads: [f64; 3]| {
        let [a, b, c] = loads.map(|load| format!("at: [1, 1], load: {load}"));
        causes(&format!(
            "{HALL}robot: {{capacity: {capacity}}}\nevents: {{a: {{{a}}}, b: {{{b}}}, c: {{{c}, after: a}}}}"
        ))
    };
    assert_eq!(loads(2, [2.0, 1.5, 0.25]), ["at best it rises to 3.75"]);
    assert_eq!(loads(2, [2.5, 1.5, -2.0]), ["at best it rises to 2.5"]);
    assert_eq!(loads(9, [2.0, 0.5, -3.0]), ["at best it falls to -0.5"]);
}

#[test]
fn a_conflict_that_one_way_arcs_make_says_from_where_there_is_no_way() {
    let on_arcs = |events: &str| {
        format!("graph: {{arcs: [[s, a, 1], [a, b, 1], [s, c, 1], [d, s, 1]]}}\nstart: s\nevents: {events}")
    };
    assert_eq!(causes(&on_arcs("{x: {at: a, after: y}, y: {at: b}}")), ["there is no way from 'b' to 'a'"]);
    assert_eq!(
        causes(&on_arcs("{x: {at: a}, y: {at: c}}")),
        ["there is no way from 'a' to 'c'", "there is no way from 'c' to 'a'"]
    );
    let answer = solve(&on_arcs("{x: {at: d, optional: 1}}"));
    assert_eq!(answer.plan().unwrap().skipped[0].reason, "optional, and no way leads to its place");
}

#[test]
fn a_route_that_cannot_end_where_it_must_says_from_where_there_is_no_way() {
    let cause = |ending: &str| {
        let answer = solve(&format!(
            "graph: {{arcs: [[a, b, 5], [a, c, 1]]}}\nstart: a\n{ending}\nevents: {{visit: {{at: b}}}}"
        ));
        answer.conflict().unwrap().members[0].cause.clone().unwrap()
    };
    assert_eq!(cause("return_to_start: true"), "there is no way from 'b', where 'visit' is done, back to 'a'");
    assert_eq!(cause("end: c"), "there is no way from 'b', where 'visit' is done, to 'c'");
}

/// The numbers of an attribute, for each element of a kind that has `mark` in it.
fn numbers_of(svg: &str, mark: &str, attribute: &str) -> Vec<Vec<f64>> {
    let values = svg
        .lines()
        .filter(|line| line.contains(mark))
        .filter_map(|line| line.split(&format!(" {attribute}=\"")).nth(1));
    let numbers =
        |value: &str| value.split('"').next().unwrap().split([' ', ',', ';']).map(|n| n.parse().unwrap()).collect();
    values.map(numbers).collect()
}

#[test]
fn no_label_hides_a_small_region_and_the_picture_plays_the_plan() {
    for radius in [0.8, 2.0, 4.0] {
        let text = format!(
            "grid: {{resolution: 8, rows: ['..........', '..........', '..........', '..........']}}\nstart: [4, 4]
regions: {{spill: {{circle: [44, 20, {radius}]}}}}\nevents: {{deliver: {{at: [76, 4], duration: 72}}}}"
        );
        let svg = render::svg(&Planner::new(), &Task::from_text(&text).unwrap(), &solve(&text)).unwrap();
        let [x, y, width, height] = ["x", "y", "width", "height"].map(|name| numbers_of(&svg, "rx=", name).concat());
        for corner in numbers_of(&svg, "<polygon", "points")[0].chunks(2) {
            let hides = |i: usize| {
                (x[i]..x[i] + width[i]).contains(&corner[0]) && (y[i]..y[i] + height[i]).contains(&corner[1])
            };
            assert!(x.len() == 3 && !(0..3).any(hides), "{svg}");
        }
        // The robot drives for half of the plan's time, and then stands.
        assert_eq!(numbers_of(&svg, "<circle r=", "keyTimes"), [[0.0, 0.0, 0.45, 1.0]]);
    }
}
