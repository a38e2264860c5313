//! A mission's state, what it tells of that, and the smallest changes to it.

use crate::mission::course::Course;
use crate::mission::forecast::{Expected, Forecast, forecast};
use crate::mission::outlook::{Estimate, Outlook, Phase};
use crate::mission::protocol::Command;
use crate::mission::saved::SavedMission;
use crate::mission::settings::Settings;
use crate::plan::miss::Miss;
use crate::plan::past::Past;
use crate::plan::state::MissionState;
use crate::sets::Regions;
use crate::task::spec::{Event, Spec};
use crate::time::Time;
use crate::world::instance::Instance;

/// What the robot is doing about its route. An event in progress, a pause and an open request are kept apart from this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Activity {
    Standing {
        may_set_off_at: Time,
    },
    Driving,
    /// At the next event's place, until that may start.
    AtPlace {
        since: Time,
    },
    /// There is no way on.
    Stuck {
        since: Time,
    },
    Over(Phase),
}

/// One task being carried out. See the [module](crate::mission) for how to use it.
pub struct Mission {
    pub(super) instance: Instance,
    pub(super) settings: Settings,
    pub(super) state: MissionState,
    /// The regions of `state`, by their indices.
    pub(super) touched: Regions,
    pub(super) course: Option<Course>,
    pub(super) forecast: Forecast,
    pub(super) activity: Activity,
    pub(super) is_paused: bool,
    /// When the open request for a plan was made, if there is one; and how long the last one took.
    pub(super) asked_at: Option<Time>,
    pub(super) last_solve_time: Time,
    /// The makespan when the course was last found to be the best.
    pub(super) promised_makespan: Time,
    /// The constraints that the mission has accepted that it will miss.
    pub(super) conceded: Vec<Miss>,
    /// Since the robot last arrived.
    pub(super) drive_failures: u32,
    /// Since an event last began, and in all.
    pub(super) fruitless_replans: u32,
    pub(super) replans: u32,
    pub(super) message: String,
    /// For the step in hand.
    pub(super) commands: Vec<Command>,
}

/// The event that the robot is working on.
pub(super) struct InProgress<'a> {
    pub event: &'a Event,
    /// When its duration is over.
    pub earliest_end: Time,
}

/// # How it stands
impl Mission {
    /// What it is doing, or how it ended.
    pub fn phase(&self) -> Phase {
        match self.activity {
            Activity::Over(phase) => phase,
            _ if self.is_paused => Phase::Paused,
            _ if self.state.in_progress.is_some() => Phase::Working,
            Activity::Driving => Phase::Driving,
            _ if self.asked_at.is_some() => Phase::Planning,
            Activity::Standing { .. } | Activity::AtPlace { .. } | Activity::Stuck { .. } => Phase::Waiting,
        }
    }

    /// What has been done, and where the robot was at the last step.
    pub fn state(&self) -> &MissionState {
        &self.state
    }

    /// How often it has asked for a new plan since it set off.
    pub fn replans(&self) -> u32 {
        self.replans
    }

    /// The event in progress, if it is marked `confirm` and so ends only when the application says so.
    pub fn awaited_event(&self) -> Option<&str> {
        let event = self.in_progress()?.event;
        event.confirm.then_some(event.name.as_str())
    }

    /// What is still to come, and when.
    pub fn outlook(&self) -> Outlook {
        let spec = self.spec();
        let estimate = |&Expected { occurrence, slack }: &Expected| Estimate {
            name: spec.events[occurrence.event].name.clone(),
            start: occurrence.start,
            end: occurrence.end,
            slack,
        };
        let remaining: Vec<Estimate> = self.forecast.events.iter().map(estimate).collect();
        let current_event = match self.in_progress() {
            Some(in_progress) => Some(in_progress.event.name.clone()),
            None if self.phase().is_over() => None,
            None => remaining.first().map(|next| next.name.clone()),
        };
        let touched = self.touched | self.course.as_ref().map_or(Regions::NONE, Course::regions_ahead);
        Outlook {
            phase: self.phase(),
            message: self.message.clone(),
            current_event,
            remaining,
            makespan: self.forecast.makespan,
            unneeded: self.past().unneeded(spec, touched),
            missed: self.forecast.missed.clone(),
        }
    }

    /// All that is needed to resume it. `began` is what the owner's clock read at the mission's time 0, in seconds.
    pub fn saved(&self, began: f64) -> SavedMission {
        let task = self.instance.task.clone();
        SavedMission { task, began, phase: self.phase(), state: self.state.clone(), replans: self.replans }
    }
}

impl Mission {
    /// The next time at which something happens of itself.
    pub(crate) fn wakes_at(&self) -> Option<Time> {
        if let Some(in_progress) = self.in_progress() {
            return Some(in_progress.earliest_end);
        }
        match self.activity {
            Activity::Standing { may_set_off_at } => Some(may_set_off_at),
            Activity::AtPlace { .. } => self.forecast.events.first().map(|next| next.occurrence.start),
            Activity::Stuck { since } => Some(since + self.settings.patience),
            Activity::Driving | Activity::Over(_) => None,
        }
    }

    pub(super) fn spec(&self) -> &Spec {
        self.instance.spec()
    }

    /// The state was checked when the mission was made, and only moves forwards.
    pub(super) fn past(&self) -> Past {
        Past::of(&self.state, self.spec()).unwrap_or_default()
    }

    pub(super) fn in_progress(&self) -> Option<InProgress<'_>> {
        let started = self.state.in_progress.as_ref()?;
        let event = &self.spec().events[self.spec().event_index(&started.name)?];
        Some(InProgress { event, earliest_end: started.start + event.duration })
    }

    pub(super) fn is_stuck(&self) -> bool {
        matches!(self.activity, Activity::Stuck { .. })
    }

    pub(super) fn be_ready_to_set_off(&mut self) {
        self.activity = Activity::Standing { may_set_off_at: self.state.now };
    }

    /// Stops the robot. Time spent waiting at a place no longer counts towards starting the event there.
    pub(super) fn stand(&mut self) {
        if self.activity == Activity::Driving {
            self.commands.push(Command::StopDriving);
        }
        if !self.is_stuck() {
            self.be_ready_to_set_off();
        }
    }

    pub(super) fn end(&mut self, phase: Phase, message: String) {
        self.stand();
        self.activity = Activity::Over(phase);
        self.message = message;
        self.asked_at = None;
    }

    /// Notes that the robot has been in these regions.
    pub(super) fn touch(&mut self, regions: Regions) {
        if !regions.within(self.touched) {
            self.touched |= regions;
            self.state.regions = self.spec().region_names(self.touched);
            self.update_forecast();
        }
    }

    /// Without a course, the last forecast stays.
    pub(super) fn update_forecast(&mut self) {
        if let Some(course) = &self.course {
            let conceded: Vec<usize> = self.conceded.iter().filter_map(|miss| miss.rule).collect();
            self.forecast = forecast(&self.instance, &self.past(), course, &conceded);
        }
    }
}
