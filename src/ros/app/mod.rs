//! What the node does with each event.

mod missions;
mod planning;

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use ctpo_planner::internal::{Input, SavedMission, lock};
use ctpo_planner::{Answer, Task};
use r2r::Node;
use r2r::ctpo_planner::msg;

use crate::Fallible;
use crate::clock::Clock;
use crate::driver::Driver;
use crate::execution::Execution;
use crate::frames::Frames;
use crate::inputs::{self, Event};
use crate::maps::Maps;
use crate::outputs::Outputs;
use crate::parameters::{Parameters, Store};
use crate::solving::{Question, Solve};

const TICK: Duration = Duration::from_millis(50);

/// Where the current task stands.
enum Stage {
    /// It waits for a map, a pose or the clock.
    Pending,
    Solving(Solve),
    /// The answer is `None` if the task was refused; another map may still suit it.
    Answered(Question, Option<Box<Answer>>),
    /// A mission from the state file waits for a map, a pose or the clock.
    Restoring(Box<SavedMission>),
    /// Under way, or over.
    Executing(Box<Execution>),
}

struct Job {
    task: Task,
    stage: Stage,
    /// The mission begins as soon as there is a plan.
    start: bool,
}

pub struct App {
    parameters: Parameters,
    store: Store,
    maps: Maps,
    /// The last map was refused, so the status does not speak of the task.
    map_refused: bool,
    frames: Arc<Mutex<Frames>>,
    outputs: Outputs,
    driver: Option<Driver>,
    events: Sender<Event>,
    job: Option<Job>,
    served: Vec<Solve>,
}

impl App {
    pub fn new(node: &mut Node, events: &Sender<Event>) -> Fallible<App> {
        let (parameters, unknown) = Parameters::read(&node.params).map_err(|problem| format!("parameter {problem}"))?;
        let clock = Clock::new(node, parameters.use_sim_time)?;
        let outputs = Outputs::new(node, clock.clone())?;
        unknown.iter().for_each(|name| outputs.warn(&format!("the parameter '{name}' is unknown, and has no effect")));
        let mut app = App {
            store: node.params.clone(),
            maps: Maps::from_files(&parameters)?,
            map_refused: false,
            frames: inputs::subscribe(node, events)?,
            driver: parameters
                .mission
                .drive
                .then(|| Driver::new(node, &parameters.mission.controller, &clock, events))
                .transpose()?,
            events: events.clone(),
            job: None,
            served: Vec::new(),
            parameters,
            outputs,
        };
        app.outputs.progress(&msg::Progress { state: "idle".into(), ..Default::default() });
        app.wait_for_task();
        app.open_files()?;
        Ok(app)
    }

    pub fn run(mut self, inbox: &Receiver<Event>) {
        let (mut queue, mut ticked) = (VecDeque::<Event>::new(), Instant::now());
        loop {
            if queue.is_empty() {
                match inbox.recv_timeout(TICK.saturating_sub(ticked.elapsed())) {
                    Ok(event) => queue.push_back(event),
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => break,
                }
            }
            queue.extend(inbox.try_iter());
            if queue.iter().any(|event| matches!(event, Event::Shutdown)) {
                break;
            }
            if let Some(event) =
                queue.pop_front().filter(|event| !queue.iter().any(|later| event.is_superseded_by(later)))
            {
                self.handle(event);
            }
            if ticked.elapsed() >= TICK {
                ticked = Instant::now();
                self.step_mission(Input::Tick);
                self.served.retain(|solve| !solve.is_finished());
            }
            self.solve_when_ready();
            self.begin_when_ready();
        }
        // The state file keeps the mission as it stands, so the next start goes on with it.
        self.driver.into_iter().for_each(Driver::shut_down);
    }

    fn handle(&mut self, event: Event) {
        match event {
            Event::Map(update) => self.update_map(update),
            Event::Task(message) => self.take_task(self.read_message(&message), &message.name),
            Event::TaskText(text) => self.take_task(Task::from_text(&text), ""),
            Event::PlanTask(request) => self.serve(*request),
            Event::Control(control, request) => {
                let (success, message) = flatten(self.control(control));
                request.respond(r2r::std_srvs::srv::Trigger::Response { success, message }).ok();
            }
            Event::Finish(request) => {
                let (success, message) = flatten(self.finish_event(&request.message));
                request.respond(r2r::ctpo_planner::srv::FinishEvent::Response { success, message }).ok();
            }
            Event::ParameterChanged => self.reread_parameters(),
            Event::Progress(number, progress) => self.report_progress(number, progress),
            Event::Solved(number, answer)
                if self
                    .execution()
                    .is_some_and(|running| running.solve.as_ref().is_some_and(|solve| solve.number == number)) =>
            {
                self.step_mission(Input::Planned(answer));
            }
            Event::Solved(number, answer) => self.take_answer(number, *answer),
            Event::Driven(number, verdict) if self.execution().is_some_and(|running| running.goal == Some(number)) => {
                self.step_mission(verdict)
            }
            Event::Driven(..) | Event::Shutdown => {}
        }
    }

    fn reread_parameters(&mut self) {
        match Parameters::read(&self.store) {
            Ok((parameters, _)) if parameters.mission.drive != self.parameters.mission.drive => {
                self.outputs
                    .warn("mission.drive is read only at start; the parameters stay as they were until it is set back");
            }
            Ok((parameters, _)) => {
                let before = self.maps.planner(&self.parameters);
                self.parameters = parameters;
                self.follow_world(&before);
            }
            Err(problem) => self
                .outputs
                .warn(&format!("parameter {problem}; the parameters stay as they were until that is mended")),
        }
    }

    fn frame(&self) -> String {
        self.maps.frame(&self.parameters).to_owned()
    }

    fn position(&self) -> Option<[f64; 2]> {
        lock(&self.frames).robot(self.maps.frame(&self.parameters), &self.parameters.base_frame)
    }

    fn set_status(&mut self, state: &str, task_name: &str, message: &str) {
        self.outputs.status(msg::Status {
            state: state.into(),
            task_name: task_name.into(),
            message: message.into(),
            ..Default::default()
        });
    }
}

fn flatten(verdict: Result<String, String>) -> (bool, String) {
    (verdict.is_ok(), ctpo_planner::internal::safe_for_c(&verdict.unwrap_or_else(|problem| problem)))
}
