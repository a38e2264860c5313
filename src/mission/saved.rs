//! All that is needed to go on with a mission after a restart, or after it has stopped early.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::mission::outlook::Phase;
use crate::mission::timed_legs::TimedLegs;
use crate::plan::aboard::Load;
use crate::plan::past::Past;
use crate::plan::state::{DoneEvent, MissionState, StartedEvent};
use crate::plan::waypoint::Waypoint;
use crate::task::handle::Task;
use crate::time::Time;
use crate::wording::quoted;

/// A mission as [`Mission::saved`](crate::mission::Mission::saved) gives it and
/// [`Mission::resume`](crate::mission::Mission::resume) takes it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SavedMission {
    /// One that was loaded from a state file never opens its own map.
    pub task: Task,
    /// What its owner's clock read at the mission's time 0, in seconds.
    pub began: f64,
    /// What it was doing.
    pub phase: Phase,
    /// What it had done.
    pub state: MissionState,
    /// How often it had replanned.
    pub replans: u32,
    pub(crate) memory: Memory,
}

/// What else a mission keeps across a restart. A state file may lack any of it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Memory {
    /// It ended with work left to do.
    pub stopped_early: bool,
    /// It was reopened after a miss, and so does not stop for one again.
    pub accepts_lateness: bool,
    /// It had no controller, and judged arrivals by the robot's position.
    pub only_watched: bool,
    #[serde(skip_serializing_if = "TimedLegs::is_empty")]
    pub timed_legs: TimedLegs,
    /// The choices of the plan that it last followed. Those that its past has settled follow from what is done.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub chosen: Vec<String>,
}

impl SavedMission {
    /// Whether it has failed, or has stopped for a missed bound with work left to do.
    pub fn can_be_reopened(&self) -> bool {
        self.phase == Phase::Failed || self.phase == Phase::Missed && self.memory.stopped_early
    }

    /// Lets such a mission be resumed. What is done stays done, and an event that failed is tried again. After a miss, it
    /// goes on with the least lateness.
    pub fn reopen(&mut self) -> Result<()> {
        if !self.can_be_reopened() {
            return Err(Error::input(format!("the mission is {}, and cannot be reopened", self.phase)));
        }
        if self.phase == Phase::Missed {
            self.memory.accepts_lateness = true;
        } else {
            self.state.in_progress = None;
        }
        self.memory.stopped_early = false;
        self.phase = Phase::Planning;
        Ok(())
    }

    /// What the robot has aboard, by the events that are done; one for each kind.
    pub fn aboard(&self) -> Vec<Load> {
        let spec = self.task.spec();
        Load::after(spec, self.state.done.iter().filter_map(|done| spec.event_index(&done.name)))
    }

    /// Leaves an event out, as [`Input::Skip`](crate::mission::Input::Skip) does, or says why it cannot be.
    pub fn skip(&mut self, event: &str) -> Result<()> {
        self.state.skip(&self.task, event)
    }

    /// Takes back the entry into a region, as [`Input::ForgetRegion`](crate::mission::Input::ForgetRegion) does, or says
    /// why it cannot be.
    pub fn forget_region(&mut self, region: &str) -> Result<()> {
        self.state.forget_region(&self.task, region)
    }
}

impl SavedMission {
    /// A mission that was cancelled before it began. It has no real time or position, as it can never go on.
    pub(crate) fn called_off(task: &Task) -> SavedMission {
        SavedMission {
            task: task.clone(),
            began: 0.0,
            phase: Phase::Cancelled,
            state: MissionState::at(Waypoint::Point([0.0, 0.0])),
            replans: 0,
            memory: Memory::default(),
        }
    }

    /// Fails unless this event is in progress and marked `confirm`.
    pub(crate) fn check_awaited(&self, event: &str) -> Result<&StartedEvent> {
        let spec = self.task.spec();
        let needs_confirming =
            |started: &&StartedEvent| spec.event_index(&started.name).is_some_and(|index| spec.events[index].confirm);
        match self.state.in_progress.as_ref().filter(needs_confirming) {
            Some(started) if started.name == event => Ok(started),
            Some(started) => Err(Error::input(format!("the event in progress is {}", quoted(&started.name)))),
            None => Err(Error::input("no event is waiting to be confirmed")),
        }
    }

    /// Ends that event at `now`, or when the mission was saved if that is later. If it fails, nothing has changed.
    pub(crate) fn finish_event(&mut self, event: &str, now: Time) -> Result<()> {
        let start = self.check_awaited(event)?.start;
        let mut state = MissionState { now: now.max(self.state.now), in_progress: None, ..self.state.clone() };
        state.done.push(DoneEvent::new(event, start, state.now));
        Past::of(&state, self.task.spec())?;
        self.state = state;
        Ok(())
    }
}
