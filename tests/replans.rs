//! Plans for the rest of a mission, where what is done may or may not turn out to have been due.

use ctpo_planner::{DoneEvent, MissionState, Options, Planner, Solver, Task, Time, Waypoint};

const SOLVERS: [Solver; 4] = [Solver::Auto, Solver::Search, Solver::Milp, Solver::Decomposed];

/// The robot is at 5 on a corridor. `near` is on the way to `second`, and the only way into `far` is to go on to 12.
fn rest_of(group: &str, more_events: &str, done: &[&str]) -> Option<(f64, Vec<String>)> {
    let text = format!(
        "grid: {{rows: ['.............']}}\nstart: [5, 0]\nregions: {{far: {{rect: [12, 0, 13, 1]}}}}
events: {{first: {{at: [5, 0]}}, maybe: {{at: [5, 0], when: far}}, near: {{at: [6, 0]}}, second: {{at: [8, 0]}}, {more_events}}}
uninterrupted: [[{group}]]"
    );
    let mut state = MissionState::at(Waypoint::Point([5.5, 0.5]));
    state.done = done.iter().map(|&name| DoneEvent::new(name, Time::ZERO, Time::ZERO)).collect();
    let results = SOLVERS.map(|solver| {
        let mut options = Options::default();
        options.solver = solver;
        let answer = Planner::new().replan(&Task::from_text(&text).unwrap(), &state, &options).unwrap();
        assert_eq!(answer.stop(), None);
        answer.plan().map(|plan| (plan.makespan.seconds(), plan.regions.clone()))
    });
    assert!(results.iter().all(|result| *result == results[0]), "{results:?}");
    results[0].clone()
}

#[test]
fn an_outsider_that_turns_out_not_to_be_due_does_not_end_a_group() {
    assert_eq!(rest_of("first, second", "", &["first", "maybe"]), Some((5.0, vec![])));
}

#[test]
fn a_member_that_turns_out_not_to_be_due_does_not_begin_a_group() {
    assert_eq!(rest_of("maybe, second", "", &["first", "maybe"]), Some((3.0, vec![])));
}

#[test]
fn a_member_that_turns_out_to_be_due_does() {
    let rest = rest_of("maybe, second", "last: {at: [12, 0], after: near}", &["first", "maybe"]);
    assert_eq!(rest, Some((11.0, vec!["far".to_owned()])));
}

#[test]
fn an_outsider_within_a_finished_group_must_not_fall_due() {
    let done = ["first", "maybe", "second"];
    assert_eq!(
        rest_of("first, second", "form: {at: [6, 0], duration: 50, when: not far}", &done),
        Some((51.0, vec![]))
    );
    assert_eq!(rest_of("first, second", "last: {at: [12, 0]}", &done), None);
}
