//! The state machine itself.

mod replanning;

use super::course::{Course, gap};
use super::forecast::{Forecast, forecast};
use super::{Command, Estimate, Input, Outlook, Phase, Settings};
use crate::error::Result;
use crate::plan::{self, DoneEvent, Miss, MissionState, Plan, Replay, StartedEvent, Waypoint};
use crate::routing::{Past, Performed};
use crate::sets::Regions;
use crate::task::Spec;
use crate::text::quoted;
use crate::world::Site;
use crate::{Planner, Task, Time};

const RETRY_AFTER: Time = Time::SECOND;
/// A longer move between two observations, in metres, is a jump in localisation and crosses nothing.
const LONGEST_MOVE: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Activity {
    /// Standing, and free to set off from this time on.
    Standing(Time),
    Driving,
    /// At the next event's place since this time.
    Waiting(Time),
    /// There has been no way on since this time.
    Stuck(Time),
    Over(Phase),
}

pub struct Mission {
    site: Site,
    settings: Settings,
    state: MissionState,
    touched: Regions,
    course: Option<Course>,
    forecast: Forecast,
    activity: Activity,
    paused: bool,
    /// When the open request for a plan was made, and how long the last one took.
    asked: Option<Time>,
    solve_time: Time,
    /// The makespan when the course was last found to be the best.
    promised: Time,
    /// The constraints that the mission has accepted that it will miss.
    conceded: Vec<Miss>,
    failures: u32,
    fruitless_replans: u32,
    replans: u32,
    message: String,
    commands: Vec<Command>,
}

impl Mission {
    /// A mission at `state`. Without a `plan` from there, it asks for one at its first step.
    pub fn new(
        planner: &Planner,
        task: &Task,
        settings: Settings,
        mut state: MissionState,
        plan: Option<&Plan>,
        replans: u32,
    ) -> Result<Mission> {
        let site = planner.site(task, Some(&state))?;
        if task.0.start.is_none() {
            state.home.get_or_insert_with(|| Waypoint::of(&site, site.home));
        }
        let touched = state.past(&task.0)?.touched | Replay::new(&site).regions_under(&state.position);
        state.regions = task.0.region_names(touched);
        let mut mission = Mission {
            activity: Activity::Standing(state.now),
            course: None,
            forecast: Forecast::default(),
            paused: false,
            asked: None,
            solve_time: Time::ZERO,
            promised: Time::ZERO,
            conceded: Vec::new(),
            failures: 0,
            fruitless_replans: 0,
            message: String::new(),
            commands: Vec::new(),
            site,
            settings,
            state,
            touched,
            replans,
        };
        plan.into_iter().for_each(|plan| mission.adopt(plan));
        Ok(mission)
    }

    /// Takes in the time, the robot's position and one input.
    pub fn step(&mut self, now: Time, position: Waypoint, input: Input) -> Vec<Command> {
        if !self.phase().is_over() {
            self.observe(now.max(self.state.now), position);
            self.end_timed_work();
            self.handle(input);
            while !self.phase().is_over() && self.act() {}
        }
        std::mem::take(&mut self.commands)
    }

    pub fn state(&self) -> &MissionState {
        &self.state
    }

    pub fn replans(&self) -> u32 {
        self.replans
    }

    pub fn phase(&self) -> Phase {
        match self.activity {
            Activity::Over(phase) => phase,
            _ if self.paused => Phase::Paused,
            _ if self.state.in_progress.is_some() => Phase::Working,
            Activity::Driving => Phase::Driving,
            _ if self.asked.is_some() => Phase::Planning,
            Activity::Standing(_) | Activity::Waiting(_) | Activity::Stuck(_) => Phase::Waiting,
        }
    }

    /// The event in progress, if it ends when the application says so.
    pub fn awaited_event(&self) -> Option<&str> {
        self.work()
            .filter(|(event, _)| self.spec().events[*event].confirm)
            .map(|(event, _)| &*self.spec().events[event].name)
    }

    /// The next time at which something happens of itself.
    pub(super) fn wakes_at(&self) -> Option<Time> {
        match (self.work(), self.activity) {
            (Some((event, start)), _) => Some(start + self.spec().events[event].duration),
            (_, Activity::Standing(from)) => Some(from),
            (_, Activity::Waiting(_)) => self.forecast.events.first().map(|(next, _)| next.start),
            (_, Activity::Stuck(since)) => Some(since + self.settings.patience),
            _ => None,
        }
    }

    pub fn outlook(&self) -> Outlook {
        let name = |event: usize| self.spec().events[event].name.clone();
        let estimate = |&(Performed { event, start, end }, slack): &(Performed, Option<Time>)| Estimate {
            name: name(event),
            start,
            end,
            slack,
        };
        let touched = self.touched | self.course.as_ref().map_or(Regions::NONE, Course::regions_ahead);
        let unneeded = self.past().done.into_iter().filter(|done| !self.spec().events[done.event].when.holds(touched));
        let next = self.forecast.events.first().map(|(next, _)| next.event).filter(|_| !self.phase().is_over());
        Outlook {
            phase: self.phase(),
            message: self.message.clone(),
            current_event: self.work().map(|(event, _)| event).or(next).map(name),
            remaining: self.forecast.events.iter().map(estimate).collect(),
            makespan: self.forecast.makespan,
            unneeded: unneeded.map(|done| name(done.event)).collect(),
            missed: self.forecast.missed.clone(),
        }
    }

    fn spec(&self) -> &Spec {
        &self.site.task.0
    }

    /// The state was checked when the mission was made, and only moves forwards.
    fn past(&self) -> Past {
        self.state.past(self.spec()).unwrap_or_default()
    }

    fn work(&self) -> Option<(usize, Time)> {
        self.state
            .in_progress
            .as_ref()
            .and_then(|started| Some((self.spec().event_index(&started.name)?, started.start)))
    }

    fn observe(&mut self, now: Time, position: Waypoint) {
        let moved = gap(&self.state.position, &position);
        if moved > 0.0 {
            let replay = Replay::new(&self.site);
            let mut regions = replay.regions_under(&position);
            if let (Some(from), Some(to), Some(terrain)) =
                (self.state.position.point(), position.point(), self.site.world.terrain())
            {
                let samples =
                    if moved > LONGEST_MOVE { 0.0 } else { (2.0 * moved / terrain.floor.frame.resolution).ceil() };
                let between = |sample: usize| {
                    Waypoint::Point([0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * sample as f64 / samples))
                };
                regions |= (1..samples as usize).map(|sample| replay.regions_under(&between(sample))).collect();
            }
            self.course.iter_mut().for_each(|course| course.track(&position, moved));
            (self.state.now, self.state.position) = (now, position);
            self.touch(regions);
        }
        self.state.now = now;
    }

    fn touch(&mut self, regions: Regions) {
        if !regions.within(self.touched) {
            self.touched |= regions;
            self.state.regions = self.spec().region_names(self.touched);
            self.refresh();
        }
    }

    fn handle(&mut self, input: Input) {
        let now = self.state.now;
        match input {
            Input::Tick => {}
            Input::Planned(answer) => self.consider(*answer),
            Input::Arrived if self.activity == Activity::Driving => {
                match self.course.as_ref().map(|course| course.distance_to_goal(&self.state.position)) {
                    Some(left) if left > self.settings.off_route + self.settings.overshoot => {
                        self.retry(format!("the controller stopped {left:.1} m short of the goal"));
                    }
                    _ => self.arrive(),
                }
            }
            Input::DriveFailed(why) if self.activity == Activity::Driving => self.retry(why),
            Input::Arrived | Input::DriveFailed(_) => {}
            Input::Finished(verdict) => match (self.awaited_event().map(quoted), verdict) {
                (Some(_), Ok(())) => self.end_work(now),
                (Some(name), Err(why)) => self.end(Phase::Failed, format!("event {name} failed: {why}")),
                (None, _) => {}
            },
            Input::World(planner) => self.change_world(&planner),
            Input::Pause => {
                self.paused = true;
                self.stand();
            }
            Input::Resume => {
                self.paused = false;
                self.stand();
            }
            Input::Cancel => self.end(Phase::Cancelled, "cancelled".into()),
        }
    }

    /// Stops the robot. Time spent waiting at a place no longer counts towards starting the event there.
    fn stand(&mut self) {
        if self.activity == Activity::Driving {
            self.commands.push(Command::Halt);
        }
        if !matches!(self.activity, Activity::Stuck(_)) {
            self.activity = Activity::Standing(self.state.now);
        }
    }

    fn end(&mut self, phase: Phase, message: String) {
        self.stand();
        (self.activity, self.message, self.asked) = (Activity::Over(phase), message, None);
    }

    fn retry(&mut self, why: String) {
        self.failures += 1;
        self.activity = Activity::Standing(self.state.now + RETRY_AFTER);
        match self.failures.cmp(&(self.settings.retries + 1)) {
            std::cmp::Ordering::Equal => self.abandon_course(format!("{why}; replanning")),
            _ if self.failures > 2 * self.settings.retries + 1 => {
                self.end(Phase::Failed, format!("driving failed {} times: {why}", self.failures))
            }
            _ => self.message = format!("{why}; trying again"),
        }
    }

    fn change_world(&mut self, planner: &Planner) {
        match planner.site(&self.site.task, Some(&self.state)) {
            Ok(site) => {
                self.site = site;
                self.course.iter_mut().for_each(|course| course.survey(&self.site));
                self.refresh();
                if self.course.is_none() && !self.paused {
                    self.ask();
                }
            }
            Err(error) => self.get_stuck(error.to_string()),
        }
    }

    /// Does the next thing that is due. False if there is none.
    fn act(&mut self) -> bool {
        self.end_timed_work();
        self.watch();
        let now = self.state.now;
        match (self.activity, &mut self.course) {
            _ if self.paused => return false,
            (Activity::Stuck(since), _) if now >= since + self.settings.patience && self.asked.is_none() => {
                self.end(Phase::Failed, format!("there is no way on: {}", self.message));
            }
            (Activity::Driving, Some(course))
                if self
                    .settings
                    .arrival_radius
                    .is_some_and(|radius| course.distance_to_goal(&self.state.position) <= radius) =>
            {
                self.arrive();
            }
            _ if self.asked.is_some() || self.state.in_progress.is_some() => return false,
            (Activity::Standing(from), Some(course)) if now >= from && course.is_at_end_of_leg() => {
                self.reach_end_of_leg()
            }
            (Activity::Standing(from), Some(course)) if now >= from => {
                self.commands
                    .extend(course.next_goal(&self.site, self.touched, self.settings.overshoot).map(Command::Drive));
                self.activity = Activity::Driving;
            }
            (Activity::Waiting(since), Some(course)) => {
                let Some(&(next, _)) = self.forecast.events.first().filter(|(next, _)| next.start <= now) else {
                    return false;
                };
                course.finish_leg();
                let name = self.spec().events[next.event].name.clone();
                self.state.in_progress = Some(StartedEvent::new(name, next.start.max(since)));
                (self.activity, self.fruitless_replans) = (Activity::Standing(now), 0);
                self.refresh();
            }
            _ => return false,
        }
        true
    }

    fn arrive(&mut self) {
        self.course.iter_mut().for_each(Course::reach_goal);
        (self.activity, self.failures) = (Activity::Standing(self.state.now), 0);
        // A controller stops a little short, but the robot now counts as being at the event's place.
        let place =
            self.course.as_ref().filter(|course| course.is_at_end_of_leg()).and_then(|course| course.legs.front());
        let place = place.filter(|leg| leg.event.is_some()).and_then(|leg| leg.path.last());
        self.touch(place.map_or(Regions::NONE, |place| Replay::new(&self.site).regions_under(place)));
        self.refresh();
    }

    fn reach_end_of_leg(&mut self) {
        self.refresh();
        if self.course.as_ref().and_then(|course| course.legs.front()).is_some_and(|leg| leg.event.is_some()) {
            self.activity = Activity::Waiting(self.state.now);
            return;
        }
        let mut run = self.past().done;
        run.retain(|done| self.spec().events[done.event].when.holds(self.touched));
        self.forecast.missed = plan::missed_bounds(self.spec(), &run);
        match self.forecast.missed.first() {
            None => self.end(Phase::Completed, "every event is done, and every bound was met".into()),
            Some(miss) => self.end(Phase::Missed, format!("every event is done, but {miss}")),
        }
    }

    fn end_timed_work(&mut self) {
        let timed = self.work().filter(|(event, _)| !self.spec().events[*event].confirm);
        if let Some(end) =
            timed.map(|(event, start)| start + self.spec().events[event].duration).filter(|&end| end <= self.state.now)
        {
            self.end_work(end);
        }
    }

    fn end_work(&mut self, end: Time) {
        self.state
            .done
            .extend(self.state.in_progress.take().map(|started| DoneEvent::new(started.name, started.start, end)));
        self.refresh();
    }

    fn refresh(&mut self) {
        let conceded: Vec<usize> = self.conceded.iter().filter_map(|miss| miss.rule).collect();
        if let Some(course) = &self.course {
            self.forecast = forecast(&self.site, &self.past(), course, &conceded);
        }
    }
}
