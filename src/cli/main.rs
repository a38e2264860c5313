//! The `ctpo` command.

mod arguments;

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use arguments::{Arguments, Command, GraphFormat, Input, Solving};
use clap::{CommandFactory, Parser};
use ctpo_planner::internal::{self, input_error, printable};
use ctpo_planner::{Diagnostic, Error, ErrorKind, Map, Options, Outcome, Planner, Progress, SpeedMask, Task};
use signal_hook::consts::{SIGINT, SIGTERM};

#[derive(Clone, Copy)]
enum Exit {
    Success = 0,
    Internal = 1,
    BadInput = 2,
    Refuted = 3,
    Undecided = 4,
}

fn main() {
    let began = Instant::now();
    let exit = run(Arguments::parse().command, began).unwrap_or_else(|error| {
        remark(&format!("error: {error}\n"));
        if error.kind() == ErrorKind::Input { Exit::BadInput } else { Exit::Internal }
    });
    // A solver that was stopped may still be running, and an ordinary exit would tear HiGHS down under it.
    signal_hook::low_level::exit(exit as i32);
}

fn run(command: Command, began: Instant) -> Result<Exit, Error> {
    match command {
        Command::Plan { input, solving, json, svg } => {
            let mut options = options(&solving);
            let (planner, task) = load(&input)?;
            options.time_limit = options.time_limit.saturating_sub(began.elapsed());
            plan(&planner, &task, options, json, svg.as_deref())
        }
        Command::Check { input } => {
            let (planner, task) = load(&input)?;
            let warnings = planner.check(&task)?;
            warn(&warnings);
            let count = match warnings.len() {
                0 => String::new(),
                1 => ", with 1 warning".to_owned(),
                count => format!(", with {count} warnings"),
            };
            print(&format!("The task is well formed{count}.\n")).map(|()| Exit::Success)
        }
        Command::Verify { input, plan } => verify(&input, &plan),
        Command::Graph { input, format, output } => {
            let (planner, task) = load(&input)?;
            let drawing = match format {
                GraphFormat::Dot => internal::dot(&planner, &task)?,
                GraphFormat::Mermaid => internal::mermaid(&planner, &task)?,
            };
            output
                .map_or_else(|| print(&drawing), |path| internal::replace_file(&path, drawing.as_bytes()))
                .map(|()| Exit::Success)
        }
        Command::Simulate { input, solving, slowdown, json } => {
            let (planner, task) = load(&input)?;
            simulate(&planner, &task, &options(&solving), slowdown, json)
        }
        Command::Schema => print(include_str!("../../config/task.schema.json")).map(|()| Exit::Success),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "ctpo", &mut script);
            print(&String::from_utf8_lossy(&script)).map(|()| Exit::Success)
        }
    }
}

fn load(input: &Input) -> Result<(Planner, Task), Error> {
    let task = if input.task == Path::new("-") {
        internal::read_task(io::stdin(), Path::new("<stdin>"))?
    } else {
        Task::from_file(&input.task)?
    };
    let mut planner = Planner::new();
    if let Some(path) = &input.map {
        if !internal::needs_map(&task) {
            return Err(input_error("--map replaces a task's map, but this task has a grid, graph or matrix"));
        }
        planner.set_map(Map::from_file(path)?);
    }
    if !internal::has_geometry(&task) && input.keepout.as_ref().or(input.speed_mask.as_ref()).is_some() {
        return Err(input_error("a mask needs a map or a grid, but this task has a graph or matrix"));
    }
    planner.set_keepout_mask(input.keepout.as_ref().map(Map::from_file).transpose()?);
    let limits = if input.speed_absolute { SpeedMask::absolute } else { SpeedMask::percent };
    let mask = input.speed_mask.as_ref().map(Map::from_file).transpose()?;
    planner.set_speed_mask(mask.map(|mask| limits(mask, input.speed_base, input.speed_multiplier)));
    Ok((planner, task))
}

fn options(solving: &Solving) -> Options {
    let mut options = Options::default();
    options.solver = solving.solver;
    options.time_limit = solving.time_limit;
    options.threads = solving.threads;
    options.memory_limit = solving.memory_limit.get().saturating_mul(1 << 20);
    options
}

fn plan(planner: &Planner, task: &Task, mut options: Options, json: bool, svg: Option<&Path>) -> Result<Exit, Error> {
    let interrupted = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        // The first signal asks for the best plan so far, and a second ends the process.
        signal_hook::flag::register_conditional_default(signal, interrupted.clone()).ok();
        signal_hook::flag::register(signal, interrupted.clone()).ok();
    }
    options.cancel = interrupted.into();
    let on_terminal = io::stderr().is_terminal();
    options.on_progress = on_terminal.then(|| Arc::new(show_progress) as _);
    let answer = planner.plan(task, &options);
    if on_terminal {
        remark("\r\x1b[K");
    }
    let answer = answer?;
    warn(&answer.warnings);
    print(&if json { to_json(&answer)? } else { internal::timetable(&answer) })?;
    if let Some(path) = svg {
        internal::replace_file(path, internal::svg(planner, task, &answer)?.as_bytes())?;
    }
    Ok(exit_of(&answer.outcome))
}

fn exit_of(outcome: &Outcome) -> Exit {
    match outcome {
        Outcome::Optimal(_) | Outcome::Feasible { .. } => Exit::Success,
        Outcome::Infeasible(_) => Exit::Refuted,
        _ => Exit::Undecided,
    }
}

fn show_progress(progress: Progress) {
    if progress.elapsed >= Duration::from_millis(300) {
        let best = progress.best.map_or("none yet".to_owned(), |best| best.to_string());
        let (bound, elapsed) = (progress.lower_bound, progress.elapsed.as_secs_f64());
        remark(&format!("\r\x1b[Kbest {best}, bound {bound}, {elapsed:.1} s so far (Ctrl-C to stop)"));
    }
}

fn verify(input: &Input, path: &Path) -> Result<Exit, Error> {
    let piped = path == Path::new("-");
    if piped && input.task == path {
        return Err(input_error("the task and the plan cannot both come from standard input"));
    }
    let (planner, task) = load(input)?;
    let unreadable = |error: io::Error| input_error(format!("{}: cannot be read: {error}", path.display()));
    let stream: Box<dyn Read> =
        if piped { Box::new(io::stdin()) } else { Box::new(File::open(path).map_err(unreadable)?) };
    let plan = internal::read_plan(stream, if piped { Path::new("<stdin>") } else { path })?;
    let faults = planner.verify(&task, &plan)?;
    if faults.is_empty() {
        return print(&format!("valid, makespan {}\n", plan.makespan)).map(|()| Exit::Success);
    }
    print(&faults.iter().fold("invalid\n".to_owned(), |text, fault| format!("{text}  {fault}\n")))
        .map(|()| Exit::Refuted)
}

fn simulate(planner: &Planner, task: &Task, options: &Options, slowdown: f64, json: bool) -> Result<Exit, Error> {
    let answer = planner.plan(task, options)?;
    warn(&answer.warnings);
    let Some(plan) = answer.plan() else {
        return print(&if json { to_json(&answer)? } else { internal::timetable(&answer) })
            .map(|()| exit_of(&answer.outcome));
    };
    let run = internal::rehearse(planner, task, plan, options, slowdown)?;
    print(&if json { to_json(&run)? } else { internal::run_table(&run) })?;
    Ok(if run.is_completed() { Exit::Success } else { Exit::Refuted })
}

fn to_json(value: &impl serde::Serialize) -> Result<String, Error> {
    let json = serde_json::to_string(value).map_err(|error| input_error(error.to_string()))?;
    // JSON lets some control characters stand unescaped, and a terminal would obey them.
    let escape = |c: char| {
        if printable(c.encode_utf8(&mut [0; 4])).len() == c.len_utf8() {
            c.to_string()
        } else {
            format!("\\u{:04x}", c as u32)
        }
    };
    Ok(if json.is_ascii() && !json.contains('\x7f') { json } else { json.chars().map(escape).collect() } + "\n")
}

fn warn(warnings: &[Diagnostic]) {
    warnings.iter().for_each(|warning| remark(&format!("warning: {warning}\n")));
}

/// Standard error has nowhere to report its own failure.
fn remark(text: &str) {
    io::stderr().write_all(text.as_bytes()).ok();
}

fn print(text: &str) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(input_error(format!("standard output cannot be written: {error}")))
        }
        _ => Ok(()),
    }
}
