//! The command line, and its help.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use ctpo_planner::{Objective, Options, Solver};

const EXAMPLES: &str = "\
Examples:
  ctpo plan task.yaml                   the timetable of the best plan
  ctpo plan task.yaml --svg plan.svg    and a picture of it
  ctpo plan - --json < task.yaml        from standard input, as JSON
  ctpo import waypoints.csv             a task to start from
  ctpo graph task.yaml | dot -Tpng -o task.png

Exit status: 0 success, 1 internal error, 2 bad input, 3 infeasible (or invalid, or missed), 4 stopped without a plan.";

/// Plans a robot's mission: the quickest route that does each event in order and on time.
#[derive(Parser)]
#[command(name = "ctpo", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find the plan that ends soonest, or say why there is none
    #[command(after_help = "Ctrl-C stops the solver and prints the best plan so far.")]
    Plan {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        solving: Solving,
        /// Print one JSON object in place of the timetable
        #[arg(long)]
        json: bool,
        /// If no plan is valid, give the least late one and what it misses; the exit status stays 3
        #[arg(long)]
        least_late: bool,
        /// Also draw the map, the route and a timeline
        #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
        svg: Option<PathBuf>,
    },
    /// Validate a task without solving it, and warn of likely mistakes
    Check {
        #[command(flatten)]
        input: Input,
    },
    /// Judge whether a plan is valid for a task
    Verify {
        #[command(flatten)]
        input: Input,
        /// The plan as JSON, or - for standard input
        #[arg(value_hint = ValueHint::FilePath)]
        plan: PathBuf,
    },
    /// Draw the task's order, clocks, guards, conditions and sub-TPOs
    Graph {
        #[command(flatten)]
        input: Input,
        /// The language of the drawing
        #[arg(long, value_enum, default_value_t = GraphFormat::Dot)]
        format: GraphFormat,
        /// Write to this file in place of standard output
        #[arg(long, short, value_name = "FILE", value_hint = ValueHint::FilePath)]
        output: Option<PathBuf>,
    },
    /// Rehearse the mission with a simulated robot, replanning as the node would
    Simulate {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        solving: Solving,
        /// The robot takes this many times as long to drive as planned
        #[arg(long, value_name = "FACTOR", default_value_t = 1.0, value_parser = slowdown, allow_negative_numbers = true)]
        slowdown: f64,
        /// Print the run as one JSON object, in the form of a plan
        #[arg(long)]
        json: bool,
    },
    /// Turn a list of waypoints into a task to start from
    Import(Importing),
    /// Print the JSON Schema of task files, for editors
    Schema,
    /// Print a completion script for a shell
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum GraphFormat {
    /// For Graphviz
    Dot,
    /// For Markdown
    Mermaid,
}

#[derive(Args)]
pub struct Input {
    /// The task as YAML or JSON, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub task: PathBuf,
    /// A Nav2 map YAML, in place of the task's own
    #[arg(long, value_hint = ValueHint::FilePath, help_heading = "World")]
    pub map: Option<PathBuf>,
    /// A Nav2 keepout mask YAML
    #[arg(long, value_name = "MASK", value_hint = ValueHint::FilePath, help_heading = "World")]
    pub keepout: Option<PathBuf>,
    /// The distance to keep from keepout zones
    #[arg(long, value_name = "METRES", default_value_t = 0.0, value_parser = finite, requires = "keepout", help_heading = "World")]
    pub keepout_margin: f64,
    /// A Nav2 speed mask YAML; the limit is BASE + MULTIPLIER * value, in percent
    #[arg(long, value_name = "MASK", value_hint = ValueHint::FilePath, help_heading = "World")]
    pub speed_mask: Option<PathBuf>,
    /// The speed mask's base
    #[arg(long, value_name = "BASE", default_value_t = 100.0, value_parser = finite, allow_negative_numbers = true, help_heading = "World")]
    pub speed_base: f64,
    /// The speed mask's multiplier
    #[arg(long, value_name = "MULTIPLIER", default_value_t = -1.0, value_parser = finite, allow_negative_numbers = true, help_heading = "World")]
    pub speed_multiplier: f64,
    /// The speed mask's limits are metres a second, not percent
    #[arg(long, help_heading = "World")]
    pub speed_absolute: bool,
}

#[derive(Args)]
pub struct Importing {
    /// Waypoints as RViz saves them, a CSV file, or a list in YAML or JSON; or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub waypoints: PathBuf,
    /// The headings are degrees
    #[arg(long, conflicts_with = "radians")]
    pub degrees: bool,
    /// The headings are radians
    #[arg(long)]
    pub radians: bool,
    /// What the columns hold, as in name,x,y,yaw; _ leaves one out
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub columns: Vec<String>,
    /// Let the planner choose the order
    #[arg(long)]
    pub any_order: bool,
    /// The Nav2 map YAML that the task is to name
    #[arg(long, value_hint = ValueHint::FilePath)]
    pub map: Option<PathBuf>,
    /// Write to this new file in place of standard output
    #[arg(long, short, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Solving {
    /// The method; all are exact
    #[arg(long, value_enum, default_value_t = Solver::Auto, help_heading = "Solving")]
    pub solver: Solver,
    /// What makes a plan the best
    #[arg(long, value_enum, default_value_t = Objective::Quickest, help_heading = "Solving")]
    pub objective: Objective,
    /// Settle for the best plan so far after this long
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds, allow_negative_numbers = true, help_heading = "Solving")]
    pub time_limit: Duration,
    /// Threads to use [default: all cores]
    #[arg(long, value_name = "N", help_heading = "Solving")]
    pub threads: Option<NonZeroUsize>,
    /// Settle for the best plan so far rather than hold more memory than this
    #[arg(long, value_name = "MIB", default_value = "1024", help_heading = "Solving")]
    pub memory_limit: NonZeroUsize,
}

impl Solving {
    pub fn options(&self) -> Options {
        const MIB: usize = 1 << 20;
        let mut options = Options::default();
        options.solver = self.solver;
        options.objective = self.objective;
        options.time_limit = self.time_limit;
        options.threads = self.threads;
        options.memory_limit = self.memory_limit.get().saturating_mul(MIB);
        options
    }
}

fn finite(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or_else(|| "expected a finite number".to_owned())
}

fn seconds(text: &str) -> Result<Duration, String> {
    Duration::try_from_secs_f64(finite(text)?)
        .map_err(|_| "expected a number of seconds that is not negative".to_owned())
}

fn slowdown(text: &str) -> Result<f64, String> {
    finite(text)
        .ok()
        .filter(|factor| (1.0..=1000.0).contains(factor))
        .ok_or_else(|| "expected a factor from 1 to 1000".to_owned())
}
