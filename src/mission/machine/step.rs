//! Makes a mission, and takes in each input.

use crate::error::{Error, Result};
use crate::geometry::part_way;
use crate::mission::forecast::Forecast;
use crate::mission::machine::core::{Activity, Mission};
use crate::mission::outlook::Phase;
use crate::mission::protocol::{Command, Input};
use crate::mission::saved::SavedMission;
use crate::mission::settings::Settings;
use crate::plan::moves::Moves;
use crate::plan::past::Past;
use crate::plan::state::MissionState;
use crate::plan::timed_route::Plan;
use crate::plan::waypoint::Waypoint;
use crate::planner::handle::Planner;
use crate::sets::Regions;
use crate::task::handle::Task;
use crate::time::Time;
use crate::wording::quoted;

/// A longer move between two observations, in metres, is a jump in localisation and crosses nothing.
const LONGEST_MOVE: f64 = 2.0;
/// A shorter one is taken to be straight, and is looked at this often to a cell for the regions that it crosses.
const SAMPLES_PER_CELL: f64 = 2.0;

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
        if let Some(plan) = plan {
            mission.adopt(plan)?;
        }
        Ok(mission)
    }

    /// Goes on with a mission that is not over, and repeats nothing that it had done. It asks for a plan at its first
    /// step, unless it was paused. `now` counts from its time 0, and is taken to be no earlier than when it was saved.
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
        mission.is_paused = saved.phase == Phase::Paused;
        Ok(mission)
    }

    /// Takes in the time since the mission's start, the robot's position and one input, and gives what is to be done
    /// now, in order.
    #[must_use = "the robot does only what the commands say"]
    pub fn step(&mut self, now: Time, position: Waypoint, input: Input) -> Vec<Command> {
        if !self.phase().is_over() {
            self.observe(now, position);
            // Before the input, so that a pause, a cancel or a new plan finds the event done.
            self.end_event_if_its_time_is_up();
            self.handle(input);
            // This ends, as each act uses up a goal, a leg or an event, or else sets the robot driving.
            while !self.phase().is_over() && self.act() {}
        }
        std::mem::take(&mut self.commands)
    }
}

impl Mission {
    fn new(planner: &Planner, task: &Task, settings: Settings, mut state: MissionState) -> Result<Mission> {
        let instance = planner.instance(task, Some(&state))?;
        if !task.has_start() && state.home.is_none() {
            state.home = Some(Waypoint::of(&instance, instance.home));
        }
        let touched = Past::of(&state, task.spec())?.touched | Moves::new(&instance).regions_under(&state.position);
        state.regions = task.spec().region_names(touched);
        Ok(Mission {
            activity: Activity::Standing { may_set_off_at: state.now },
            course: None,
            forecast: Forecast::default(),
            is_paused: false,
            asked_at: None,
            last_solve_time: Time::ZERO,
            promised_makespan: Time::ZERO,
            conceded: Vec::new(),
            drive_failures: 0,
            fruitless_replans: 0,
            replans: 0,
            message: String::new(),
            commands: Vec::new(),
            instance,
            settings,
            state,
            touched,
        })
    }

    fn observe(&mut self, now: Time, position: Waypoint) {
        self.state.now = self.state.now.max(now);
        let metres_moved = self.state.position.distance_to(&position);
        if metres_moved > 0.0 {
            let crossed = self.regions_on_the_way_to(&position, metres_moved);
            if let Some(course) = &mut self.course {
                course.track(&position, metres_moved);
            }
            self.state.position = position;
            self.touch(crossed);
        }
    }

    fn regions_on_the_way_to(&self, position: &Waypoint, metres: f64) -> Regions {
        let moves = Moves::new(&self.instance);
        let mut regions = moves.regions_under(position);
        if let (Some(from), Some(to), Some(grid)) =
            (self.state.position.point(), position.point(), self.instance.world.grid())
            && metres <= LONGEST_MOVE
        {
            let samples = (SAMPLES_PER_CELL * metres / grid.lattice().resolution).ceil();
            for sample in 1..samples as u32 {
                regions |= moves.regions_under(&Waypoint::Point(part_way(from, to, f64::from(sample), samples)));
            }
        }
        regions
    }

    fn handle(&mut self, input: Input) {
        let is_driving = self.activity == Activity::Driving;
        match input {
            Input::Planned(answer) => self.take_answer(*answer),
            Input::Arrived if is_driving => self.arrive_if_near(),
            Input::DriveFailed(why) if is_driving => self.retry(&why),
            Input::EventDone if self.awaited_event().is_some() => self.end_event(self.state.now),
            Input::EventFailed(why) => {
                if let Some(name) = self.awaited_event() {
                    self.end(Phase::Failed, format!("event {} failed: {why}", quoted(name)));
                }
            }
            Input::WorldChanged(planner) => self.change_world(&planner),
            Input::Pause => {
                self.is_paused = true;
                self.stand();
            }
            Input::Resume if self.is_paused => {
                self.is_paused = false;
                // Even if it was stuck: the way may have been cleared meanwhile, and a pause uses up no patience.
                self.be_ready_to_set_off();
            }
            Input::Cancel => self.end(Phase::Cancelled, "cancelled".into()),
            Input::Tick | Input::Arrived | Input::DriveFailed(_) | Input::EventDone | Input::Resume => {}
        }
    }

    fn change_world(&mut self, planner: &Planner) {
        match planner.instance(&self.instance.task, Some(&self.state)) {
            Ok(instance) => self.instance = instance,
            Err(error) => return self.get_stuck(error.to_string()),
        }
        if let Some(course) = &mut self.course {
            course.survey(&self.instance);
            self.update_forecast();
        } else if !self.is_paused {
            self.ask_for_plan();
        }
    }
}
