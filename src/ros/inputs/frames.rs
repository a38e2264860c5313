//! The robot's position from the latest transforms, as r2r has no tf2.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use nalgebra::{Isometry3, Point3, Quaternion, Translation3, UnitQuaternion};
use r2r::QosProfile;
use r2r::geometry_msgs::msg::{PoseWithCovarianceStamped, Transform};
use r2r::tf2_msgs::msg::TFMessage;
use tokio::sync::watch;

use crate::inputs::clock::Clock;
use crate::inputs::ports::Ports;
use crate::messages::common::{bare_frame, duration_of};
use crate::qos::latched;

/// More than any real tree has; it ends a cycle.
const DEEPEST_TREE: usize = 100;
/// As in tf2's own listener.
const TF_QUEUE_DEPTH: usize = 100;
/// A quaternion shorter than this has no direction.
const LEAST_NORM: f64 = 1e-6;

#[derive(Default)]
pub struct Frames {
    /// For each frame, its link to its parent.
    links: HashMap<String, Link>,
    initial_pose: Option<(PoseWithCovarianceStamped, Instant)>,
}

struct Link {
    parent: String,
    pose: Isometry3<f64>,
    /// `None` for a static transform.
    update: Option<Update>,
}

/// When a transform came.
#[derive(Clone, Copy)]
struct Update {
    /// By the node's ROS clock, and by the machine's own.
    heard: Duration,
    instant: Instant,
    /// Zero if its sender gives none.
    stamp: Duration,
}

/// Where a point of one frame lies in another, and the transforms on the way that are not static.
struct Located<'a> {
    position: [f64; 2],
    /// The direction of the first frame's x axis, in radians.
    heading: f64,
    moving_links: Vec<(&'a str, &'a Link, Update)>,
}

/// The frames that the robot's position is given by.
#[derive(Clone, Copy)]
pub struct FrameNames<'a> {
    pub map: &'a str,
    pub base: &'a str,
}

impl Update {
    /// A stamp may lie ahead, as AMCL's do. A transform that was heard before the clock was set back counts as old.
    fn age(self, now: Duration) -> Duration {
        let by_stamp = if self.stamp.is_zero() { Duration::ZERO } else { now.saturating_sub(self.stamp) };
        now.abs_diff(self.heard).max(by_stamp)
    }
}

impl Frames {
    /// Follows `/tf`, `/tf_static` and `initialpose`.
    pub fn listen(ports: &mut Ports, clock: Clock) -> r2r::Result<watch::Receiver<Frames>> {
        let (sender, latest) = watch::channel(Frames::default());
        let moving = sender.clone();
        ports.subscribe("/tf", QosProfile::default().keep_last(TF_QUEUE_DEPTH), move |message| {
            moving.send_modify(|frames| frames.add(message, Some(clock.now())));
        })?;
        // Each is sent only once, and those of all broadcasters come together when the node starts.
        let fixed = sender.clone();
        ports.subscribe("/tf_static", latched().keep_all(), move |message| {
            fixed.send_modify(|frames| frames.add(message, None));
        })?;
        ports.subscribe("initialpose", QosProfile::default(), move |pose| {
            sender.send_modify(|frames| frames.initial_pose = Some((pose, Instant::now())));
        })?;
        Ok(latest)
    }

    /// Good enough to plan from: by tf or by `initialpose`, whichever was heard last.
    pub fn last_known_position(&self, names: FrameNames<'_>) -> Option<[f64; 2]> {
        let by_tf = self.locate(Point3::origin(), names.base, names.map);
        let by_hand = self.initial_pose.as_ref().filter(|(_, given)| {
            by_tf.as_ref().is_none_or(|by_tf| by_tf.moving_links.iter().any(|(_, _, update)| update.instant < *given))
        });
        let by_hand = by_hand.and_then(|(PoseWithCovarianceStamped { header, pose }, _)| {
            let frame = if header.frame_id.is_empty() { names.map } else { &header.frame_id };
            let position = &pose.pose.position;
            self.locate(Point3::new(position.x, position.y, position.z), frame, names.map)
        });
        by_hand.or(by_tf).map(|located| located.position)
    }

    /// Good enough to drive on: by transforms that keep coming. Otherwise it says what is wrong with them.
    pub fn live_position(&self, names: FrameNames<'_>, now: Duration, timeout: Duration) -> Result<[f64; 2], String> {
        let FrameNames { map, base } = names;
        let Some(located) = self.locate(Point3::origin(), base, map) else {
            return Err(format!("there is no tf from {map} to {base}"));
        };
        if located.moving_links.is_empty() {
            return Err(format!("tf from {map} to {base} is static, so it cannot follow the robot; check base_frame"));
        }
        match located.moving_links.iter().find(|(_, _, update)| update.age(now) > timeout) {
            Some((child, link, update)) if now.abs_diff(update.heard) > timeout => {
                Err(format!("tf from {} to {child} has stopped coming", link.parent))
            }
            Some((child, link, _)) => {
                Err(format!("tf from {} to {child} has old stamps; check use_sim_time and the clocks", link.parent))
            }
            None => Ok(located.position),
        }
    }

    /// The direction that the robot faces by the latest transforms, in radians.
    pub fn heading(&self, names: FrameNames<'_>) -> Option<f64> {
        Some(self.locate(Point3::origin(), names.base, names.map)?.heading)
    }

    /// `heard` is `None` for static transforms. Like tf2, it ignores one that does not name two different frames.
    fn add(&mut self, message: TFMessage, heard: Option<Duration>) {
        for stamped in message.transforms {
            let parent = bare_frame(&stamped.header.frame_id);
            let child = bare_frame(&stamped.child_frame_id);
            let names_two_frames = !parent.is_empty() && !child.is_empty() && parent != child;
            if let Some(pose) = isometry(&stamped.transform).filter(|_| names_two_frames) {
                let stamp = duration_of(&stamped.header.stamp);
                let update = heard.map(|heard| Update { heard, instant: Instant::now(), stamp });
                self.links.insert(child.to_owned(), Link { parent: parent.to_owned(), pose, update });
            }
        }
    }

    /// A frame, and then each of its ancestors.
    fn lineage<'a>(&'a self, frame: &'a str) -> Vec<&'a str> {
        let parent = |child: &&str| self.links.get(*child).map(|link| link.parent.as_str());
        std::iter::successors(Some(bare_frame(frame)), parent).take(DEEPEST_TREE).collect()
    }

    /// By way of the nearest common ancestor of the two frames.
    fn locate<'a>(&'a self, point: Point3<f64>, from: &'a str, to: &'a str) -> Option<Located<'a>> {
        let sources = self.lineage(from);
        let targets = self.lineage(to);
        let ancestor = *sources.iter().find(|frame| targets.contains(frame))?;
        let mut moving_links = Vec::new();
        let mut pose_in_ancestor = |lineage: Vec<&'a str>| {
            let mut pose = Isometry3::identity();
            for child in lineage.into_iter().take_while(|&frame| frame != ancestor) {
                let link = &self.links[child];
                pose = link.pose * pose;
                moving_links.extend(link.update.map(|update| (child, link, update)));
            }
            pose
        };
        let pose = pose_in_ancestor(targets).inverse() * pose_in_ancestor(sources);
        let located = pose * point;
        let (_, _, heading) = pose.rotation.euler_angles();
        Some(Located { position: [located.x, located.y], heading, moving_links })
    }
}

/// Like tf2, it ignores a transform that is not finite.
fn isometry(Transform { translation, rotation }: &Transform) -> Option<Isometry3<f64>> {
    let translation = Translation3::new(translation.x, translation.y, translation.z);
    let rotation = Quaternion::new(rotation.w, rotation.x, rotation.y, rotation.z);
    if !translation.vector.iter().chain(&rotation.coords).all(|number| number.is_finite()) {
        return None;
    }
    Some(Isometry3::from_parts(translation, UnitQuaternion::try_new(rotation, LEAST_NORM)?))
}
