//! Makes a mission, and takes in each input.

use crate::error::{Error, Result};
use crate::mission::bearing::Bearing;
use crate::mission::forecast::Forecast;
use crate::mission::machine::core::{Activity, Asking, Jump, LastGoal, Mission, OwnersClock};
use crate::mission::outlook::Phase;
use crate::mission::protocol::{Command, Input};
use crate::mission::saved::{Memory, SavedMission};
use crate::mission::settings::Settings;
use crate::mission::speedometer::Speedometer;
use crate::mission::track::Track;
use crate::mission::trouble::{Cause, Trouble};
use crate::plan::moves::Moves;
use crate::plan::past::Past;
use crate::plan::state::MissionState;
use crate::plan::timed_route::Plan;
use crate::plan::waypoint::Waypoint;
use crate::planner::handle::Planner;
use crate::task::handle::Task;
use crate::time::Time;
use crate::wording::quoted;

/// A clock that goes back by no more than this is only being corrected, and the mission waits for it.
const CLOCK_JITTER: Time = Time::from_micros(250_000);

/// # Running it
impl Mission {
    /// A mission at its time 0, with the robot at `position`. Without a `plan` from there, it asks for one at its first
    /// step. Nothing happens until that step.
    pub fn start(
        planner: &Planner,
        task: &Task,
        settings: Settings,
        position: Waypoint,
        plan: Option<&Plan>,
    ) -> Result<Mission> {
        let mut mission = Mission::new(planner, task, settings, MissionState::at(position))?;
        mission.confirm_jump();
        if let Some(plan) = plan {
            mission.adopt(plan)?;
        }
        Ok(mission)
    }

    /// Goes on with a mission that is not over, and repeats nothing that it had done. It asks for a plan at its first
    /// step, unless it is paused: as it was so before, or as it had an `arrival_radius` then and has none now. `now` counts
    /// from its time 0, and is taken to be no earlier than when it was saved.
    pub fn resume(
        planner: &Planner,
        saved: &SavedMission,
        settings: Settings,
        now: Time,
        position: Waypoint,
    ) -> Result<Mission> {
        if saved.phase.is_over() {
            return Err(Error::input(format!("the saved mission has ended as {}", saved.phase)));
        }
        let state = MissionState { now: now.max(saved.state.now), position, ..saved.state.clone() };
        let mut mission = Mission::new(planner, &saved.task, settings, state)?;
        mission.replans = saved.replans;
        mission.memory = Memory { only_watched: mission.memory.only_watched, ..saved.memory.clone() };
        mission.pause = (saved.phase == Phase::Paused).then(String::new);
        if saved.memory.only_watched && !mission.memory.only_watched {
            mission.pause = Some("the mission only watched the robot before, and would now drive it".into());
        }
        mission.leg_is_disturbed = mission.state.in_progress.is_none();
        if mission.state.in_progress.is_some() {
            mission.stay_near(saved.state.position.clone(), &saved.state.position);
        }
        Ok(mission)
    }

    /// Says which way the robot faces for the next steps, in radians, or that this is not known. Without it, the mission
    /// infers the heading from the robot's moves, and asks for no recovery.
    pub fn set_heading(&mut self, heading: Option<f64>) {
        self.bearing.measured = heading.filter(|heading| heading.is_finite());
    }

    /// Takes in the time since the mission's start, the robot's position and one input, and gives what is to be done
    /// now, in order. If the time is earlier than at the last step, the mission pauses, and counts on from where it was.
    #[must_use = "the robot does only what the commands say"]
    pub fn step(&mut self, now: Time, position: Waypoint, input: Input) -> Vec<Command> {
        if !self.phase().is_over() {
            self.read_clock(now);
            self.observe(position);
            // Before the input, so that a pause, a cancel or a new plan finds the event done.
            self.end_event_if_its_time_is_up();
            self.handle(input);
            // This ends, as each act uses up a goal, a leg or an event, or else sets the robot driving.
            while !self.phase().is_over() && self.act() {}
            if let Err(error) = Past::of(&self.state, self.spec()) {
                self.stop_for_internal_error(&error.to_string());
            }
        }
        std::mem::take(&mut self.commands)
    }
}

impl Mission {
    fn new(planner: &Planner, task: &Task, settings: Settings, mut state: MissionState) -> Result<Mission> {
        state.starts_at = state.starts_at.or(task.starts_at().filter(|_| task.starts_when_run()));
        let task = &task.starting_at(state.starts_at)?;
        let instance = planner.instance(task, Some(&state))?;
        if !task.has_start() && state.home.is_none() {
            state.home = Some(Waypoint::of(&instance, instance.home));
        }
        let touched = Past::of(&state, task.spec())?.touched;
        // After a restart, the first position is as likely to be wrong as one after a jump.
        let regions = Moves::new(&instance).regions_under(&state.position);
        let jump = Some(Jump { landed_at: state.position.clone(), regions });
        state.regions = task.spec().region_names(touched);
        Ok(Mission {
            planner: planner.clone(),
            task: task.clone(),
            activity: Activity::Standing { may_set_off_at: state.now },
            memory: Memory { only_watched: settings.arrival_radius.is_some(), ..Memory::default() },
            course: None,
            abandoned: None,
            track: Track::new(&state),
            forecast: Forecast::default(),
            pause: None,
            pose_problem: None,
            clock: OwnersClock::default(),
            asking: Asking::default(),
            promised_makespan: Time::ZERO,
            conceded: Vec::new(),
            bearing: Bearing::default(),
            last_goal: LastGoal::default(),
            jump,
            station: None,
            cuts_corners: false,
            speedometer: Speedometer::default(),
            trouble: Trouble::default(),
            leg_is_disturbed: false,
            stuck_since: None,
            replans: 0,
            message: String::new(),
            commands: Vec::new(),
            instance,
            settings,
            state,
            touched,
        })
    }

    /// Whatever set the clock back may have moved the robot too, as when a simulation is reset.
    fn read_clock(&mut self, reading: Time) {
        self.clock.previous_step = self.state.now;
        if let Some(last) = self.clock.last_reading.filter(|&last| reading < last) {
            if last - reading <= CLOCK_JITTER {
                return;
            }
            self.clock.set_back += last - reading;
            self.pause(format!("the clock was set back by {}", last - reading));
        }
        self.clock.last_reading = Some(reading);
        self.state.now = self.state.now.max(reading + self.clock.set_back);
    }

    fn handle(&mut self, input: Input) {
        let is_driving = self.activity == Activity::Driving;
        match input {
            Input::Planned(answer) => self.take_answer(*answer),
            Input::Arrived if is_driving => self.arrive_if_near(),
            Input::DriveFailed(why) if is_driving => self.deal_with_failure(Cause::MayBeAnObstacle, &why),
            Input::ControllerFailed(why) if is_driving => self.deal_with_failure(Cause::TheController, &why),
            Input::EventDone if self.awaited_event().is_some() => self.end_event(self.state.now),
            Input::EventFailed(why) => {
                if let Some(name) = self.awaited_event() {
                    self.give_up(Phase::Failed, format!("event {} failed: {why}", quoted(name)));
                }
            }
            Input::Skip(event) => self.skip(&event),
            Input::ForgetRegion(region) => self.forget_region(&region),
            Input::WorldChanged(planner) => self.change_world(*planner),
            Input::PoseLost(why) => {
                self.pose_problem = Some(why);
                self.stand();
            }
            Input::PoseFound if self.pose_problem.is_some() => {
                self.pose_problem = None;
                self.look_again();
            }
            Input::Pause if self.pause.is_none() => self.pause(String::new()),
            Input::PauseFor(why) => self.pause(why),
            Input::Resume if self.pause.is_some() => {
                self.pause = None;
                self.look_again();
            }
            Input::Cancel => self.end(Phase::Cancelled, "cancelled".into()),
            _ => {}
        }
    }

    fn pause(&mut self, why: String) {
        self.pause = Some(why);
        self.stand();
    }

    /// After the robot has been held. The way may have been cleared meanwhile, and being held uses up no patience.
    fn look_again(&mut self) {
        self.stuck_since = None;
        self.trouble.forgive();
        self.asking.world_has_changed = true;
        self.be_ready_to_set_off();
        self.message.clear();
    }

    fn skip(&mut self, event: &str) {
        if self.state.skip(&self.task, event).is_ok() {
            self.abandon_course(format!("event {} is skipped", quoted(event)));
            self.forecast.events.clear();
            self.stuck_since = None;
            self.trouble = Trouble::default();
            self.follow_world();
        }
    }

    fn forget_region(&mut self, region: &str) {
        if self.state.forget_region(&self.task, region).is_ok() {
            self.touched = self.past().touched - self.spec().choice_set();
            self.abandon_course(format!("the entry into region {} is taken back", quoted(region)));
            self.forecast.events.clear();
            self.stuck_since = None;
        }
    }

    /// A request that is open stays so: on a live map, none would ever end if each change began it again.
    fn change_world(&mut self, planner: Planner) {
        self.planner = planner;
        self.asking.world_has_changed = true;
        self.follow_world();
        if self.activity == Activity::Stuck && self.course.is_some() {
            self.be_ready_to_set_off();
        }
    }
}
