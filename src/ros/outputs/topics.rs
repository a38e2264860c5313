//! The node's latched topics.

use std::time::Duration;

use ctpo_planner::render::{Scene, headline};
use ctpo_planner::{Answer, Progress};
use r2r::ctpo_planner::msg;
use r2r::geometry_msgs::msg::{Pose, PoseArray};
use r2r::nav_msgs::msg::Path;
use r2r::rcl_interfaces::msg::{Parameter, ParameterEvent};
use r2r::visualization_msgs::msg::MarkerArray;
use r2r::{Node, Publisher, QosProfile, WrappedTypesupport};

use crate::inputs::clock::Clock;
use crate::messages::common::{header, ros_text};
use crate::messages::plan::Origin;
use crate::messages::{markers, plan};
use crate::outputs::log::Log;
use crate::qos::latched;

// As in Status.msg, whose constants r2r gives only as C strings.
pub const WAITING: &str = "waiting";
pub const SOLVING: &str = "solving";
pub const DONE: &str = "done";
pub const FAILED: &str = "failed";

pub const WAITING_FOR_A_TASK: &str = "waiting for a task";
pub const MAY_BE_MOVING: &str = "the controller has not ended its goal, so the robot may still be moving";

pub struct Outputs {
    clock: Clock,
    log: Log,
    node_name: String,
    parameter_events: Publisher<ParameterEvent>,
    path: Publisher<Path>,
    eased_path: Publisher<Path>,
    waypoints: Publisher<PoseArray>,
    plan: Publisher<msg::Plan>,
    markers: Publisher<MarkerArray>,
    status: Publisher<msg::Status>,
    progress: Publisher<msg::Progress>,
    last_status: msg::Status,
    last_progress: msg::Progress,
    /// One of those two has changed since anyone asked.
    has_news: bool,
    may_be_moving: bool,
    /// The node's own, which go out with each answer to the current task.
    task_warnings: Vec<String>,
    /// An answer is latched, which a new task must withdraw.
    is_showing: bool,
}

impl Outputs {
    pub fn new(node: &mut Node, clock: Clock) -> r2r::Result<Outputs> {
        Ok(Outputs {
            clock,
            log: Log::new(node)?,
            node_name: node.fully_qualified_name()?,
            parameter_events: node.create_publisher("/parameter_events", QosProfile::parameter_events())?,
            path: node.create_publisher("~/path", latched())?,
            eased_path: node.create_publisher("~/eased_path", latched())?,
            waypoints: node.create_publisher("~/waypoints", latched())?,
            plan: node.create_publisher("~/plan", latched())?,
            markers: node.create_publisher("~/markers", latched())?,
            status: node.create_publisher("~/status", latched())?,
            progress: node.create_publisher("~/progress", latched())?,
            last_status: msg::Status::default(),
            last_progress: msg::Progress::default(),
            has_news: false,
            may_be_moving: false,
            task_warnings: Vec::new(),
            is_showing: false,
        })
    }

    pub fn inform(&self, text: &str) {
        self.log.inform(text);
    }

    pub fn warn(&self, text: &str) {
        self.log.warn(text);
    }

    pub fn parameters_changed(&self, changes: &[Parameter]) {
        let stamp = header("", self.clock.now()).stamp;
        let changed_parameters = changes.to_vec();
        let event = ParameterEvent { stamp, node: self.node_name.clone(), changed_parameters, ..Default::default() };
        self.send(&self.parameter_events, &event);
    }

    /// Whether the status or the progress has changed since the last call.
    pub fn take_news(&mut self) -> bool {
        std::mem::take(&mut self.has_news)
    }

    fn send<T: WrappedTypesupport + 'static>(&self, publisher: &Publisher<T>, message: &T) {
        if let Err(error) = publisher.publish(message) {
            self.warn(&format!("a message could not be published: {error}"));
        }
    }
}

/// # The mission
impl Outputs {
    pub fn progress(&mut self, progress: msg::Progress) {
        self.last_progress = progress;
        self.publish_progress();
    }

    /// It outlasts a mission, and so is added to whatever the progress says.
    pub fn set_may_be_moving(&mut self, may_be_moving: bool) {
        if may_be_moving == self.may_be_moving {
            return;
        }
        self.may_be_moving = may_be_moving;
        if may_be_moving {
            self.warn(MAY_BE_MOVING);
        } else {
            self.inform("the controller has ended its goal");
        }
        self.publish_progress();
    }

    pub fn eased_path(&self, path: &Path) {
        self.send(&self.eased_path, path);
    }

    pub fn markers(&self, scene: &Scene, frame: &str) {
        self.send(&self.markers, &markers::of_scene(scene, frame));
    }

    fn publish_progress(&mut self) {
        self.has_news = true;
        self.send(&self.progress, &self.last_progress());
    }

    pub fn last_progress(&self) -> msg::Progress {
        let mut progress = msg::Progress { may_be_moving: self.may_be_moving, ..self.last_progress.clone() };
        if self.may_be_moving {
            let separator = if progress.message.is_empty() { "" } else { "; " };
            progress.message += &format!("{separator}{MAY_BE_MOVING}");
        }
        progress
    }
}

/// # The status
impl Outputs {
    pub fn status(&mut self, state: &str, task_name: &str, message: &str) {
        self.publish_status(plain_status(state, task_name, message));
    }

    pub fn solving_status(&mut self, task_name: &str, progress: Progress) {
        self.publish_status(msg::Status {
            best: progress.best.map(|best| best.seconds()).into_iter().collect(),
            lower_bound: progress.lower_bound.seconds(),
            elapsed: progress.elapsed.as_secs_f64(),
            ..plain_status(SOLVING, task_name, "solving")
        });
    }

    /// Says this in place of a wait that is over.
    pub fn end_wait(&mut self, task_name: &str, message: &str) {
        if self.is_waiting() {
            self.status(DONE, task_name, message);
        }
    }

    pub fn is_waiting(&self) -> bool {
        self.last_status.state == WAITING
    }

    pub fn last_status(&self) -> &msg::Status {
        &self.last_status
    }

    pub fn last_message(&self) -> &str {
        &self.last_status.message
    }

    /// A wait that goes on is published only once.
    fn publish_status(&mut self, mut status: msg::Status) {
        if status.state == WAITING && status == self.last_status {
            return;
        }
        self.last_status = status.clone();
        self.has_news = true;
        match status.state.as_str() {
            FAILED => self.warn(&status.message),
            SOLVING => {}
            _ => self.inform(&status.message),
        }
        status.header = header("", self.clock.now());
        self.send(&self.status, &status);
    }
}

/// # The answer
impl Outputs {
    /// Publishes an answer, and then its status.
    pub fn show(&mut self, answer: &Answer, scene: Option<&Scene>, origin: Origin<'_>, solve_time: Duration) {
        let mut message = plan::of_answer(answer, scene, origin);
        message.warnings.extend_from_slice(&self.task_warnings);
        match scene {
            Some(scene) => {
                let waypoints = message.events.iter().map(|event| event.pose.clone()).collect();
                self.publish_answer(&message, waypoints, &markers::of_scene(scene, origin.frame));
            }
            None => self.publish_answer(&message, Vec::new(), &markers::cleared(origin.frame)),
        }
        let state = if answer.plan().is_some() { DONE } else { FAILED };
        let mut summary = headline(answer);
        if answer.conflict().is_some() {
            summary = format!("{summary}\n{}", message.message);
        }
        self.publish_status(msg::Status {
            best: answer.plan().map(|plan| plan.makespan.seconds()).into_iter().collect(),
            lower_bound: message.lower_bound,
            elapsed: solve_time.as_secs_f64(),
            conflict: message.conflict,
            ..plain_status(state, &answer.task, &summary)
        });
    }

    pub fn set_task_warnings(&mut self, warnings: Vec<String>) {
        for warning in &warnings {
            self.warn(warning);
        }
        self.task_warnings = warnings;
    }

    /// Answers a task with no route, and then says so in the status.
    pub fn refuse(&mut self, frame: &str, task_name: &str, why: &str) {
        self.publish_no_route(frame, task_name, why);
        self.status(FAILED, task_name, why);
    }

    /// Takes the latched route away, if there is one.
    pub fn withdraw(&mut self, frame: &str, task_name: &str, why: &str) {
        if self.is_showing {
            self.publish_no_route(frame, task_name, why);
            self.is_showing = false;
        }
    }

    fn publish_no_route(&mut self, frame: &str, task_name: &str, why: &str) {
        let message = plan::without_route(Origin { frame, began: self.clock.now() }, task_name, why);
        self.publish_answer(&message, Vec::new(), &markers::cleared(frame));
    }

    /// The plan goes last, so that whoever has it can count on the rest.
    fn publish_answer(&mut self, plan: &msg::Plan, waypoints: Vec<Pose>, markers: &MarkerArray) {
        let poses = plan.legs.iter().flat_map(|leg| leg.path.poses.iter().cloned()).collect();
        self.send(&self.path, &Path { header: plan.header.clone(), poses });
        self.send(&self.waypoints, &PoseArray { header: plan.header.clone(), poses: waypoints });
        self.send(&self.markers, markers);
        self.send(&self.plan, plan);
        self.is_showing = true;
    }
}

fn plain_status(state: &str, task_name: &str, message: &str) -> msg::Status {
    msg::Status {
        state: state.into(),
        task_name: ros_text(task_name),
        message: ros_text(message),
        ..Default::default()
    }
}
