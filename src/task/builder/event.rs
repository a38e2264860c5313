//! One event of a task that is being built.

use crate::task::builder::parts::{StatedLoad, StatedWindow, Text, WrittenTime, stated_location};
use crate::task::place::Location;
use crate::task::stated::Stated;

/// Something to do at a place, for [`TaskBuilder::event`](crate::TaskBuilder::event).
///
/// Each method is the task format's key of the same name. Where that key takes a list, each call adds to it.
#[derive(Clone, Debug)]
#[must_use]
pub struct EventBuilder {
    pub(crate) name: Text,
    pub(crate) at: Vec<Stated<Location>>,
    pub(crate) duration: Option<Stated<f64>>,
    pub(crate) earliest: Option<Stated<WrittenTime>>,
    pub(crate) deadline: Option<Stated<WrittenTime>>,
    pub(crate) after: Vec<Text>,
    pub(crate) when: Option<Text>,
    pub(crate) resets: Vec<Text>,
    pub(crate) guards: Vec<Text>,
    pub(crate) confirm: bool,
    pub(crate) windows: Vec<StatedWindow>,
    pub(crate) load: Vec<StatedLoad>,
    pub(crate) optional: Option<Stated<f64>>,
}

impl EventBuilder {
    /// An event that still needs a place.
    pub fn new(name: &str) -> EventBuilder {
        EventBuilder {
            name: Stated::text(name),
            at: Vec::new(),
            duration: None,
            earliest: None,
            deadline: None,
            after: Vec::new(),
            when: None,
            resets: Vec::new(),
            guards: Vec::new(),
            confirm: false,
            windows: Vec::new(),
            load: Vec::new(),
            optional: None,
        }
    }

    /// Adds a place at which it may be done. The plan picks one.
    pub fn at(mut self, location: impl Into<Location>) -> EventBuilder {
        self.at.push(stated_location(location.into()));
        self
    }

    /// The robot stays this long.
    pub fn duration(mut self, seconds: f64) -> EventBuilder {
        self.duration = Some(Stated::new(seconds));
        self
    }

    /// It starts no sooner than this after the mission's start.
    pub fn earliest(mut self, seconds: f64) -> EventBuilder {
        self.earliest = Some(WrittenTime::since_the_start(seconds));
        self
    }

    /// It ends no later than this after the mission's start.
    pub fn deadline(mut self, seconds: f64) -> EventBuilder {
        self.deadline = Some(WrittenTime::since_the_start(seconds));
        self
    }

    /// `earliest` as a time of day, such as `09:30`.
    pub fn earliest_at(mut self, time_of_day: &str) -> EventBuilder {
        self.earliest = Some(WrittenTime::of_day(time_of_day));
        self
    }

    /// `deadline` as a time of day.
    pub fn deadline_at(mut self, time_of_day: &str) -> EventBuilder {
        self.deadline = Some(WrittenTime::of_day(time_of_day));
        self
    }

    /// Adds to `windows`. It starts and ends within one of those, which count from the mission's start.
    pub fn window(mut self, opens: f64, closes: f64) -> EventBuilder {
        let [opens, closes] = [opens, closes].map(WrittenTime::since_the_start);
        self.windows.push(StatedWindow { opens, closes });
        self
    }

    /// Adds to `windows`, with times of day.
    pub fn window_at(mut self, opens: &str, closes: &str) -> EventBuilder {
        let [opens, closes] = [opens, closes].map(WrittenTime::of_day);
        self.windows.push(StatedWindow { opens, closes });
        self
    }

    /// It adds this much of a kind to the robot's load, or takes it away if it is negative. A task with only one kind may
    /// leave its name empty.
    pub fn load(mut self, kind: &str, amount: f64) -> EventBuilder {
        self.load.push(StatedLoad::new(kind, amount));
        self
    }

    /// It may be left out, and earns this if it is done.
    pub fn optional(mut self, worth: u32) -> EventBuilder {
        self.optional = Some(Stated::new(worth.into()));
        self
    }

    /// Adds an event that comes before it.
    pub fn after(mut self, event: &str) -> EventBuilder {
        self.after.push(Stated::text(event));
        self
    }

    /// It is due only if this formula over the regions that the route touches holds, such as `spill and not dock`.
    pub fn when(mut self, formula: &str) -> EventBuilder {
        self.when = Some(Stated::text(formula));
        self
    }

    /// Adds a clock that it resets as it ends.
    pub fn reset(mut self, clock: &str) -> EventBuilder {
        self.resets.push(Stated::text(clock));
        self
    }

    /// Adds a comparison over clocks that must hold as it ends, such as `c <= 15min`.
    pub fn guard(mut self, comparison: &str) -> EventBuilder {
        self.guards.push(Stated::text(comparison));
        self
    }

    /// Whether, in a mission, it lasts until the application says that it is done.
    pub fn confirm(mut self, confirm: bool) -> EventBuilder {
        self.confirm = confirm;
        self
    }
}
