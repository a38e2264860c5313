//! Every solver against brute force, and under its limits.

mod support;

use std::sync::Arc;
use std::time::Duration;

use ctpo_planner::{Answer, Options, Outcome, Planner, Solver, Stop, Task};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use support::{Case, seeds};

const SOLVERS: [Solver; 4] = [Solver::Auto, Solver::Search, Solver::Milp, Solver::Decomposed];

fn solve(text: &str, configure: impl FnOnce(&mut Options)) -> Answer {
    let mut options = Options::default();
    options.time_limit = Duration::from_secs(600);
    configure(&mut options);
    Task::from_text(text)
        .and_then(|task| Planner::new().plan(&task, &options))
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The proven optimum, which is the same with every solver.
fn optimum(text: &str) -> Option<f64> {
    let makespans = SOLVERS.map(|solver| {
        let answer = solve(text, |options| options.solver = solver);
        assert_eq!(answer.stop(), None, "{solver:?} proved nothing for\n{text}");
        answer.plan().map(|plan| plan.makespan.seconds())
    });
    let rounded =
        makespans.map(|makespan| makespan.map(|seconds| (seconds - makespans[0].unwrap_or(0.0)).abs() < 1e-4));
    assert!(rounded.iter().all(|same| *same == rounded[0]), "{SOLVERS:?} give {makespans:?} for\n{text}");
    makespans[0]
}

fn agree_with_brute_force(cases: impl Iterator<Item = Case>) {
    let mut feasible = 0;
    let mut infeasible = 0;
    for case in cases {
        let expected = case.optimum();
        case.assert_optimum(expected, optimum(&case.text()), "every solver");
        *(if expected.is_some() { &mut feasible } else { &mut infeasible }) += 1;
    }
    assert!(feasible > infeasible && infeasible > 0, "{feasible} feasible and {infeasible} infeasible cases");
}

#[test]
fn tiny_tasks_with_every_feature_match_brute_force() {
    agree_with_brute_force(seeds(500).map(Case::tiny));
}

#[test]
fn stages_and_groups_match_brute_force() {
    agree_with_brute_force(seeds(240).map(|seed| Case::structured(seed, seed as usize % 3)));
}

#[test]
fn rides_waits_batteries_and_urgent_events_match_brute_force() {
    agree_with_brute_force(seeds(150).map(Case::patterned));
}

#[test]
fn legs_with_an_overhead_match_brute_force() {
    let structured = seeds(90).map(|seed| Case::structured(seed, seed as usize % 3));
    agree_with_brute_force(seeds(400).map(Case::tiny).chain(structured).map(Case::with_overhead));
}

#[test]
fn routes_that_keep_margins_match_brute_force() {
    let with_margin = |seed: u64| Case::tiny(seed).with_margin([1.0, 1.5, 2.0][seed as usize % 3]);
    agree_with_brute_force(seeds(900).filter_map(with_margin));
}

#[test]
fn times_that_are_no_whole_microseconds_match_brute_force() {
    let in_fractions = |seed: u64| {
        let case = if seed.is_multiple_of(4) { Case::tiny(seed).with_overhead() } else { Case::tiny(seed) };
        case.in_fractions([3.0, 7.0][seed as usize % 2])
    };
    agree_with_brute_force(seeds(2500).filter_map(in_fractions));
}

#[test]
fn every_kind_of_time_is_rounded_so_that_an_exact_fit_stays_one() {
    const THIRD: f64 = 20.0 / 3.0;
    let stays = |extra: &str| {
        let stay = |name: &str, after: &str| format!("{name}: {{at: a, duration: {THIRD}, after: [{after}]}}");
        let events = [stay("x", ""), stay("y", "x"), stay("z", "y")].join(", ");
        format!("graph: {{edges: [[a, b, 0]]}}\nstart: a\nevents: {{{events}}}\n{extra}")
    };
    let trips = format!(
        "graph: {{edges: [[a, b, 0]]}}\nstart: a\nrobot: {{leg_overhead: {THIRD}}}
events: {{x: {{at: b}}, y: {{at: a, after: x}}, z: {{at: b, after: y, deadline: 20}}}}"
    );
    let tight = [
        stays("timing: z <= 20"),
        stays(&format!("timing: [y - x >= {THIRD}, z - y >= {THIRD}, x >= {THIRD}, z <= 20]")),
        stays(&format!("timing: [y.start - x <= 0, z.start - y <= 0, z - x >= {}]", 2.0 * THIRD)),
        stays("timing: [x + x + x >= 20, x + x + x <= 20]"),
        trips,
    ];
    for text in tight {
        assert!(optimum(&text).is_some_and(|makespan| (makespan - 20.0).abs() < 1e-5), "{text}");
    }
    assert_eq!(optimum(&stays("timing: z <= 19.999")), None);
}

#[test]
fn a_loop_that_takes_no_time_still_pays_the_overhead() {
    let task = |form: u32| {
        let world = "graph: {edges: [[a, b, 0]]}\nrobot: {leg_overhead: 3s}\nregions: {gate: {states: [b]}}\nstart: a";
        format!("{world}\nreturn_to_start: true\nevents: {{form: {{at: a, duration: {form}, when: not gate}}}}")
    };
    assert_eq!([optimum(&task(2)), optimum(&task(4))], [Some(2.0), Some(3.0)]);
}

fn corridor(rest: &str) -> String {
    format!("grid: {{rows: ['...........']}}\nstart: [0.5, 0.5]\n{rest}")
}

#[test]
fn isolated_chains_interleave_unless_they_are_uninterrupted() {
    let chains =
        corridor("events: {a: {at: [2, 0]}, b: {at: [9, 0], after: a}, c: {at: [3, 0]}, d: {at: [10, 0], after: c}}\n");
    assert_eq!(optimum(&chains), Some(10.0));
    assert_eq!(optimum(&(chains + "uninterrupted: [[a, b], [c, d]]")), Some(22.0));
}

#[test]
fn a_strict_bound_is_a_millisecond_tighter() {
    assert_eq!(optimum(&corridor("events: {a: {at: [4, 0]}}\ntiming: a <= 4")), Some(4.0));
    assert_eq!(optimum(&corridor("events: {a: {at: [4, 0]}}\ntiming: a < 4")), None);
    assert_eq!(optimum(&corridor("events: {a: {at: [4, 0]}}\ntiming: a > 4")), Some(4.001));
}

#[test]
fn rounding_does_not_break_a_bound_that_holds_exactly() {
    let thirds =
        corridor("robot: {speed: 1.5}\nevents: {a: {at: [1, 0]}, b: {at: [2, 0]}, c: {at: [3, 0], deadline: 2}}");
    assert!((optimum(&thirds).unwrap() - 2.0).abs() < 1e-5);
}

#[test]
fn general_sums_may_need_more_time_than_all_the_constants_together() {
    let events = "events: {a: {at: [1, 0]}, b: {at: [1, 0]}, c: {at: [1, 0]}, d: {at: [1, 0]}}\n";
    let tripling = "timing: [b - a - a - a >= 0, c - b - b - b >= 0, d - c - c - c >= 0]";
    assert_eq!(optimum(&corridor(&format!("{events}{tripling}"))), Some(27.0));
}

#[test]
fn the_decomposition_reports_groups_stages_and_stretches_forced_by_time() {
    let found = |rest: &str| -> Vec<String> {
        let answer = solve(&corridor(rest), |options| options.solver = Solver::Decomposed);
        answer.sub_tpos.iter().map(|part| part.events.join("")).collect()
    };
    let events = "events: {a: {at: [8, 0]}, b: {at: [9, 0], after: a}, c: {at: [1, 0], duration: 2}, d: {at: [5, 0], duration: 2}}\n";
    assert_eq!(found(events), [""; 0]);
    assert_eq!(found(&format!("{events}uninterrupted: [[a, b]]")), ["ab"]);
    assert_eq!(found(&format!("{events}timing: b - a <= 2")), ["ab"]);
    assert!(
        found(
            "events: {a: {at: [8, 0]}, b: {at: [3, 0]}, c: {at: [1, 0], after: [a, b]}, d: {at: [5, 0], after: [a, b]}}"
        )
        .contains(&"ab".into())
    );
}

#[test]
fn thirty_regions_along_a_corridor_are_decided_one_by_one() {
    let mut text =
        format!("grid: {{rows: ['{0}', '{0}']}}\nrobot: {{moves: 4}}\nstart: [0, 0]\nregions:\n", ".".repeat(125));
    for region in 0..30 {
        text += &format!("  r{region}: {{rect: [{}, 0, {}, {}]}}\n", 4 * region + 2, 4 * region + 3, 1 + region % 2);
    }
    text += "events:\n  goal: {at: [124, 0]}\n";
    for region in 0..30 {
        text += &format!("  e{region}: {{at: [{}, 1], duration: 5, when: r{region}}}\n", 4 * region + 3);
    }
    let answer = solve(&text, |_| {});
    let Outcome::Optimal(plan) = answer.outcome else { panic!("{answer:?}") };
    assert_eq!((plan.makespan.seconds(), plan.regions.len()), (124.0 + 2.0 + 15.0 * 5.0, 15));
}

/// Nineteen jobs at a bench fill the first five of their windows exactly, which few orders do. Then the robot takes 702 s
/// to the store. With `rest` the search has 21 jobs, one more than its table of completions holds.
fn bench_work(rest: &str) -> String {
    let durations = [489, 489, 201, 541, 583, 146, 384, 562, 293, 502, 182, 308, 469, 291, 388, 432, 496, 305, 499];
    let windows = [[0, 1750], [1752, 3381], [3383, 4728], [4730, 6451], [6453, 7568], [7570, 11170]];
    let mut text = format!("graph: {{edges: [[bench, store, 702]]}}\nstart: bench\n{rest}");
    for (job, duration) in durations.into_iter().enumerate() {
        text += &format!("  job{job}: {{at: bench, duration: {duration}, windows: {windows:?}}}\n");
    }
    text
}

#[test]
fn travel_inside_a_collapsed_group_or_stage_is_counted_once() {
    const OPTIMUM: f64 = 7568.0 + 702.0;
    let group = "uninterrupted: [[lift, drop]]
events:\n  lift: {at: bench}\n  drop: {at: store, after: lift}\n  sign: {at: store}\n";
    let jobs: Vec<String> = (0..19).map(|job| format!("job{job}")).collect();
    let mut stage = format!("end: store\nevents:\n  step0: {{at: bench, after: [sign, {}]}}\n", jobs.join(", "));
    stage += "  sign: {at: bench}\n";
    for step in 1..10 {
        stage += &format!("  step{step}: {{at: store, after: step{}}}\n", step - 1);
    }
    for rest in [group.to_owned(), format!("deadline: {}\n{group}", OPTIMUM + 2.0), stage] {
        // A bound that is too high ends the solve before it has the optimum. The true proof takes long, and is not needed.
        let answer = solve(&bench_work(&rest), |options| {
            let cancel = options.cancel.clone();
            options.threads = 1.try_into().ok();
            options.on_progress = Some(Arc::new(move |progress| {
                if progress.best.is_some_and(|best| best.seconds() <= OPTIMUM) {
                    cancel.cancel();
                }
            }));
        });
        assert_eq!(answer.plan().map(|plan| plan.makespan.seconds()), Some(OPTIMUM), "{} for\n{rest}", answer.status());
    }
}

/// Far too hard to prove: a random matrix with lags between many pairs.
fn hard_task(size: usize) -> String {
    let random = &mut SmallRng::seed_from_u64(1);
    let times: Vec<Vec<u32>> = (0..size).map(|_| (0..size).map(|_| random.random_range(10..1000)).collect()).collect();
    let places: Vec<String> = (0..size).map(|place| format!("p{place}")).collect();
    let mut text = format!("matrix: {{places: {places:?}, times: {times:?}}}\nstart: p0\nevents:\n");
    for event in 1..size {
        text += &format!(
            "  e{event}: {{at: p{event}, after: {:?}}}\n",
            (1..event).filter(|_| random.random_bool(0.03)).map(|other| format!("e{other}")).collect::<Vec<_>>()
        );
    }
    text
}

#[test]
fn a_cancel_returns_the_best_plan_with_a_bound() {
    for solver in SOLVERS {
        let answer = solve(&hard_task(90), |options| {
            let cancel = options.cancel.clone();
            options.solver = solver;
            options.on_progress = Some(Arc::new(move |progress| {
                if progress.best.is_some() && progress.lower_bound.seconds() > 0.0 {
                    cancel.cancel();
                }
            }));
        });
        let Outcome::Feasible { plan, lower_bound, stop: Stop::Cancelled, .. } = answer.outcome else {
            panic!("{solver:?}: {answer:?}")
        };
        assert!(lower_bound.seconds() > 0.0 && lower_bound < plan.makespan && plan.events.len() == 89);
    }
}

#[test]
fn the_time_limit_ends_a_solve_without_a_proof() {
    assert_eq!(
        solve(&hard_task(90), |options| options.time_limit = Duration::from_millis(50)).stop(),
        Some(Stop::TimeLimit)
    );
}

#[test]
fn at_the_memory_limit_the_best_plan_is_kept() {
    for solver in SOLVERS {
        let answer = solve(&hard_task(90), |options| {
            options.solver = solver;
            options.memory_limit = 3 << 20;
        });
        assert!(matches!(answer.outcome, Outcome::Feasible { stop: Stop::MemoryLimit, .. }), "{solver:?}: {answer:?}");
    }
}

#[test]
fn a_proven_plan_is_the_same_on_every_run() {
    let plans = [1, 2, 2, 4].map(|threads| solve(&hard_task(26), |options| options.threads = threads.try_into().ok()));
    assert!(plans.iter().all(|answer| answer.status() == "optimal" && answer.plan() == plans[0].plan()));
}
