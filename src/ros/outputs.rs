//! The node's latched topics and its log.

use std::time::Duration;

use ctpo_planner::Answer;
use ctpo_planner::internal::{Scene, headline, safe_for_c};
use r2r::ctpo_planner::msg;
use r2r::geometry_msgs::msg::PoseArray;
use r2r::nav_msgs::msg::Path;
use r2r::visualization_msgs::msg::MarkerArray;
use r2r::{Node, Publisher, WrappedTypesupport};

use crate::clock::Clock;
use crate::inputs::latched;
use crate::{markers, plan_message};

// As in Status.msg, whose constants r2r gives only as C strings.
pub const WAITING: &str = "waiting";
pub const SOLVING: &str = "solving";
pub const DONE: &str = "done";
pub const FAILED: &str = "failed";

pub struct Outputs {
    pub clock: Clock,
    logger: String,
    path: Publisher<Path>,
    waypoints: Publisher<PoseArray>,
    plan: Publisher<msg::Plan>,
    markers: Publisher<MarkerArray>,
    status: Publisher<msg::Status>,
    progress: Publisher<msg::Progress>,
    last_status: msg::Status,
    /// An answer is latched, which a new task must withdraw.
    showing: bool,
}

impl Outputs {
    pub fn new(node: &mut Node, clock: Clock) -> r2r::Result<Outputs> {
        Ok(Outputs {
            clock,
            logger: node.logger().to_owned(),
            path: node.create_publisher("~/path", latched())?,
            waypoints: node.create_publisher("~/waypoints", latched())?,
            plan: node.create_publisher("~/plan", latched())?,
            markers: node.create_publisher("~/markers", latched())?,
            status: node.create_publisher("~/status", latched())?,
            progress: node.create_publisher("~/progress", latched())?,
            last_status: msg::Status::default(),
            showing: false,
        })
    }

    pub fn inform(&self, text: &str) {
        r2r::log_info!(&self.logger, "{}", safe_for_c(text));
    }

    pub fn warn(&self, text: &str) {
        r2r::log_warn!(&self.logger, "{}", safe_for_c(text));
    }

    fn send<T: WrappedTypesupport + 'static>(&self, publisher: &Publisher<T>, message: &T) {
        if let Err(error) = publisher.publish(message) {
            self.warn(&format!("a message could not be published: {error}"));
        }
    }

    /// A wait that goes on is published only once.
    pub fn status(&mut self, mut status: msg::Status) {
        (status.message, status.task_name) = (safe_for_c(&status.message), safe_for_c(&status.task_name));
        if status.state == WAITING && status == self.last_status {
            return;
        }
        self.last_status = status.clone();
        match &*status.state {
            FAILED => self.warn(&status.message),
            SOLVING => {}
            _ => self.inform(&status.message),
        }
        status.header = plan_message::header("", self.clock.now());
        self.send(&self.status, &status);
    }

    pub fn progress(&self, progress: &msg::Progress) {
        self.send(&self.progress, progress);
    }

    pub fn is_waiting(&self) -> bool {
        self.last_status.state == WAITING
    }

    pub fn last_message(&self) -> &str {
        &self.last_status.message
    }

    /// Publishes an answer, and then its status. `zero` is the ROS time of the mission's start.
    pub fn show(&mut self, answer: &Answer, scene: Option<&Scene>, frame: &str, zero: Duration, elapsed: Duration) {
        let message = plan_message::of_answer(answer, scene, frame, zero);
        let drawn = scene.map(|scene| markers::of_scene(scene, plan_message::shown(answer), &headline(answer), frame));
        self.publish(&message, &drawn.unwrap_or_else(|| markers::cleared(frame)), scene.is_some());
        self.showing = true;
        let detail = answer.conflict().map(|_| format!("\n{}", message.message)).unwrap_or_default();
        self.status(msg::Status {
            state: if answer.plan().is_some() { DONE } else { FAILED }.into(),
            message: headline(answer) + &detail,
            task_name: message.task_name,
            best: answer.plan().map(|plan| plan.makespan.seconds()).into_iter().collect(),
            lower_bound: message.lower_bound,
            elapsed: elapsed.as_secs_f64(),
            conflict: message.conflict,
            ..Default::default()
        });
    }

    /// Takes the latched route away, if there is one.
    pub fn withdraw(&mut self, frame: &str, task_name: &str, why: &str) {
        if self.showing {
            self.refuse(frame, task_name, why);
            self.showing = false;
        }
    }

    /// Answers a task with no route.
    pub fn refuse(&mut self, frame: &str, task_name: &str, why: &str) {
        let message = plan_message::without_route(plan_message::header(frame, self.clock.now()), task_name, why);
        self.publish(&message, &markers::cleared(frame), false);
        self.showing = true;
    }

    /// The plan goes last, so that whoever has it can count on the rest.
    fn publish(&self, plan: &msg::Plan, markers: &MarkerArray, has_poses: bool) {
        let poses = plan.legs.iter().flat_map(|leg| leg.path.poses.iter().cloned()).collect();
        self.send(&self.path, &Path { header: plan.header.clone(), poses });
        let poses = plan.events.iter().filter(|_| has_poses).map(|event| event.pose.clone()).collect();
        self.send(&self.waypoints, &PoseArray { header: plan.header.clone(), poses });
        self.send(&self.markers, markers);
        self.send(&self.plan, plan);
    }
}
