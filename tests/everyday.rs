//! Loads, optional events, choices, windows, an end and a deadline, against brute force.

mod support;

use std::time::Duration;

use ctpo_planner::{Answer, DoneEvent, MissionState, Objective, Options, Plan, Planner, Solver, Task, Time};
use support::{Best, Case, Past, Rule, seeds};

const SOLVERS: [Solver; 4] = [Solver::Auto, Solver::Search, Solver::Milp, Solver::Decomposed];
/// No bound of a seeded case can be met across a leg that is this many times as long.
const ENDLESS: f64 = 1e4;

fn patient(solver: Solver) -> Options {
    let mut options = Options::default();
    options.time_limit = Duration::from_secs(600);
    options.solver = solver;
    options
}

fn solve(case: &Case, state: Option<&MissionState>, options: &Options) -> Answer {
    let text = case.text();
    let answer = Task::from_text(&text).and_then(|task| match state {
        Some(state) => Planner::new().replan(&task, state, options),
        None => Planner::new().plan(&task, options),
    });
    let answer = answer.unwrap_or_else(|error| panic!("{:?}: {error}\n{state:?}\n{text}", options.solver));
    assert_eq!(answer.stop(), None, "{answer:?}\n{state:?}\n{text}");
    answer
}

fn best_of(plan: &Plan) -> Best {
    Best { worth: plan.worth, makespan: plan.makespan.seconds() }
}

fn index_of(name: &str) -> usize {
    name[1..].parse().unwrap()
}

fn agree_with_brute_force(cases: impl Iterator<Item = Case>) {
    let mut counts = [0; 3];
    for case in cases {
        let expected = case.best();
        for solver in SOLVERS {
            case.assert_best(
                expected,
                solve(&case, None, &patient(solver)).plan().map(best_of),
                &format!("{solver:?}"),
            );
        }
        counts[expected.map_or(0, |best| if best.worth < case.whole_worth() { 1 } else { 2 })] += 1;
    }
    assert!(counts.iter().all(|&count| count >= 5), "infeasible, with some worth left out, with all: {counts:?}");
}

#[test]
fn tiny_tasks_with_every_key_match_brute_force() {
    agree_with_brute_force(seeds(1200).map(Case::everyday));
}

#[test]
fn shifts_match_brute_force() {
    agree_with_brute_force(seeds(120).map(Case::shift));
}

#[test]
fn stages_and_groups_with_every_key_match_brute_force() {
    agree_with_brute_force(seeds(90).map(|seed| Case::structured(seed, seed as usize % 2).with_everyday_keys(seed)));
}

#[test]
fn margins_with_every_key_are_kept_by_every_solver_alike() {
    for case in seeds(400).filter_map(|seed| Case::everyday(seed).with_margin(1.0)) {
        let [first, others @ ..] = SOLVERS.map(|solver| solve(&case, None, &patient(solver)).plan().map(best_of));
        for other in others {
            case.assert_best(first, other, "another solver");
        }
    }
}

/// The mission has followed the plan to the end of some event, and has then stood for a while.
fn held_up(case: &Case, plan: &Plan, count: usize, delay: f64) -> (MissionState, Past) {
    let done = &plan.events[..count];
    let states: Vec<usize> = plan.legs[..count]
        .iter()
        .flat_map(|leg| &leg.path)
        .map(|waypoint| case.state_named(&serde_json::to_string(waypoint).unwrap()))
        .collect();
    let mut state = MissionState::at(plan.legs[count - 1].path.last().unwrap().clone());
    state.now = done[count - 1].end + Time::from_seconds(delay);
    state.done = done.iter().map(|event| DoneEvent::new(&event.name, event.start, event.end)).collect();
    let touched = case.regions_of(&states);
    state.regions =
        (0..u32::BITS).filter(|region| (touched >> region) & 1 == 1).map(|region| format!("r{region}")).collect();
    let ends = done.iter().map(|event| (index_of(&event.name), event.end.seconds())).collect();
    let past = Past { done: ends, now: state.now.seconds(), here: states[states.len() - 1], touched };
    (state, past)
}

#[test]
fn replans_of_a_mission_that_is_held_up_match_brute_force() {
    let mut with_less_worth = 0;
    for (index, case) in seeds(900).map(Case::everyday).chain(seeds(60).map(Case::shift)).enumerate() {
        let Some(plan) = solve(&case, None, &patient(Solver::Auto)).plan().cloned() else { continue };
        for count in 1..=plan.events.len() {
            let (state, past) = held_up(&case, &plan, count, [0.0, 2.0, 7.0][(index + count) % 3]);
            let rest = solve(&case, Some(&state), &patient(SOLVERS[(index + count) % SOLVERS.len()]));
            case.assert_best(case.best_after(past), rest.plan().map(best_of), &format!("from {state:?}, the replan"));
            with_less_worth += usize::from(rest.plan().is_some_and(|rest| rest.worth < plan.worth));
        }
    }
    assert!(with_less_worth > 30, "only {with_less_worth} replans drop any work");
}

#[test]
fn the_safest_plan_has_the_greatest_worth_and_matches_brute_force() {
    let mut safer = 0;
    for (index, case) in seeds(900).map(Case::everyday).enumerate() {
        let Some(quickest) = case.best() else { continue };
        let mut options = patient(SOLVERS[index % SOLVERS.len()]);
        options.objective = Objective::Safest;
        let safest = solve(&case, None, &options).plan().unwrap().clone();
        let slowdown = safest.tolerated_slowdown.unwrap_or(ENDLESS);
        if slowdown < ENDLESS {
            let safer_still = case.best_tolerating(slowdown * 1.001);
            assert!(safer_still.is_none_or(|best| best.worth < quickest.worth), "{safest:?}\n{}", case.text());
        }
        assert_eq!(safest.worth, quickest.worth, "{}", case.text());
        case.assert_best(
            case.best_tolerating((slowdown * 0.99998).max(1.0)),
            Some(best_of(&safest)),
            "the safest plan",
        );
        safer += usize::from(quickest.makespan + 0.01 < safest.makespan.seconds());
    }
    assert!(safer > 15, "only {safer} plans give up time for safety");
}

#[test]
fn a_conflict_is_infeasible_and_has_nothing_to_spare() {
    let mut with_a_new_key = 0;
    // The rule that a load stays above 0 has no line of its own, and dropping an `after` could turn a clock into a race.
    for case in seeds(4000).map(Case::everyday).filter(|case| !case.has_clock() && !case.has_loads()) {
        let answer = solve(&case, None, &patient(Solver::Auto));
        let Some(conflict) = answer.conflict() else { continue };
        let (text, lines) = case.text_and_lines();
        let is_blamed = |&rule: &usize| conflict.members.iter().any(|member| member.line == Some(lines[rule]));
        let members: Vec<usize> = (0..lines.len()).filter(is_blamed).collect();
        let has_plan_without = |spared: Option<usize>| {
            let mut fewer = case.clone();
            fewer.rules =
                members.iter().filter(|&&rule| Some(rule) != spared).map(|&rule| case.rules[rule].clone()).collect();
            fewer.best().is_some()
        };
        assert!(!has_plan_without(None), "{conflict:?}\n{text}");
        assert!(members.iter().all(|&rule| has_plan_without(Some(rule))), "{conflict:?}\n{text}");
        let is_new = |&rule: &usize| matches!(case.rules[rule], Rule::Windows(..) | Rule::FinishBy(_) | Rule::End(_));
        with_a_new_key += usize::from(members.iter().any(is_new));
    }
    assert!(with_a_new_key > 50, "{with_a_new_key}");
}

fn late_by(case: &Case, by: f64) -> Case {
    let mut late = case.clone();
    for rule in &mut late.rules {
        match rule {
            Rule::Deadline(_, time) | Rule::FinishBy(time) => *time += by,
            Rule::Windows(_, windows) => {
                *windows = windows.iter().map(|&[opens, closes]| [opens, closes + by]).collect();
            }
            Rule::Timing(_, low, high) | Rule::Guard(_, low, high) => {
                *low = low.map(|low| if low < 0.0 { low - by } else { low });
                *high = high.map(|high| high + by);
            }
            _ => {}
        }
    }
    late
}

#[test]
fn no_plan_has_a_lesser_worst_miss_than_the_least_late_one() {
    let mut options = patient(Solver::Auto);
    options.least_late = true;
    let mut late_plans = 0;
    for case in
        seeds(700).map(Case::everyday).filter(|case| case.best().is_none() && late_by(case, 1e3).best().is_some())
    {
        let answer = solve(&case, None, &options);
        let conflict = answer.conflict().unwrap();
        assert!(answer.plan().is_none() && conflict.least_late.is_some(), "{answer:?}\n{}", case.text());
        let worst = conflict.missed.iter().map(|miss| miss.by.unwrap().seconds()).fold(0.0, f64::max);
        let is_least = late_by(&case, worst + 2e-4).best().is_some() && late_by(&case, worst - 0.0012).best().is_none();
        assert!(is_least, "{conflict:?}\n{}", case.text());
        late_plans += 1;
    }
    assert!(late_plans > 50, "{late_plans}");
}
