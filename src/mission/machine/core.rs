//! A mission's state, what it tells of that, and the smallest changes to it.

use std::f64::consts::SQRT_2;

use crate::error::{Error, Result};
use crate::mission::bearing::Bearing;
use crate::mission::course::Course;
use crate::mission::forecast::{Expected, Forecast, forecast};
use crate::mission::outlook::{Estimate, LearntPace, Outlook, Phase};
use crate::mission::protocol::Command;
use crate::mission::saved::{Memory, SavedMission};
use crate::mission::settings::Settings;
use crate::mission::speedometer::Speedometer;
use crate::mission::track::{Track, as_plan};
use crate::mission::trouble::Trouble;
use crate::mission::watchdog::Watchdog;
use crate::plan::aboard::Load;
use crate::plan::miss::Miss;
use crate::plan::past::Past;
use crate::plan::state::{Assumptions, MissionState};
use crate::plan::timed_route::Plan;
use crate::plan::waypoint::Waypoint;
use crate::planner::handle::Planner;
use crate::sets::Regions;
use crate::task::handle::Task;
use crate::task::spec::{Event, Spec};
use crate::time::Time;
use crate::world::amendments::{Amendments, Spot};
use crate::world::instance::Instance;
use crate::world::pace::Pace;

/// Where the top speed is not given, it is taken to be this many times the robot's speed.
const USUAL_HEADROOM: f64 = 2.0;
/// The most by which a route with diagonal moves is longer than a straight line.
const DETOUR_WITH_DIAGONALS: f64 = 1.083;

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
    /// There is no way on, until the map changes or a plan comes.
    Stuck,
    Over(Phase),
}

/// A request for a plan that is still open.
#[derive(Clone, Copy)]
pub(super) struct Request {
    pub purpose: Purpose,
    pub asked_at: Time,
    /// The robot may set off and begin events meanwhile.
    pub is_in_background: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// The best plan for the world as it is.
    Best,
    /// There is none, so one that counts on the later legs being clear by the time that they are driven.
    Hopeful,
    /// One that keeps out of this spot, whose size is that at this index of the obstacle radii.
    WayRound { spot: Spot, size: usize },
    /// Whether anything could still meet every bound, at top speed and with the course clear.
    TopSpeed,
}

/// One task being carried out. See the [module](crate::mission) for how to use it.
pub struct Mission {
    pub(super) planner: Planner,
    pub(super) task: Task,
    /// The task without its skipped events, in the world with the spots that are being gone round.
    pub(super) instance: Instance,
    pub(super) settings: Settings,
    pub(super) state: MissionState,
    pub(super) memory: Memory,
    /// The regions of `state`, by their indices.
    pub(super) touched: Regions,
    pub(super) course: Option<Course>,
    /// The last course, while there is none.
    pub(super) abandoned: Option<Course>,
    pub(super) forecast: Forecast,
    pub(super) track: Track,
    pub(super) activity: Activity,
    /// While it is paused, why; empty if no reason was given.
    pub(super) pause: Option<String>,
    /// Why the robot's position is not known, while it is not.
    pub(super) pose_problem: Option<String>,
    pub(super) clock: OwnersClock,
    pub(super) asking: Asking,
    /// The makespan when the course was last found to be the best.
    pub(super) promised_makespan: Time,
    /// The constraints that the mission knows that it is on course to miss.
    pub(super) conceded: Vec<Miss>,
    pub(super) bearing: Bearing,
    pub(super) last_goal: LastGoal,
    /// The last jump of the robot's position, until the robot has been seen to go on from there.
    pub(super) jump: Option<Jump>,
    /// Where the robot must stay for the event that it waits for or works on.
    pub(super) station: Option<Station>,
    pub(super) speedometer: Speedometer,
    /// The robot must not be left to cut tight corners for the rest of this mission.
    pub(super) cuts_corners: bool,
    /// On the present leg.
    pub(super) trouble: Trouble,
    /// The present leg has not been driven in one go, so its time says nothing of the robot's pace.
    pub(super) leg_is_disturbed: bool,
    /// Since when the robot has needed a way on and had none.
    pub(super) stuck_since: Option<Time>,
    pub(super) replans: u32,
    pub(super) message: String,
    /// For the step in hand.
    pub(super) commands: Vec<Command>,
}

/// What the robot was last told to drive.
#[derive(Default)]
pub(super) struct LastGoal {
    /// `None` if it was a goal of the route itself.
    pub manoeuvre: Option<Manoeuvre>,
    pub final_heading: Option<f64>,
    pub watchdog: Option<Watchdog>,
}

/// A motion that prepares the robot for the next goal of its route.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Manoeuvre {
    /// A turn on the spot, to face the goal.
    Turn,
    /// The goal's first part, in which there is no tight corner to cut.
    Piece,
    Recovery,
    /// A long robot leaves a place where it has no room to turn.
    PullOut,
    /// A long robot goes to where it can turn for its approach to such a place.
    Staging,
}

/// A change of position that was too quick to have been driven.
pub(super) struct Jump {
    pub landed_at: Waypoint,
    /// The regions that the robot has been seen in since. They do not count yet, as the new position may be wrong.
    pub regions: Regions,
}

pub(super) struct Station {
    pub place: Waypoint,
    /// How far from the place the robot may be, in metres.
    pub radius: f64,
}

/// How the times that the owner gives stand to the mission's own.
#[derive(Default)]
pub(super) struct OwnersClock {
    pub last_reading: Option<Time>,
    /// By how much it has been set back in all.
    pub set_back: Time,
    /// The mission's own time at the step before this one.
    pub previous_step: Time,
}

/// The mission's dealings with the planner.
#[derive(Default)]
pub(super) struct Asking {
    pub open: Option<Request>,
    pub last_solve_time: Time,
    pub last_answer_at: Time,
    /// When the best plan was last asked for, and whether the world has changed since.
    pub last_asked_at: Time,
    pub world_has_changed: bool,
    /// When the last such request was made that has been answered in full.
    pub answered_up_to: Time,
    /// Why the last request for the best plan got none; empty if it did.
    pub why_no_plan: String,
    /// The courses that have been given up since an event last began.
    pub fruitless: u32,
    /// The earliest time for the next request at top speed.
    pub next_top_speed_check: Time,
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
            _ if self.pause.is_some() => Phase::Paused,
            _ if self.state.in_progress.is_some() => Phase::Working,
            Activity::Driving => Phase::Driving,
            _ if self.is_waiting_for_a_plan() && !self.is_held() && self.stuck_since.is_none() => Phase::Planning,
            Activity::Standing { .. } | Activity::AtPlace { .. } | Activity::Stuck => Phase::Waiting,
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
        let touched = self.truths() | self.course.as_ref().map_or(Regions::NONE, Course::regions_ahead);
        let is_left_out = |event: &&Event| {
            event.worth > 0
                && !self.state.has_begun(&event.name)
                && remaining.iter().all(|ahead| ahead.name != event.name)
        };
        let left_out = spec.events.iter().filter(is_left_out).map(|event| event.name.clone()).collect();
        let pace = self.pace();
        Outlook {
            phase: self.phase(),
            message: self.why_held().unwrap_or(&self.message).clone(),
            current_event,
            remaining,
            makespan: self.forecast.makespan,
            unneeded: self.past().unneeded(spec, touched),
            missed: self.forecast.missed.clone(),
            aboard: Load::after(spec, self.past().events().take(self.state.done.len())),
            worth: self.forecast.worth,
            chosen: spec.choice_names(touched),
            left_out,
            starts_at: spec.starts_at,
            pace: LearntPace {
                speed: self.planner.robot_for(&self.task).speed / pace.factor,
                leg_overhead: pace.overhead,
                legs: self.memory.timed_legs.len(),
            },
        }
    }

    /// All that is needed to resume it. `began` is what the owner's clock read at the mission's time 0, in seconds.
    pub fn saved(&self, began: f64) -> SavedMission {
        SavedMission {
            task: self.task.clone(),
            began,
            phase: self.phase(),
            state: self.state.clone(),
            replans: self.replans,
            memory: self.memory.clone(),
        }
    }
}

impl Mission {
    pub(crate) fn instance(&self) -> &Instance {
        &self.instance
    }

    /// The route and the times that the robot has really taken, since this process took the mission up.
    pub(crate) fn run(&self) -> Plan {
        let mut run = as_plan(&self.track.points, &self.state, Vec::new());
        run.take_stock(self.spec(), self.truths(), Vec::new());
        run
    }

    /// The next time at which something happens of itself.
    pub(crate) fn wakes_at(&self) -> Option<Time> {
        if let Some(in_progress) = self.in_progress() {
            return Some(in_progress.earliest_end);
        }
        match self.activity {
            Activity::Standing { may_set_off_at } => Some(may_set_off_at),
            Activity::AtPlace { .. } => self.forecast.events.first().map(|next| next.occurrence.start),
            Activity::Stuck => self.stuck_since.map(|since| since + self.settings.patience),
            Activity::Driving | Activity::Over(_) => None,
        }
    }

    pub(super) fn spec(&self) -> &Spec {
        self.instance.spec()
    }

    /// The state is checked when the mission is made. If a step breaks it, the mission fails before that step returns.
    pub(super) fn past(&self) -> Past {
        Past::of(&self.state, self.spec()).unwrap_or_default()
    }

    /// The regions that have been touched, and the choices that are true.
    pub(crate) fn truths(&self) -> Regions {
        self.touched | self.past().touched | self.spec().chosen(&self.memory.chosen, |_| false)
    }

    pub(super) fn in_progress(&self) -> Option<InProgress<'_>> {
        let started = self.state.in_progress.as_ref()?;
        let event = &self.spec().events[self.spec().event_index(&started.name)?];
        Some(InProgress { event, earliest_end: started.start + event.duration })
    }

    /// Whether the robot must stand, whatever else is so.
    pub(super) fn is_held(&self) -> bool {
        self.pause.is_some() || self.pose_problem.is_some()
    }

    /// Nothing else is worth telling meanwhile.
    fn why_held(&self) -> Option<&String> {
        self.pause.as_ref().or(self.pose_problem.as_ref()).filter(|_| !self.phase().is_over())
    }

    pub(super) fn is_waiting_for_a_plan(&self) -> bool {
        self.asking.open.is_some_and(|request| !request.is_in_background)
    }

    pub(super) fn goes_on_when_late(&self) -> bool {
        self.settings.continue_when_late || self.memory.accepts_lateness
    }

    /// As learnt so far.
    pub(super) fn pace(&self) -> Pace {
        self.memory.timed_legs.pace(
            self.instance.pace,
            self.planner.robot_for(&self.task).speed,
            self.settings.top_speed,
        )
    }

    /// The speed that the robot does not exceed, in metres a second.
    pub(super) fn top_speed(&self) -> f64 {
        self.settings.top_speed.unwrap_or_else(|| USUAL_HEADROOM * self.planner.robot_for(&self.task).speed)
    }

    /// One that the robot cannot beat: at top speed from the first moment, and straight where the grid zigzags.
    pub(super) fn top_pace(&self) -> Pace {
        let robot = self.planner.robot_for(&self.task);
        let headroom = self.top_speed() / robot.speed;
        let detour = if robot.moves == 8 { DETOUR_WITH_DIAGONALS } else { SQRT_2 };
        Pace { factor: (headroom * detour).recip().min(self.pace().factor), overhead: Time::ZERO }
    }

    /// Whether the course could meet every bound at that pace.
    pub(super) fn is_in_reach(&self, course: &Course) -> bool {
        forecast(&self.instance, &self.past(), course, self.top_pace(), &[]).missed.is_empty()
    }
}

/// # The smallest changes
impl Mission {
    pub(super) fn be_ready_to_set_off(&mut self) {
        self.activity = Activity::Standing { may_set_off_at: self.state.now };
    }

    /// Stops the robot. Time spent waiting at a place no longer counts towards starting the event there.
    pub(super) fn stand(&mut self) {
        if self.activity == Activity::Driving {
            self.commands.push(Command::StopDriving);
            self.leg_is_disturbed = true;
        }
        self.be_ready_to_set_off();
    }

    /// Stops the robot, and waits for the world to change.
    pub(super) fn get_stuck(&mut self, why: String) {
        self.stand();
        self.activity = Activity::Stuck;
        self.stuck_since.get_or_insert(self.state.now);
        self.leg_is_disturbed = true;
        self.message = why;
    }

    /// Stops the robot until there is a new plan. One that is on its way was asked for from another state.
    pub(super) fn abandon_course(&mut self, why: String) {
        self.stand();
        self.abandoned = self.course.take().or(self.abandoned.take());
        self.asking.open = None;
        self.message = why;
    }

    pub(super) fn end(&mut self, phase: Phase, message: String) {
        self.stand();
        self.activity = Activity::Over(phase);
        self.message = message;
        self.asking.open = None;
    }

    /// Ends it as failed or missed with work left, so that it can be reopened.
    pub(super) fn give_up(&mut self, phase: Phase, message: String) {
        self.memory.stopped_early = true;
        self.end(phase, message);
    }

    /// Ends it as failed because an invariant is broken. No goal of the step in hand is given out.
    pub(super) fn stop_for_internal_error(&mut self, what: &str) {
        self.commands = vec![Command::StopDriving];
        self.give_up(Phase::Failed, Error::internal(what).to_string());
    }

    /// Notes that the robot has been in these regions.
    pub(super) fn touch(&mut self, regions: Regions) {
        if !regions.within(self.touched) {
            self.touched |= regions;
            self.state.regions = self.spec().region_names(self.touched);
            self.update_forecast();
        }
    }

    /// Puts the task in the planner's world afresh. It fails if there is no free cell near the robot.
    pub(super) fn update_world(&mut self) -> Result<()> {
        let amendments = Amendments { blocked: self.trouble.spots.clone(), clear: Vec::new() };
        let state =
            MissionState { assumptions: Assumptions { amendments, ..Assumptions::default() }, ..self.state.clone() };
        self.instance = self.planner.instance(&self.task, Some(&state))?;
        if let Some(course) = &mut self.course {
            course.survey(&self.instance);
        }
        self.update_forecast();
        Ok(())
    }

    /// Like that, and the course is given up if it fails.
    pub(super) fn follow_world(&mut self) {
        if let Err(error) = self.update_world() {
            self.abandon_course(error.to_string());
        }
    }

    /// Without a course, the last forecast stays.
    pub(super) fn update_forecast(&mut self) {
        if let Some(course) = &self.course {
            let conceded: Vec<usize> = self.conceded.iter().filter_map(|miss| miss.rule).collect();
            self.forecast = forecast(&self.instance, &self.past(), course, self.pace(), &conceded);
        }
    }
}
