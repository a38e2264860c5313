//! The project's benchmark. Run it on an idle machine: `make bench`.

mod floors;
mod generate;
mod published;
mod staged;
mod ward;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use clap::{Parser, ValueEnum};
use ctpo_planner::{Answer, DoneEvent, MissionState, Options, Planner, Solver, Task};

use crate::floors::hall;
use crate::generate::{FAMILIES, Instance, loose, of_family};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Suite {
    /// The paper's two experiments: monolithic against decomposed.
    Paper,
    /// `auto` on each family of tasks.
    Families,
    /// Tasks with rides, waits and regions, from sizes that are proven to the limit on events.
    Ward,
    /// Large maps, many events, many regions, and replanning.
    Growth,
    /// How closely the limits on time and memory are kept.
    Limits,
}

#[derive(Clone, Copy)]
struct Size {
    /// Of the map, in cells.
    side: usize,
    events: usize,
    regions: usize,
}

const GROWTH: [Size; 6] = [
    Size { side: 1000, events: 20, regions: 0 },
    Size { side: 2000, events: 20, regions: 0 },
    Size { side: 4000, events: 20, regions: 0 },
    Size { side: 1000, events: 300, regions: 0 },
    Size { side: 1000, events: 45, regions: 30 },
    Size { side: 4000, events: 300, regions: 0 },
];
const WARD_EVENTS: [usize; 4] = [20, 48, 100, 1000];
/// A solver that was stopped may take a moment to notice, and must not slow the next.
const PAUSE_AFTER_A_STOP: Duration = Duration::from_millis(400);
const SOLVERS: [Solver; 4] = [Solver::Auto, Solver::Search, Solver::Decomposed, Solver::Milp];

#[derive(Parser)]
struct Arguments {
    /// All of them if none is named, unless there are instances.
    suites: Vec<Suite>,
    /// A folder of TSPTW and SOP files.
    #[arg(long)]
    instances: Option<PathBuf>,
    /// Tasks in each family.
    #[arg(long, default_value_t = 20)]
    count: u64,
    /// Seconds for each solve.
    #[arg(long, default_value_t = 10.0)]
    limit: f64,
    /// Runs only this row of a table, in a process of its own, so that its peak memory is its own too.
    #[arg(long, hide = true)]
    row: Option<usize>,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() {
    let Arguments { suites, instances, count, limit, row, .. } = Arguments::parse();
    let wanted = |suite: Suite| suites.contains(&suite) || suites.is_empty() && instances.is_none();
    match row {
        Some(row) if wanted(Suite::Growth) => return growth_row(GROWTH[row]),
        Some(row) => return limits_row(SOLVERS[row]),
        None => {}
    }
    if wanted(Suite::Growth) {
        growth();
    }
    if wanted(Suite::Limits) {
        limits();
    }
    if wanted(Suite::Families) {
        families(count, limit);
    }
    if wanted(Suite::Ward) {
        ward_families(limit);
    }
    if wanted(Suite::Paper) {
        paper(count, limit);
    }
    if let Some(folder) = &instances {
        published(folder, limit);
    }
}

fn options(solver: Solver, limit: f64) -> Options {
    let mut options = Options::default();
    options.solver = solver;
    options.time_limit = Duration::from_secs_f64(limit);
    options
}

struct Run {
    planner: Planner,
    task: Task,
    answer: Answer,
    seconds: f64,
}

/// Times reading the task and planning it, with nothing known of the map.
fn run(instance: &Instance, options: &Options) -> Run {
    let mut planner = Planner::new();
    if let Some(map) = &instance.map {
        planner.set_map(map.clone());
    }
    run_text(planner, &instance.task.to_string(), options)
}

fn run_text(planner: Planner, text: &str, options: &Options) -> Run {
    let began = Instant::now();
    let task = Task::from_text(text).unwrap();
    let answer = planner.plan(&task, options).unwrap();
    let seconds = began.elapsed().as_secs_f64();
    if answer.stop().is_some() {
        std::thread::sleep(PAUSE_AFTER_A_STOP);
    }
    Run { planner, task, answer, seconds }
}

impl Run {
    fn makespan(&self) -> Option<f64> {
        self.answer.plan().map(|plan| plan.makespan.seconds())
    }

    fn is_proven(&self) -> bool {
        self.answer.stop().is_none()
    }

    fn summary(&self) -> String {
        let gap = self.makespan().zip(self.answer.lower_bound()).filter(|_| !self.is_proven());
        let gap = gap
            .map(|(best, bound)| format!(", gap {:.1}%", 100.0 * (1.0 - bound.seconds() / best)))
            .unwrap_or_default();
        format!("{}{gap}", self.answer.status())
    }
}

fn median_and_worst(mut values: Vec<f64>) -> (f64, f64) {
    values.sort_by(f64::total_cmp);
    ((values[values.len() / 2] + values[(values.len() - 1) / 2]) / 2.0, values[values.len() - 1])
}

/// The process's peak resident memory in MB, where Linux tells it.
fn peak_memory() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<f64>().ok());
    peak.map_or("?".into(), |kibibytes| format!("{:.0}", kibibytes * 1.024e-3))
}

fn in_own_processes(suite: &str, rows: usize) {
    for row in 0..rows {
        let status = Command::new(std::env::current_exe().unwrap()).args([suite, "--row", &row.to_string()]).status();
        assert!(status.unwrap().success());
    }
}

fn paper(count: u64, limit: f64) {
    for family in ["tpo", "ctpo"] {
        println!(
            "\n{family}: monolithic against decomposed ('>' marks a time-out)\nseed   makespan  monolithic s  decomposed s     ratio"
        );
        let mut ratios = Vec::new();
        let mut time_outs = [0; 2];
        // Like the paper, it counts only feasible tasks.
        let feasible = (0..)
            .map(|seed| (seed, of_family(family, seed)))
            .filter(|(_, instance)| run(instance, &options(Solver::Auto, limit)).makespan().is_some());
        for (seed, instance) in feasible.take(count as usize) {
            let runs = [Solver::Milp, Solver::Decomposed].map(|solver| run(&instance, &options(solver, limit)));
            let [whole, split] = &runs;
            for (proof, other) in [(whole, split), (split, whole)].into_iter().filter(|(proof, _)| proof.is_proven()) {
                assert!(
                    proof.makespan().unwrap() <= other.makespan().unwrap_or(f64::INFINITY) + 1e-3,
                    "the makespans differ on {family} {seed}"
                );
            }
            let [first, second] =
                [whole, split].map(|run| format!("{}{:.3}", if run.is_proven() { "" } else { ">" }, run.seconds));
            ratios.push(whole.seconds / split.seconds);
            for (count, run) in time_outs.iter_mut().zip(&runs) {
                *count += usize::from(!run.is_proven());
            }
            println!(
                "{seed:4} {:10.1} {first:>13} {second:>13} {:9.1}",
                split.makespan().unwrap_or(f64::NAN),
                whole.seconds / split.seconds
            );
        }
        let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
        let (median, most) = median_and_worst(ratios);
        println!(
            "ratio: geometric mean {mean:.1}, median {median:.1}, greatest {most:.0}; time-outs: {} monolithic, {} decomposed",
            time_outs[0], time_outs[1]
        );
    }
}

fn families(count: u64, limit: f64) {
    println!("\nfamily    proven  infeasible  median ms   worst ms");
    for family in FAMILIES {
        let mut milliseconds = Vec::new();
        let mut proven = 0;
        let mut infeasible = 0;
        for seed in 0..count {
            let run = run(&of_family(family, seed), &options(Solver::Auto, limit));
            milliseconds.push(run.seconds * 1e3);
            proven += usize::from(run.is_proven());
            infeasible += usize::from(run.answer.conflict().is_some());
        }
        let (median, worst) = median_and_worst(milliseconds);
        println!("{family:8} {proven:4}/{count} {infeasible:11} {median:10.1} {worst:10.1}");
    }
}

/// It runs `solve` with `auto`, and also gives the seconds by which that had a first plan.
fn with_first_plan(limit: f64, solve: impl FnOnce(&Options) -> Run) -> (Run, String) {
    let first = Arc::new(OnceLock::new());
    let mut options = options(Solver::Auto, limit);
    let seen = first.clone();
    options.on_progress = Some(Arc::new(move |progress| {
        if progress.best.is_some() {
            seen.get_or_init(|| progress.elapsed.as_secs_f64());
        }
    }));
    let run = solve(&options);
    let first = first
        .get()
        .copied()
        .or(run.makespan().map(|_| run.seconds))
        .map_or("none".into(), |seconds| format!("{seconds:.2}"));
    (run, first)
}

fn ward_families(limit: f64) {
    println!("\nfamily    events  first plan by s   makespan   seconds");
    for family in ward::FAMILIES {
        for events in WARD_EVENTS {
            let text = ward::ward(family, 0, events);
            let (run, first) = with_first_plan(limit, |options| run_text(Planner::new(), &text, options));
            let makespan = run.makespan().unwrap_or(f64::NAN);
            println!("{family:9} {events:6} {first:>16} {makespan:10.1} {:9.2}  {}", run.seconds, run.summary());
        }
    }
}

fn growth_row(Size { side, events, regions }: Size) {
    let instance = loose(&hall(0, side), events, regions);
    let (run, first) = with_first_plan(2.0, |options| run(&instance, options));
    let peak = peak_memory();
    println!("{side:9} {events:7} {regions:8} {first:>16} {peak:>8}  {}", run.summary());
}

fn growth() {
    println!("\n map side  events  regions  first plan by s  peak MB  after 2 s");
    in_own_processes("growth", GROWTH.len());
    let shares = (0..10).filter_map(|seed| {
        let first = run(&of_family("site", seed), &Options::default());
        let plan = first.answer.plan()?;
        let done = &plan.events[0];
        let leg = &plan.legs[1];
        let mut state = MissionState::at(leg.path[leg.path.len() / 2].clone());
        state.now = leg.arrive;
        state.done = vec![DoneEvent::new(&done.name, done.start, done.end)];
        let began = Instant::now();
        first.planner.replan(&first.task, &state, &Options::default()).unwrap();
        Some(100.0 * began.elapsed().as_secs_f64() / first.seconds)
    });
    let (median, worst) = median_and_worst(shares.collect());
    println!(
        "a late replan from the middle of the second leg takes {median:.0}% of the first plan's time (worst {worst:.0}%)"
    );
}

fn limits_row(solver: Solver) {
    let hard = loose(&hall(0, 1000), 150, 0);
    let mut capped = options(solver, 10.0);
    capped.memory_limit = 64 << 20;
    let capped = run(&hard, &capped);
    let peak = peak_memory();
    let large = loose(&hall(0, 4000), 300, 0);
    let overruns = [(&large, 0.05), (&large, 1.0), (&hard, 0.3), (&hard, 3.0)]
        .map(|(instance, limit)| run(instance, &options(solver, limit)).seconds - limit);
    let worst = 1e3 * overruns.into_iter().fold(f64::NEG_INFINITY, f64::max);
    println!("{:11} {worst:16.0} {peak:>8} ({})", format!("{solver:?}"), capped.summary());
}

fn limits() {
    println!("\nsolver      worst overrun ms  peak MB with a 64 MiB limit");
    in_own_processes("limits", SOLVERS.len());
}

fn published(folder: &Path, limit: f64) {
    let entries = folder.read_dir().unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    for path in paths {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        match published::read(&path).map(|instance| run(&instance, &options(Solver::Auto, limit))) {
            Some(run) => println!(
                "{name:40} {:12.3} {:8.3} s  {}",
                run.makespan().unwrap_or(f64::NAN),
                run.seconds,
                run.summary()
            ),
            None => println!("{name:40} skipped: not a TSPTW or SOP file"),
        }
    }
}
