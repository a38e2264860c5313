//! Room to be late: schedules, tolerated slowdowns and the safest plans, against brute force.

mod support;

use std::time::Duration;

use ctpo_planner::{Objective, Options, Plan, Planner, Solver, Task};
use support::{Case, seeds};

const SOLVERS: [Solver; 4] = [Solver::Auto, Solver::Search, Solver::Milp, Solver::Decomposed];
/// No bound of a seeded case can be met across a leg that is this many times as long.
const ENDLESS: f64 = 1e4;

fn plan(text: &str, objective: Objective, solver: Solver) -> Option<Plan> {
    let mut options = Options::default();
    options.time_limit = Duration::from_secs(600);
    options.objective = objective;
    options.solver = solver;
    let answer = Planner::new().plan(&Task::from_text(text).unwrap(), &options).unwrap();
    assert_eq!(answer.stop(), None, "{answer:?}\n{text}");
    answer.plan().cloned()
}

fn cases(count: u64) -> impl Iterator<Item = Case> {
    seeds(count).map(|seed| if seed % 3 == 0 { Case::tiny(seed).with_overhead() } else { Case::tiny(seed) })
}

fn order_of(plan: &Plan) -> Vec<usize> {
    plan.events.iter().map(|event| event.name[1..].parse().unwrap()).collect()
}

fn travel_of(plan: &Plan, factor: f64) -> Vec<f64> {
    plan.legs.iter().map(|leg| (leg.arrive - leg.depart).seconds() * factor).collect()
}

fn assert_true_slowdown(case: &Case, plan: &Plan) {
    let tolerates = |factor: f64| case.last_end_of(&order_of(plan), &travel_of(plan, factor), 0.0).is_some();
    let is_true = match plan.tolerated_slowdown {
        Some(factor) => factor >= 1.0 && tolerates(factor * 0.9999) && !tolerates(factor * 1.0001),
        None => tolerates(ENDLESS),
    };
    assert!(is_true, "{plan:?}\n{}", case.text());
}

#[test]
fn the_tolerated_slowdown_matches_brute_force() {
    let mut limited = 0;
    for case in cases(1500).chain(seeds(200).map(|seed| Case::structured(seed, seed as usize % 3))) {
        if let Some(plan) = plan(&case.text(), Objective::Quickest, Solver::Auto) {
            assert_true_slowdown(&case, &plan);
            limited += usize::from(plan.tolerated_slowdown.is_some());
        }
    }
    assert!(limited > 300, "only {limited} plans have a limit");
}

#[test]
fn no_schedule_of_the_same_order_and_makespan_leaves_more_room() {
    let mut put_off = 0;
    for case in cases(4000) {
        let Some(plan) = plan(&case.text(), Objective::Quickest, Solver::Auto) else { continue };
        let order = order_of(&plan);
        let ends: Vec<f64> = plan.events.iter().map(|event| event.end.seconds()).collect();
        let room = case.least_room(&order, &ends);
        if room.is_finite() {
            let with_more_room = case.last_end_of(&order, &travel_of(&plan, 1.0), room + 0.002);
            assert!(with_more_room.is_none_or(|end| end > ends[ends.len() - 1] + 1e-4), "{plan:?}\n{}", case.text());
            put_off += usize::from(room > 0.01 && plan.events[0].start > plan.legs[0].arrive);
        }
    }
    assert!(put_off > 30, "only {put_off} plans wait for room");
}

#[test]
fn the_safest_plan_matches_brute_force_with_every_solver() {
    let mut safer = 0;
    for (index, case) in cases(1200).chain(seeds(100).map(|seed| Case::structured(seed, 0))).enumerate() {
        let Some(safest) = plan(&case.text(), Objective::Safest, SOLVERS[index % SOLVERS.len()]) else {
            assert_eq!(case.optimum(), None, "{}", case.text());
            continue;
        };
        assert_true_slowdown(&case, &safest);
        let slowdown = safest.tolerated_slowdown.unwrap_or(ENDLESS);
        if slowdown < ENDLESS {
            assert_eq!(case.optimum_tolerating(slowdown * 1.001), None, "{safest:?}\n{}", case.text());
        }
        let least = case.optimum_tolerating((slowdown * 0.99998).max(1.0));
        case.assert_optimum(least, Some(safest.makespan.seconds()), "the safest plan");
        safer += usize::from(case.optimum().is_some_and(|quickest| quickest + 0.01 < safest.makespan.seconds()));
    }
    assert!(safer > 50, "only {safer} plans give up time for safety");
}

fn starts(rest: &str) -> Vec<f64> {
    let text = format!("grid: {{rows: ['...........']}}\nstart: [0.5, 0.5]\n{rest}");
    plan(&text, Objective::Quickest, Solver::Auto).unwrap().events.iter().map(|event| event.start.seconds()).collect()
}

#[test]
fn free_waiting_goes_to_a_lag_and_is_shared_with_a_deadline() {
    let task = |deadline: &str| {
        format!(
            "events: {{a: {{at: [2, 0]}}, b: {{at: [6, 0], after: a, earliest: 44{deadline}}}}}\ntiming: b - a <= 30"
        )
    };
    assert_eq!(starts(&task("")), [40.0, 44.0]);
    // From 14 to 41, the start of `a` meets both. The middle leaves each the same room.
    assert_eq!(starts(&task(", deadline: 45")), [27.5, 44.0]);
}

#[test]
fn an_event_is_not_put_off_for_nothing() {
    assert_eq!(starts("events: {a: {at: [2, 0]}, b: {at: [6, 0], after: a, earliest: 44}}"), [2.0, 44.0]);
}
