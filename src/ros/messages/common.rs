//! Headers, poses, texts and numbers as ROS has them.

use std::time::Duration;

use ctpo_planner::{Load, Miss, Time};
use r2r::ctpo_planner::msg;
use r2r::geometry_msgs::msg::{Point, Pose, Quaternion};
use r2r::std_msgs::msg::Header;

pub fn header(frame: &str, stamp: Duration) -> Header {
    Header { stamp: r2r::Clock::to_builtin_time(&stamp), frame_id: frame.to_owned() }
}

/// A stamp before the epoch counts as zero.
pub fn duration_of(stamp: &r2r::builtin_interfaces::msg::Time) -> Duration {
    u64::try_from(stamp.sec).map_or(Duration::ZERO, |seconds| Duration::new(seconds, stamp.nanosec))
}

/// A frame's name without the leading slash that ROS 1 gave it.
pub fn bare_frame(frame: &str) -> &str {
    frame.trim_start_matches('/')
}

/// Refuses `what` if it names a frame, and that is not the map's.
pub fn check_frame(what: &str, frame: &str, map_frame: &str) -> Result<(), String> {
    let frame = bare_frame(frame);
    if !frame.is_empty() && frame != map_frame {
        return Err(format!("{what} is in frame '{frame}', but the map is in '{map_frame}'"));
    }
    Ok(())
}

pub fn pose([x, y, heading]: [f64; 3]) -> Pose {
    Pose { position: Point { x, y, z: 0.0 }, orientation: orientation(heading) }
}

pub fn orientation(heading: f64) -> Quaternion {
    let half = heading / 2.0;
    Quaternion { x: 0.0, y: 0.0, z: half.sin(), w: half.cos() }
}

pub fn loads(loads: &[Load]) -> Vec<msg::Load> {
    loads.iter().map(|load| msg::Load { kind: ros_text(&load.kind), amount: load.amount }).collect()
}

pub fn miss(miss: &Miss) -> msg::Miss {
    msg::Miss { text: ros_text(&miss.text), line: miss.line.unwrap_or(0), by: miss.by.unwrap_or_default().seconds() }
}

pub fn slack_seconds(slack: Option<Time>) -> f64 {
    slack.map_or(f64::INFINITY, Time::seconds)
}

/// ROS's strings end at a NUL, on which r2r panics. Every text that a user had a hand in goes through this.
pub fn ros_text(text: &str) -> String {
    text.replace('\0', "\\0")
}

pub fn ros_texts(texts: &[String]) -> Vec<String> {
    texts.iter().map(|text| ros_text(text)).collect()
}

/// The shortest decimal that gives the float, so that a map plans the same from a topic as from its file.
pub fn widen(value: f32) -> f64 {
    value.to_string().parse().unwrap_or(f64::NAN)
}
