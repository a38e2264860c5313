//! What each command does.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use clap::CommandFactory;
use clap_complete::Shell;
use ctpo_planner::mission::rehearse;
use ctpo_planner::{Answer, Cancel, Options, Task, render, replace_file};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::arguments::{Arguments, Command, GraphFormat, Input};
use crate::exit::{Exit, Failure};
use crate::import::import;
use crate::input::{Loaded, is_stdin, load, load_plan};
use crate::terminal::{clear_progress, print, show_progress, warn};

/// `began` is when the process did.
pub fn run(command: Command, began: Instant) -> Result<Exit, Failure> {
    match command {
        Command::Plan { input, solving, json, least_late, svg } => {
            let loaded = load(&input)?;
            let mut options = solving.options();
            options.time_limit = options.time_limit.saturating_sub(began.elapsed());
            options.least_late = least_late;
            plan(&loaded, options, json, svg.as_deref())
        }
        Command::Check { input } => check(&load(&input)?),
        Command::Verify { input, plan } => verify(&input, &plan),
        Command::Graph { input, format, output } => graph(&load(&input)?, format, output.as_deref()),
        Command::Simulate { input, solving, slowdown, json } => {
            simulate(&load(&input)?, &solving.options(), slowdown, json)
        }
        Command::Import(importing) => import(&importing),
        Command::Schema => {
            print(Task::SCHEMA)?;
            Ok(Exit::Success)
        }
        Command::Completions { shell } => completions(shell),
    }
}

fn plan(
    Loaded { planner, task }: &Loaded,
    mut options: Options,
    json: bool,
    svg: Option<&Path>,
) -> Result<Exit, Failure> {
    options.cancel = cancel_on_signal();
    let is_on_terminal = io::stderr().is_terminal();
    if is_on_terminal {
        options.on_progress = Some(Arc::new(show_progress));
    }
    let answer = planner.plan(task, &options);
    if is_on_terminal {
        clear_progress();
    }
    let answer = answer?;
    warn(&answer.warnings);
    print_answer(&answer, json)?;
    if let Some(path) = svg {
        replace_file(path, render::svg(planner, task, &answer)?)?;
    }
    Ok(Exit::of(&answer.outcome))
}

/// The first signal asks for the best plan so far, and a second ends the process.
fn cancel_on_signal() -> Cancel {
    let interrupted = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        // If these fail, the signal ends the process as usual.
        signal_hook::flag::register_conditional_default(signal, interrupted.clone()).ok();
        signal_hook::flag::register(signal, interrupted.clone()).ok();
    }
    interrupted.into()
}

fn print_answer(answer: &Answer, json: bool) -> Result<(), Failure> {
    print(&if json { answer.to_json()? + "\n" } else { render::timetable(answer) })
}

fn check(Loaded { planner, task }: &Loaded) -> Result<Exit, Failure> {
    let warnings = planner.check(task)?;
    warn(&warnings);
    let count = match warnings.len() {
        0 => String::new(),
        1 => ", with 1 warning".to_owned(),
        count => format!(", with {count} warnings"),
    };
    print(&format!("The task is well formed{count}.\n"))?;
    Ok(Exit::Success)
}

fn verify(input: &Input, plan_path: &Path) -> Result<Exit, Failure> {
    if is_stdin(&input.task) && is_stdin(plan_path) {
        return Err(Failure::bad_input("the task and the plan cannot both come from standard input"));
    }
    let Loaded { planner, task } = load(input)?;
    let plan = load_plan(plan_path)?;
    let faults = planner.verify(&task, &plan)?;
    if faults.is_empty() {
        print(&format!("valid, makespan {}\n", plan.makespan))?;
        return Ok(Exit::Success);
    }
    print("invalid\n")?;
    for fault in faults {
        print(&format!("  {fault}\n"))?;
    }
    Ok(Exit::Refuted)
}

fn graph(Loaded { planner, task }: &Loaded, format: GraphFormat, output: Option<&Path>) -> Result<Exit, Failure> {
    let diagram = match format {
        GraphFormat::Dot => render::dot(planner, task)?,
        GraphFormat::Mermaid => render::mermaid(planner, task)?,
    };
    match output {
        Some(path) => replace_file(path, diagram)?,
        None => print(&diagram)?,
    }
    Ok(Exit::Success)
}

fn simulate(Loaded { planner, task }: &Loaded, options: &Options, slowdown: f64, json: bool) -> Result<Exit, Failure> {
    let answer = planner.plan(task, options)?;
    warn(&answer.warnings);
    let Some(plan) = answer.plan() else {
        print_answer(&answer, json)?;
        return Ok(Exit::of(&answer.outcome));
    };
    let rehearsal = rehearse(planner, task, plan, options, slowdown)?;
    print(&if json { rehearsal.to_json()? + "\n" } else { render::rehearsal_table(&rehearsal) })?;
    Ok(if rehearsal.is_completed() { Exit::Success } else { Exit::Refuted })
}

fn completions(shell: Shell) -> Result<Exit, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "ctpo", &mut script);
    print(&String::from_utf8_lossy(&script))?;
    Ok(Exit::Success)
}
