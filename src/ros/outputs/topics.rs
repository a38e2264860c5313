//! The node's latched topics. A thread of their own publishes them in order, as a long route takes time to serialise.

use std::error::Error;
use std::time::Duration;

use ctpo_planner::Progress as SolveProgress;
use ctpo_planner::internal::{Progress, Severity, Summary};
use r2r::ctpo_planner::msg;
use r2r::geometry_msgs::msg::PoseArray;
use r2r::nav_msgs::msg::Path;
use r2r::rcl_interfaces::msg::{Parameter, ParameterEvent};
use r2r::std_msgs::msg::Header;
use r2r::visualization_msgs::msg::MarkerArray;
use r2r::{Node, Publisher, QosProfile, WrappedTypesupport};

use crate::inputs::clock::Clock;
use crate::inputs::inbox::EventSender;
use crate::messages::answer::AnswerMessages;
use crate::messages::common::header;
use crate::messages::plan::Origin;
use crate::messages::progress;
use crate::outputs::log::Log;
use crate::outputs::status::{State, Status, StatusBoard, WaitingFor};
use crate::qos::latched;
use crate::worker::Worker;

pub const MAY_BE_MOVING: &str = "the controller has not ended its goal, so the robot may still be moving";

pub struct Outputs {
    clock: Clock,
    pub log: Log,
    node_name: String,
    publishing: Worker<Log>,
    parameter_events: Publisher<ParameterEvent>,
    path: Publisher<Path>,
    eased_path: Publisher<Path>,
    waypoints: Publisher<PoseArray>,
    plan: Publisher<msg::Plan>,
    markers: Publisher<MarkerArray>,
    status: Publisher<msg::Status>,
    progress: Publisher<msg::Progress>,
    board: StatusBoard,
    last_status: Status,
    last_progress: msg::Progress,
    last_summary: Option<Summary>,
    /// The status or the progress has been published since anyone asked.
    has_news: bool,
    may_be_moving: bool,
    /// The node's own, which go out with each answer to the current task.
    task_warnings: Vec<String>,
    /// An answer is latched, which a new task must withdraw.
    is_showing: bool,
}

impl Outputs {
    pub fn new(
        node: &mut Node,
        clock: Clock,
        board: StatusBoard,
        events: &EventSender,
    ) -> Result<Outputs, Box<dyn Error>> {
        let log = Log::new(node)?;
        Ok(Outputs {
            clock,
            publishing: Worker::start("publishing", log.clone(), events)?,
            log,
            node_name: node.fully_qualified_name()?,
            parameter_events: node.create_publisher("/parameter_events", QosProfile::parameter_events())?,
            path: node.create_publisher("~/path", latched())?,
            eased_path: node.create_publisher("~/eased_path", latched())?,
            waypoints: node.create_publisher("~/waypoints", latched())?,
            plan: node.create_publisher("~/plan", latched())?,
            markers: node.create_publisher("~/markers", latched())?,
            status: node.create_publisher("~/status", latched())?,
            progress: node.create_publisher("~/progress", latched())?,
            board,
            last_status: Status::new(State::Waiting, "", ""),
            last_progress: msg::Progress::default(),
            last_summary: None,
            has_news: false,
            may_be_moving: false,
            task_warnings: Vec::new(),
            is_showing: false,
        })
    }

    pub fn parameters_changed(&self, changed_parameters: Vec<Parameter>) {
        let stamp = header("", self.clock.now()).stamp;
        let event = ParameterEvent { stamp, node: self.node_name.clone(), changed_parameters, ..Default::default() };
        self.send(&self.parameter_events, event);
    }

    /// Whether the status or the progress has changed since the last call.
    pub fn take_news(&mut self) -> bool {
        std::mem::take(&mut self.has_news)
    }

    /// Waits until all that has been sent so far is published.
    pub async fn flush(&self) {
        self.publishing.finish().await;
    }

    fn send<T: WrappedTypesupport + Send + 'static>(&self, publisher: &Publisher<T>, message: T) {
        let publisher = publisher.clone();
        self.publishing.run(move |log| {
            if let Err(error) = publisher.publish(&message) {
                log.warn(&format!("a message could not be published: {error}"));
            }
        });
    }
}

/// # The mission
impl Outputs {
    /// A message that is new is logged too.
    pub fn progress(&mut self, header: Header, progress: &Progress) {
        let Summary { phase, message, severity, .. } = &progress.summary;
        let is_new = self.last_summary.as_ref().is_none_or(|last| last.message != *message);
        if let Some(phase) = phase.filter(|_| is_new && !message.is_empty()) {
            self.log.write(*severity, &format!("mission {phase}: {message}"));
        }
        self.last_summary = Some(progress.summary.clone());
        self.last_progress = progress::to_message(header, progress);
        self.publish_progress();
    }

    /// It outlasts a mission, and so is added to whatever the progress says.
    pub fn set_may_be_moving(&mut self, may_be_moving: bool) {
        if may_be_moving == self.may_be_moving {
            return;
        }
        self.may_be_moving = may_be_moving;
        if may_be_moving {
            self.log.warn(MAY_BE_MOVING);
        } else {
            self.log.inform("the controller has ended its goal");
        }
        self.publish_progress();
    }

    pub fn eased_path(&self, path: Path) {
        self.send(&self.eased_path, path);
    }

    pub fn markers(&self, markers: MarkerArray) {
        self.send(&self.markers, markers);
    }

    fn publish_progress(&mut self) {
        self.has_news = true;
        self.send(&self.progress, self.last_progress());
    }

    pub fn last_progress(&self) -> msg::Progress {
        let mut progress = msg::Progress { may_be_moving: self.may_be_moving, ..self.last_progress.clone() };
        if self.may_be_moving {
            let separator = if progress.message.is_empty() { "" } else { "; " };
            progress.message += &format!("{separator}{MAY_BE_MOVING}");
        }
        progress
    }

    /// The severity of the last progress.
    pub fn mission_severity(&self) -> Severity {
        match &self.last_summary {
            _ if self.may_be_moving => Severity::Error,
            Some(summary) => summary.severity,
            None => Severity::Ok,
        }
    }
}

/// # The status
impl Outputs {
    pub fn set_task_status(&mut self, status: Status) {
        self.board.set_task_status(status.clone());
        self.publish_status(status);
    }

    /// How the present task's solve stands, if it has had one.
    pub fn task_state(&self) -> Option<State> {
        self.board.of_task.as_ref().map(|status| status.state)
    }

    pub fn solving_status(&mut self, task_name: &str, progress: SolveProgress) {
        let mut status = Status::new(State::Solving, task_name, "solving");
        status.message.best = progress.best.map(|best| best.seconds()).into_iter().collect();
        status.message.lower_bound = progress.lower_bound.seconds();
        status.message.elapsed = progress.elapsed.as_secs_f64();
        self.set_task_status(status);
    }

    /// The status says so until a good map comes, or news of the task.
    pub fn refuse_map(&mut self, task_name: &str, problem: &str) {
        let status = Status::new(State::Failed, task_name, problem);
        self.board.set_map_problem(Some(status.clone()));
        self.publish_status(status);
    }

    pub fn accept_map(&mut self) {
        self.board.set_map_problem(None);
    }

    /// Notes what the node is waiting for, and publishes the status if that has changed.
    pub fn update_status(&mut self, task_name: &str, wait: Option<WaitingFor>) {
        self.board.set_wait(wait);
        if let Some(status) = self.board.current(task_name).filter(|status| *status != self.last_status) {
            self.publish_status(status);
        }
    }

    pub fn last_status(&self) -> &Status {
        &self.last_status
    }

    fn publish_status(&mut self, status: Status) {
        match status.state {
            State::Failed => self.log.warn(&status.message.message),
            State::Solving => {}
            State::Waiting | State::Done => self.log.inform(&status.message.message),
        }
        self.send(&self.status, msg::Status { header: header("", self.clock.now()), ..status.message.clone() });
        self.last_status = status;
        self.has_news = true;
    }
}

/// # The answer
impl Outputs {
    /// Publishes an answer, and then its status.
    pub fn show(&mut self, mut messages: AnswerMessages, solve_time: Duration) {
        let plan = &mut messages.plan;
        plan.warnings.extend_from_slice(&self.task_warnings);
        let state = if messages.best.is_some() { State::Done } else { State::Failed };
        let mut status = Status::new(state, &plan.task_name, &messages.summary);
        status.message.best = messages.best.into_iter().collect();
        status.message.lower_bound = plan.lower_bound;
        status.message.elapsed = solve_time.as_secs_f64();
        status.message.conflict.clone_from(&plan.conflict);
        self.publish_answer(messages);
        self.set_task_status(status);
    }

    pub fn set_task_warnings(&mut self, warnings: Vec<String>) {
        for warning in &warnings {
            self.log.warn(warning);
        }
        self.task_warnings = warnings;
    }

    /// Answers a task with no route, and then says so in the status.
    pub fn refuse(&mut self, frame: &str, task_name: &str, why: &str) {
        self.publish_no_route(frame, task_name, why);
        self.set_task_status(Status::new(State::Failed, task_name, why));
    }

    /// Takes the latched route away, if there is one, and forgets its status.
    pub fn withdraw(&mut self, frame: &str, task_name: &str, why: &str) {
        self.board.of_task = None;
        if self.is_showing {
            self.publish_no_route(frame, task_name, why);
            self.is_showing = false;
        }
    }

    fn publish_no_route(&mut self, frame: &str, task_name: &str, why: &str) {
        self.publish_answer(AnswerMessages::without_route(Origin { frame, began: self.clock.now() }, task_name, why));
    }

    /// The plan goes last, so that whoever has it can count on the rest.
    fn publish_answer(&mut self, AnswerMessages { plan, path, waypoints, markers, .. }: AnswerMessages) {
        self.send(&self.path, path);
        self.send(&self.waypoints, waypoints);
        self.send(&self.markers, markers);
        self.send(&self.plan, plan);
        self.is_showing = true;
    }
}
