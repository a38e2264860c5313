//! What a Rust program can do with the public interface alone.

mod support;

use ctpo_planner::mission::{Command, Input, Mission, Phase, SavedMission, Settings};
use ctpo_planner::render::{Form, Scene};
use ctpo_planner::{
    Answer, ErrorKind, EventBuilder, Map, Options, Planner, Shape, Task, TaskBuilder, Time, Waypoint, WorldChange,
};
use support::{Case, seeds};

const ROWS: [&str; 3] = ["........", "........", "........"];

fn solve(task: &Task) -> Answer {
    Planner::new().plan(task, &Options::default()).unwrap()
}

fn makespan(task: &Task) -> Option<f64> {
    solve(task).plan().map(|plan| plan.makespan.seconds())
}

fn room() -> TaskBuilder {
    Task::builder().grid(1.0, ROWS).moves(4).start([0.5, 0.5])
}

fn event(name: &str, x: f64) -> EventBuilder {
    EventBuilder::new(name).at([x, 0.5])
}

#[test]
fn each_method_of_the_builder_is_the_key_of_the_same_name() {
    let on_a_grid = room()
        .name("all")
        .speed(0.5)
        .radius(0.1)
        .allow_unknown(true)
        .tolerance(0.7)
        .region_margin(0.2)
        .return_to_start(true)
        .place("dock", [7.5, 2.5, 1.5])
        .region("wet", [Shape::Rect([2.0, 0.0, 3.0, 3.0]), Shape::Circle([5.0, 1.0, 0.8])])
        .region("dry", [Shape::Polygon(vec![[0.0, 2.0], [1.0, 2.0], [0.5, 3.0]])])
        .event(event("a", 1.5).at("dock").duration(2.0).earliest(3.0).deadline(90.0).reset("c").confirm(true))
        .event(event("b", 4.5).after("a").guard("c <= 50").when("wet and not dry"))
        .timing("b - a >= 1")
        .uninterrupted(["a", "b"]);
    let grid_text = format!(
        "name: all\ngrid: {{resolution: 1, rows: {ROWS:?}}}\nstart: [0.5, 0.5]\nreturn_to_start: true
robot: {{speed: 0.5, radius: 0.1, moves: 4, allow_unknown: true, tolerance: 0.7, region_margin: 0.2}}
places: {{dock: [7.5, 2.5, 1.5]}}
regions: {{wet: [{{rect: [2, 0, 3, 3]}}, {{circle: [5, 1, 0.8]}}], dry: {{polygon: [[0, 2], [1, 2], [0.5, 3]]}}}}
events:
  a: {{at: [[1.5, 0.5], dock], duration: 2, earliest: 3, deadline: 90, reset: c, confirm: true}}
  b: {{at: [4.5, 0.5], after: a, guard: c <= 50, when: wet and not dry}}
timing: [b - a >= 1]\nuninterrupted: [[a, b]]"
    );
    let to_q = || Task::builder().start("p").event(EventBuilder::new("e").at("q"));
    let on_a_graph = to_q().edge("p", "r", 2.0).arc("r", "q", 3.5).region_of_states("via", ["r"]);
    let graph_text = "graph: {edges: [[p, r, 2]], arcs: [[r, q, 3.5]]}\nregions: {via: {states: [r]}}\nstart: p\nevents: {e: {at: q}}";
    let on_a_matrix = to_q().matrix(["p", "q"], [[None, Some(4.0)], [None, None]]);
    let matrix_text = "matrix: {places: [p, q], times: [[null, 4], [null, null]]}\nstart: p\nevents: {e: {at: q}}";

    for (builder, text) in [(on_a_grid, &*grid_text), (on_a_graph, graph_text), (on_a_matrix, matrix_text)] {
        let built = builder.build().unwrap();
        let read = Task::from_text(text).unwrap();
        assert_eq!(built.to_text(), read.to_text());
        assert_eq!(makespan(&built).unwrap(), makespan(&read).unwrap());
    }
}

#[test]
fn the_builder_refuses_what_a_file_is_refused_for_and_names_the_cause() {
    let with = |event: EventBuilder| room().event(event);
    let sound = || with(event("a", 1.5));
    let cases = [
        (with(event("a", f64::NAN)), "event 'a': at: 'NaN' is not a number"),
        (with(event("a", 1.5).duration(-1.0)), "event 'a': duration"),
        (with(event("a", 1.5).duration(f64::NAN)), "event 'a': duration"),
        (with(event("a", 1.5).deadline(f64::INFINITY)), "event 'a': deadline"),
        (with(event("a", 1.5).earliest(1e9)), "event 'a': earliest"),
        (with(EventBuilder::new("a")), "event 'a'"),
        (with(event("a", 1.5).after("b")), "'b'"),
        (with(event("a", 1.5).when("wet")), "'wet'"),
        (with(event("a", 1.5).guard("c <= 1")), "'c'"),
        (sound().event(event("a", 2.5)), "the key 'a' is repeated"),
        (sound().place("p", [0.0, 0.0]).place("p", [1.0, 0.0]), "the place 'p' is repeated"),
        (sound().place("p", "q"), "'p'"),
        (sound().region("r", []), "regions: 'r'"),
        (sound().region("r", [Shape::Circle([0.0, 0.0, f64::NAN])]), "regions: 'r'"),
        (sound().region_of_states("r", ["s"]), "regions: 'r'"),
        (sound().timing("a <"), "timing"),
        (sound().speed(0.0), "speed"),
        (sound().radius(f64::NAN), "radius"),
        (sound().moves(5), "moves"),
        (sound().grid(f64::NAN, ROWS), "resolution"),
        (sound().grid(1.0, ["..", "."]), "row"),
        (sound().edge("p", "q", 1.0), "graph"),
        (Task::builder().edge("p", "q", f64::NAN).event(EventBuilder::new("a").at("p")), "graph"),
        (Task::builder().matrix(["p", "q"], [[None]]).event(EventBuilder::new("a").at("p")), "matrix"),
        (Task::builder().matrix(["p"], [[Some(f64::NAN)]]).event(EventBuilder::new("a").at("p")), "matrix"),
    ];
    for (builder, expected) in cases {
        let error = builder.build().expect_err(expected);
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains(expected), "{error} lacks {expected:?}");
        assert_eq!(error.diagnostic().line, None);
    }
}

#[test]
fn a_task_that_is_written_back_reads_as_the_same_task() {
    for case in
        seeds(300).flat_map(|seed| [Case::tiny(seed), Case::structured(seed, seed as usize % 3), Case::everyday(seed)])
    {
        let task = Task::from_text(&case.text()).unwrap();
        let again = Task::from_text(&task.to_text()).unwrap();
        assert_eq!(again.to_text(), task.to_text());
        case.assert_optimum(makespan(&task), makespan(&again), "the written task");
    }
}

#[test]
fn any_name_survives_being_written_back() {
    let names = [
        "null",
        "~",
        "true",
        "no",
        "007",
        "1e3",
        "a: b",
        "# c",
        "- d",
        "[e]",
        "{f}",
        "g, h",
        "'",
        "\"",
        "\\",
        "&i",
        "*j",
        "!k",
        "<<",
        "l l",
        "m\nn",
        "o\tp",
        "é",
        "日本",
        "q\u{85}r",
        "s\u{2028}t",
        "\u{feff}u",
        "v\0w",
        "x\u{7f}",
        "%",
        "?",
    ];
    for name in names {
        let task = room().name(name).place(name, [1.5, 0.5]).event(EventBuilder::new(name).at(name));
        let task = task.event(event("last", 0.5).after(name)).build().unwrap();
        let again = Task::from_text(&task.to_text()).unwrap_or_else(|error| panic!("{name:?}: {error}"));
        let answer = solve(&again);
        assert_eq!((again.name(), &*answer.plan().unwrap().events[0].name), (name, name));
    }
}

/// Steps the mission with the robot at `x`, and answers its requests for a plan. Gives where it is sent, if anywhere.
fn step(mission: &mut Mission, task: &Task, seconds: f64, x: f64, input: Input) -> Option<Waypoint> {
    let mut target = None;
    for command in mission.step(Time::from_seconds(seconds), Waypoint::Point([x, 0.5]), input) {
        match command {
            Command::Replan(state) => {
                let answer = Planner::new().replan(task, &state, &Options::default());
                target = step(mission, task, seconds, x, Input::Planned(Box::new(answer)));
            }
            Command::Drive(goal) => target = goal.path().last().cloned(),
            _ => {}
        }
    }
    target
}

#[test]
fn a_mission_of_a_built_task_is_saved_and_goes_on_where_it_was() {
    let task = room().event(event("a", 2.5)).event(event("b", 6.5).after("a").deadline(30.0)).build().unwrap();
    let at = |x: f64| Waypoint::Point([x, 0.5]);
    let mut mission = Mission::start(&Planner::new(), &task, Settings::default(), at(0.5), None).unwrap();
    assert_eq!(step(&mut mission, &task, 0.0, 0.5, Input::Tick), Some(at(2.5)));
    assert_eq!(step(&mut mission, &task, 2.0, 2.5, Input::Arrived), Some(at(6.5)));
    step(&mut mission, &task, 3.0, 3.5, Input::Pause);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state.json");
    assert!(SavedMission::load(&path).unwrap().is_none());
    mission.saved(1000.0).save(&path).unwrap();

    let saved = SavedMission::load(&path).unwrap().unwrap();
    assert!(saved.is_of(&task) && !saved.is_of(&room().event(event("a", 2.5)).build().unwrap()));
    let resume = |saved| Mission::resume(&Planner::new(), saved, Settings::default(), Time::from_seconds(9.0), at(3.5));
    let mut mission = resume(&saved).unwrap();
    assert_eq!((step(&mut mission, &saved.task, 9.0, 3.5, Input::Tick), mission.phase()), (None, Phase::Paused));
    assert_eq!(step(&mut mission, &saved.task, 10.0, 3.5, Input::Resume), Some(at(6.5)));
    step(&mut mission, &saved.task, 13.0, 6.5, Input::Arrived);
    let ends: Vec<f64> = mission.state().done.iter().map(|done| done.end.seconds()).collect();
    assert_eq!((mission.phase(), ends), (Phase::Completed, vec![2.0, 13.0]));
    assert!(resume(&mission.saved(1000.0)).is_err_and(|error| error.to_string().contains("has ended as completed")));
}

#[test]
fn a_state_file_of_format_1_that_began_as_a_message_opens_whole() {
    let saved = SavedMission::load("tests/stored/mission-1-from-message.json").unwrap().unwrap();
    let mut planner = Planner::new();
    planner.set_map(Map::new(8, 3, 1.0, [0.0; 3], vec![0; 24]).unwrap());
    let rest = planner.replan(&saved.task, &saved.state, &Options::default()).unwrap();
    let plan = rest.plan().unwrap();
    assert_eq!((saved.task.name(), saved.phase, &*plan.events[0].name), ("round", Phase::Driving, "b"));
    assert_eq!((plan.events.len(), plan.makespan.seconds(), plan.events[0].heading), (1, 8.0, Some(1.5)));
}

#[test]
fn a_mission_refuses_the_plan_of_another_task() {
    let task = room().event(event("a", 2.5)).build().unwrap();
    let other = solve(&room().event(event("b", 2.5)).build().unwrap());
    let started =
        Mission::start(&Planner::new(), &task, Settings::default(), Waypoint::Point([0.5, 0.5]), other.plan());
    assert!(started.is_err_and(|error| error.kind() == ErrorKind::Input && error.to_string().contains("'b'")));
}

#[test]
fn a_scene_has_the_route_and_a_label_for_each_event() {
    let task = room()
        .region("wet", [Shape::Rect([6.0, 2.0, 8.0, 3.0])])
        .event(event("a", 4.5))
        .event(event("mop", 7.5).when("wet"))
        .build()
        .unwrap();
    let figures = Scene::new(&Planner::new(), &task, None, &solve(&task)).unwrap().unwrap().figures();
    let has = |layer: &str, wanted: &dyn Fn(&Form) -> bool| {
        figures.iter().any(|figure| figure.layer == layer && wanted(&figure.form))
    };
    assert!(has("route", &|form| matches!(form, Form::Line { points, .. } if points == &[[0.5, 0.5], [4.5, 0.5]])));
    assert!(has("events", &|form| matches!(form, Form::Text { text, .. } if text == "1. a\n4.0 s")));
    assert!(has("skipped", &|form| matches!(form, Form::Text { text, .. } if text == "mop\n(skipped)")));

    let on_a_graph =
        Task::builder().edge("p", "q", 1.0).start("p").event(EventBuilder::new("e").at("q")).build().unwrap();
    assert!(Scene::new(&Planner::new(), &on_a_graph, None, &solve(&on_a_graph)).unwrap().is_none());
}

#[test]
fn a_planner_tells_how_its_world_has_changed() {
    let task = Task::builder().start([0.5, 0.5]).event(event("a", 2.5)).build().unwrap();
    let open = Map::new(8, 3, 1.0, [0.0; 3], vec![0; 24]).unwrap();
    let with_cell = |value: i8| {
        let mut planner = Planner::new();
        planner.set_map(open.patched([5, 1], [1, 1], &[value]).unwrap());
        planner
    };
    assert_eq!(with_cell(10).change_since(&with_cell(0), &task), WorldChange::None);
    assert_eq!(with_cell(100).change_since(&with_cell(0), &task), WorldChange::Narrower);
    assert_eq!(with_cell(0).change_since(&with_cell(100), &task), WorldChange::Other);
}
