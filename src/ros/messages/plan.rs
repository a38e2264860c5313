//! An answer as a Plan message.

use std::time::Duration;

use ctpo_planner::render::{Scene, conflict_text, headline};
use ctpo_planner::{Answer, ConflictMember, Leg, Plan, PlannedEvent, SkippedEvent, Time};
use r2r::ctpo_planner::msg;
use r2r::geometry_msgs::msg::{Pose, PoseStamped};
use r2r::nav_msgs::msg::Path;
use r2r::std_msgs::msg::Header;

use crate::messages::common::{header, loads, miss, orientation, pose, ros_text, ros_texts, slack_seconds};

/// Where and when a plan lies in ROS's terms.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub frame: &'a str,
    /// The ROS time of the mission's time 0.
    pub began: Duration,
}

impl Origin<'_> {
    fn header_at(self, time: Time) -> Header {
        header(self.frame, self.began + Duration::from_secs_f64(time.seconds().max(0.0)))
    }
}

/// A message that holds no route, and says why.
pub fn without_route(origin: Origin<'_>, task_name: &str, why: &str) -> msg::Plan {
    msg::Plan {
        header: origin.header_at(Time::ZERO),
        task_name: ros_text(task_name),
        status: "unknown".into(),
        message: ros_text(why),
        ..Default::default()
    }
}

/// Without a scene, as for a task on a graph, it has times but no poses.
pub fn of_answer(answer: &Answer, scene: Option<&Scene>, origin: Origin<'_>) -> msg::Plan {
    let mut message = without_route(origin, &answer.task, explanation(answer).trim_end());
    message.status = answer.status().into();
    message.lower_bound = answer.lower_bound().unwrap_or_default().seconds();
    message.warnings = answer.warnings.iter().map(|warning| ros_text(&warning.to_string())).collect();
    if let Some(conflict) = answer.conflict() {
        message.conflict = conflict.members.iter().map(conflict_member).collect();
        message.missed = conflict.missed.iter().map(miss).collect();
    }
    if let Some(plan) = answer.plan_or_least_late() {
        message.makespan = plan.makespan.seconds();
        message.tolerated_slowdown = plan.tolerated_slowdown.unwrap_or(f64::INFINITY);
        message.regions = ros_texts(&plan.regions);
        message.worth = plan.worth;
        message.chosen = ros_texts(&plan.chosen);
        message.starts_at = plan.time_of_day(Time::ZERO).unwrap_or_default();
        message.skipped = plan.skipped.iter().map(skipped_event).collect();
        add_route(&mut message, plan, scene, origin);
    }
    message
}

/// Empty for a plan that is proven optimal.
fn explanation(answer: &Answer) -> String {
    match answer.conflict() {
        Some(conflict) => conflict_text(conflict),
        None if answer.stop().is_some() => headline(answer),
        None => String::new(),
    }
}

fn add_route(message: &mut msg::Plan, plan: &Plan, scene: Option<&Scene>, origin: Origin<'_>) {
    let mut heading = 0.0;
    for (index, leg) in plan.legs.iter().enumerate() {
        let mut poses = match scene {
            Some(scene) => stamped_poses(scene, leg, &mut heading, origin),
            None => Vec::new(),
        };
        if let Some(event) = plan.events.get(index) {
            if let (Some(last), Some(wanted)) = (poses.last_mut(), event.heading) {
                last.pose.orientation = orientation(wanted);
                heading = wanted;
            }
            let pose = poses.last().map(|last| last.pose.clone()).unwrap_or_default();
            message.events.push(planned_event(event, pose));
        }
        message.legs.push(msg::Leg {
            to: ros_text(leg.to.as_deref().unwrap_or_default()),
            depart: leg.depart.seconds(),
            arrive: leg.arrive.seconds(),
            path: Path { header: origin.header_at(Time::ZERO), poses },
        });
    }
}

/// `heading` carries the robot's last heading from leg to leg.
fn stamped_poses(scene: &Scene, leg: &Leg, heading: &mut f64, origin: Origin<'_>) -> Vec<PoseStamped> {
    let points = leg.coordinates();
    let mut poses = Vec::new();
    for (index, time) in scene.times(leg).into_iter().enumerate() {
        let [x, y] = points[index];
        if let Some([next_x, next_y]) = points.get(index + 1) {
            *heading = (next_y - y).atan2(next_x - x);
        }
        poses.push(PoseStamped { header: origin.header_at(time), pose: pose([x, y, *heading]) });
    }
    poses
}

fn planned_event(event: &PlannedEvent, pose: Pose) -> msg::PlannedEvent {
    msg::PlannedEvent {
        name: ros_text(&event.name),
        pose,
        start: event.start.seconds(),
        end: event.end.seconds(),
        slack: slack_seconds(event.slack),
        binding: event.binding.iter().map(|constraint| ros_text(&constraint.text)).collect(),
        reason: event.trigger.as_ref().map(|trigger| ros_text(&trigger.text)).unwrap_or_default(),
        aboard: loads(&event.aboard),
        starts_at: event.starts_at.clone().unwrap_or_default(),
        ends_at: event.ends_at.clone().unwrap_or_default(),
    }
}

fn skipped_event(event: &SkippedEvent) -> msg::SkippedEvent {
    msg::SkippedEvent { name: ros_text(&event.name), reason: ros_text(&event.reason) }
}

fn conflict_member(member: &ConflictMember) -> msg::Conflict {
    msg::Conflict {
        text: ros_text(&member.text),
        line: member.line.unwrap_or(0),
        loosen_by: member.loosen_by.map(Time::seconds).into_iter().collect(),
        cause: ros_text(member.cause.as_deref().unwrap_or_default()),
        events: ros_texts(&member.events),
    }
}
