//! Tasks that are far too large to prove still get a plan, and those without one get a short explanation.

#[path = "../benches/planner/ward.rs"]
mod ward;

use std::sync::Arc;
use std::time::Duration;

use ctpo_planner::{Answer, DoneEvent, MissionState, Options, Planner, Solver, Task, Time};
use ward::{FAMILIES, ward};

fn patient(solver: Solver) -> Options {
    let mut options = Options::default();
    options.time_limit = Duration::from_secs(600);
    options.solver = solver;
    options
}

/// It stops at the first plan. The library has replayed every plan that it returns.
fn until_a_plan(solver: Solver) -> Options {
    let mut options = patient(solver);
    let cancel = options.cancel.clone();
    options.on_progress = Some(Arc::new(move |progress| {
        if progress.best.is_some() {
            cancel.cancel();
        }
    }));
    options
}

#[test]
fn every_solver_has_a_plan_for_every_family() {
    for family in FAMILIES {
        let task = Task::from_text(&ward(family, 1, 100)).unwrap();
        for solver in [Solver::Auto, Solver::Search, Solver::Milp, Solver::Decomposed] {
            let answer = Planner::new().plan(&task, &until_a_plan(solver)).unwrap();
            assert!(answer.plan().is_some(), "{family} with {solver:?}: {answer:?}");
        }
    }
}

#[test]
fn so_has_a_mission_that_is_in_the_middle_of_its_lags() {
    for family in ["rides", "budget", "soak", "stations"] {
        let task = Task::from_text(&ward(family, 2, 80)).unwrap();
        let first = Planner::new().plan(&task, &until_a_plan(Solver::Auto)).unwrap();
        let plan = first.plan().unwrap();
        let mut state = MissionState::at(plan.legs[21].path[0].clone());
        state.done =
            plan.events[..21].iter().map(|event| DoneEvent::new(&event.name, event.start, event.end)).collect();
        state.now = plan.events[20].end;
        let rest = Planner::new().replan(&task, &state, &until_a_plan(Solver::Auto)).unwrap();
        assert_eq!(rest.plan().map(|plan| plan.events.len()), Some(59), "{family}: {rest:?}");
    }
}

fn explained(text: &str) -> Answer {
    Planner::new().plan(&Task::from_text(text).unwrap(), &patient(Solver::Auto)).unwrap()
}

#[test]
fn two_deadlines_that_clash_are_found_among_a_hundred_rides_with_what_would_mend_each() {
    let clash = "events:\n  east: {at: [20, 12], duration: 5, deadline: 25}\n  west: {at: [2, 12], duration: 5, deadline: 20}\n";
    let answer = explained(&ward("rides", 3, 100).replace("events:\n", clash));
    let conflict = answer.conflict().unwrap();
    let members: Vec<_> =
        conflict.members.iter().map(|member| (&*member.text, member.loosen_by.map(Time::seconds))).collect();
    assert_eq!(members, [("east: {deadline: 25}", Some(5.0)), ("west: {deadline: 20}", Some(28.0))]);
    assert!(conflict.minimal && conflict.overrun.is_none());
}

#[test]
fn a_round_that_is_overbooked_says_by_how_much() {
    let stop = |index: usize| format!("  e{index}: {{at: [{index}, 0], duration: 10, deadline: 150}}\n");
    let events: String = (1..=16).map(stop).collect();
    let answer = explained(&format!("grid: {{rows: ['{}']}}\nstart: [0, 0]\nevents:\n{events}", ".".repeat(17)));
    let conflict = answer.conflict().unwrap();
    assert_eq!(conflict.overrun.unwrap().to_string(), "raising every deadline and upper limit by 26 s is enough");
}
