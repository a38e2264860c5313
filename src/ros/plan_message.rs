//! Answers as ROS messages.

use std::time::Duration;

use ctpo_planner::internal::{Scene, conflict_text, headline, safe_for_c};
use ctpo_planner::{Answer, Leg, Plan, Time, Waypoint};
use r2r::ctpo_planner::msg;
use r2r::geometry_msgs::msg::{Point, Pose, PoseStamped, Quaternion};
use r2r::nav_msgs::msg::Path;
use r2r::std_msgs::msg::Header;

pub fn header(frame: &str, stamp: Duration) -> Header {
    Header { stamp: r2r::Clock::to_builtin_time(&stamp), frame_id: frame.to_owned() }
}

pub fn pose([x, y, heading]: [f64; 3]) -> Pose {
    let (z, w) = (heading / 2.0).sin_cos();
    Pose { position: Point { x, y, z: 0.0 }, orientation: Quaternion { x: 0.0, y: 0.0, z, w } }
}

pub fn slack(slack: Option<Time>) -> f64 {
    slack.map_or(f64::INFINITY, Time::seconds)
}

/// A message that holds no route, and says why.
pub fn without_route(header: Header, task_name: &str, message: &str) -> msg::Plan {
    msg::Plan {
        header,
        task_name: safe_for_c(task_name),
        status: "unknown".into(),
        message: safe_for_c(message),
        ..Default::default()
    }
}

/// The plan that an answer shows: its valid one or, for a mission that is late, the least late.
pub fn shown(answer: &Answer) -> Option<&Plan> {
    answer.plan().or_else(|| answer.conflict()?.least_late.as_ref())
}

/// `zero` is the ROS time of the mission's start.
pub fn of_answer(answer: &Answer, scene: Option<&Scene>, frame: &str, zero: Duration) -> msg::Plan {
    let conflict = answer.conflict();
    let member = |member: &ctpo_planner::ConflictMember| msg::Conflict {
        text: safe_for_c(&member.text),
        line: member.line.unwrap_or(0),
        loosen_by: member.loosen_by.map(Time::seconds).into_iter().collect(),
    };
    let why = conflict.map(conflict_text).or_else(|| answer.stop().map(|_| headline(answer))).unwrap_or_default();
    let mut message = msg::Plan {
        status: answer.status().into(),
        lower_bound: answer.lower_bound().unwrap_or_default().seconds(),
        conflict: conflict.iter().flat_map(|conflict| &conflict.members).map(member).collect(),
        warnings: answer.warnings.iter().map(ToString::to_string).collect(),
        ..without_route(header(frame, zero), &answer.task, why.trim_end())
    };
    let Some(plan) = shown(answer) else { return message };
    let mut heading = 0.0;
    for (index, leg) in plan.legs.iter().enumerate() {
        let event = plan.events.get(index);
        let mut poses = scene.map(|scene| stamped_poses(scene, leg, &mut heading, frame, zero)).unwrap_or_default();
        if let (Some(last), Some(wanted)) = (poses.last_mut(), event.and_then(|event| event.heading)) {
            (last.pose.orientation, heading) = (pose([0.0, 0.0, wanted]).orientation, wanted);
        }
        message.events.extend(event.map(|event| msg::PlannedEvent {
            name: safe_for_c(&event.name),
            pose: poses.last().map(|last| last.pose.clone()).unwrap_or_default(),
            start: event.start.seconds(),
            end: event.end.seconds(),
            slack: slack(event.slack),
            binding: event.binding.iter().map(|bound| safe_for_c(&bound.text)).collect(),
            reason: event.trigger.as_ref().map(|trigger| safe_for_c(&trigger.text)).unwrap_or_default(),
        }));
        let (to, path) =
            (safe_for_c(leg.to.as_deref().unwrap_or_default()), Path { header: header(frame, zero), poses });
        message.legs.push(msg::Leg { to, depart: leg.depart.seconds(), arrive: leg.arrive.seconds(), path });
    }
    message.makespan = plan.makespan.seconds();
    message.regions = plan.regions.iter().map(|name| safe_for_c(name)).collect();
    message.skipped = plan
        .skipped
        .iter()
        .map(|event| msg::SkippedEvent { name: safe_for_c(&event.name), reason: safe_for_c(&event.reason) })
        .collect();
    message
}

/// `heading` carries the robot's last heading from leg to leg.
fn stamped_poses(scene: &Scene, leg: &Leg, heading: &mut f64, frame: &str, zero: Duration) -> Vec<PoseStamped> {
    let points: Vec<[f64; 2]> = leg.path.iter().filter_map(Waypoint::point).collect();
    let stamped = |(index, time): (usize, Time)| {
        let [x, y] = points[index];
        *heading = points.get(index + 1).map_or(*heading, |next| (next[1] - y).atan2(next[0] - x));
        PoseStamped {
            header: header(frame, zero + Duration::from_secs_f64(time.seconds().max(0.0))),
            pose: pose([x, y, *heading]),
        }
    };
    scene.times(leg).into_iter().enumerate().map(stamped).collect()
}
