//! Answers, plans and rehearsals as JSON. `docs/command-line.md` lists the fields.

use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize, Serializer};

use crate::error::{Diagnostic, Error, Result};
use crate::formats::encoding::decode;
use crate::formats::files::{read_file, read_stream};
use crate::limits;
use crate::mission::outlook::Phase;
use crate::mission::rehearsal::Rehearsal;
use crate::plan::answer::{Answer, Stop, SubTpo};
use crate::plan::conflict::{ConflictMember, Overrun};
use crate::plan::miss::Miss;
use crate::plan::timed_route::{Leg, Plan, PlannedEvent, SkippedEvent};
use crate::time::Time;
use crate::wording::{is_unprintable, quoted};

/// The version of this JSON.
const FORMAT: u32 = 1;

impl Plan {
    /// Reads a plan in the form that `ctpo plan --json` writes. Only what a verifier needs is kept.
    pub fn from_json(json: &[u8]) -> Result<Plan> {
        #[derive(Deserialize)]
        struct StatusOnly {
            status: Option<String>,
        }
        let text = decode(json)?.text;
        let refuse = |error: serde_json::Error| Error::at(Some(error.line() as u32), format!("not a plan: {error}"));
        match serde_json::from_str::<StatusOnly>(&text).map_err(refuse)?.status.as_deref() {
            Some(status @ ("infeasible" | "unknown")) => {
                Err(Error::input(format!("there is no plan here: its status is {}", quoted(status))))
            }
            _ => serde_json::from_str(&text).map_err(refuse),
        }
    }

    /// Like [`Plan::from_json`], from a file.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Plan> {
        let path = path.as_ref();
        Plan::from_json(&read_file(path, limits::PLAN_BYTES)?).map_err(|error| error.in_file(path))
    }

    /// Like [`Plan::from_json`], from a stream, which messages call `name`.
    pub fn from_reader(stream: impl Read, name: &str) -> Result<Plan> {
        let name = Path::new(name);
        Plan::from_json(&read_stream(stream, name, limits::PLAN_BYTES)?).map_err(|error| error.in_file(name))
    }
}

impl Answer {
    /// One line of JSON, as `ctpo plan --json` prints it. It is safe to show on a terminal.
    pub fn to_json(&self) -> Result<String> {
        printable_json(self)
    }
}

impl Rehearsal {
    /// One line of JSON, as `ctpo simulate --json` prints it. It is safe to show on a terminal.
    pub fn to_json(&self) -> Result<String> {
        printable_json(&RehearsalJson {
            status: self.status,
            replans: self.replans,
            missed: &self.missed,
            planned_makespan: self.planned_makespan,
            format: FORMAT,
            run: &self.run,
        })
    }
}

/// JSON lets some control characters stand unescaped, and a terminal would obey them.
fn printable_json(value: &impl Serialize) -> Result<String> {
    let json = serde_json::to_string(value).map_err(Error::internal)?;
    if !json.contains(is_unprintable) {
        return Ok(json);
    }
    let mut escaped = String::new();
    for c in json.chars() {
        if is_unprintable(c) {
            escaped += &format!("\\u{:04x}", u32::from(c));
        } else {
            escaped.push(c);
        }
    }
    Ok(escaped)
}

#[derive(Serialize)]
struct RehearsalJson<'a> {
    status: Phase,
    replans: u32,
    missed: &'a [Miss],
    planned_makespan: Time,
    format: u32,
    #[serde(flatten)]
    run: &'a Plan,
}

/// The legs come last, as their paths are long.
#[derive(Serialize)]
struct AnswerJson<'a> {
    status: &'a str,
    makespan: Option<Time>,
    lower_bound: Option<Time>,
    tolerated_slowdown: Option<f64>,
    worth: u64,
    chosen: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    starts_at: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stopped_by: Option<Stop>,
    name: &'a str,
    regions: &'a [String],
    events: &'a [PlannedEvent],
    skipped: &'a [SkippedEvent],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    unneeded: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    conflict: Option<&'a [ConflictMember]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    conflict_is_minimal: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    overrun: Option<Overrun>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    further_conflicts: &'a [Vec<ConflictMember>],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    missed: &'a [Miss],
    sub_tpos: &'a [SubTpo],
    warnings: &'a [Diagnostic],
    format: u32,
    legs: &'a [Leg],
    #[serde(skip_serializing_if = "Option::is_none")]
    least_late: Option<&'a Plan>,
}

/// As `ctpo plan --json` writes it.
impl Serialize for Answer {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let no_plan = Plan::default();
        let plan = self.plan().unwrap_or(&no_plan);
        let conflict = self.conflict();
        let json = AnswerJson {
            status: self.status(),
            makespan: self.plan().map(|plan| plan.makespan),
            lower_bound: self.lower_bound(),
            tolerated_slowdown: plan.tolerated_slowdown,
            worth: plan.worth,
            chosen: &plan.chosen,
            starts_at: plan.time_of_day(Time::ZERO),
            least_late: conflict.and_then(|conflict| conflict.least_late.as_ref()),
            stopped_by: self.stop(),
            name: &self.task,
            regions: &plan.regions,
            events: &plan.events,
            skipped: &plan.skipped,
            unneeded: &plan.unneeded,
            conflict: conflict.map(|conflict| &conflict.members[..]),
            conflict_is_minimal: conflict.map(|conflict| conflict.minimal),
            overrun: conflict.and_then(|conflict| conflict.overrun),
            further_conflicts: conflict.map_or(&[], |conflict| &conflict.further),
            missed: conflict.map_or(&[], |conflict| &conflict.missed),
            sub_tpos: &self.sub_tpos,
            warnings: &self.warnings,
            format: FORMAT,
            legs: &plan.legs,
        };
        json.serialize(serializer)
    }
}
