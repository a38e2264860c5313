//! The robot's position from the latest transforms, as r2r has no tf2.

use std::collections::HashMap;

use nalgebra::{Isometry3, Point3, Quaternion, Translation3, UnitQuaternion};
use r2r::geometry_msgs::msg::{PoseWithCovarianceStamped, Transform};
use r2r::tf2_msgs::msg::TFMessage;
use r2r::{Node, QosProfile};
use tokio::sync::watch;

use crate::inputs::streams::drain;
use crate::messages::common::bare_frame;
use crate::qos::latched;

/// More than any real tree has; it ends a cycle.
const DEEPEST_TREE: usize = 100;
/// As in tf2's own listener.
const TF_QUEUE_DEPTH: usize = 100;
/// A quaternion shorter than this has no direction.
const LEAST_NORM: f64 = 1e-6;

#[derive(Default)]
pub struct Frames {
    /// For each frame, its pose in its parent.
    parents: HashMap<String, PoseIn>,
    initial_pose: Option<PoseWithCovarianceStamped>,
}

#[derive(Clone)]
struct PoseIn {
    frame: String,
    pose: Isometry3<f64>,
}

impl Frames {
    /// Follows `/tf`, `/tf_static` and `initialpose`.
    pub fn listen(node: &mut Node) -> r2r::Result<watch::Receiver<Frames>> {
        let (sender, latest) = watch::channel(Frames::default());
        for (topic, profile) in [("/tf", QosProfile::default()), ("/tf_static", latched())] {
            let sender = sender.clone();
            let messages = node.subscribe(topic, profile.keep_last(TF_QUEUE_DEPTH))?;
            drain(messages, move |message| sender.send_modify(|frames| frames.add(message)));
        }
        let poses = node.subscribe("initialpose", QosProfile::default())?;
        drain(poses, move |pose| sender.send_modify(|frames| frames.initial_pose = Some(pose)));
        Ok(latest)
    }

    /// From tf if it can be, and else from the last `initialpose`.
    pub fn robot_position(&self, map_frame: &str, base_frame: &str) -> Option<[f64; 2]> {
        if let Some(position) = self.locate(Point3::origin(), base_frame, map_frame) {
            return Some(position);
        }
        let PoseWithCovarianceStamped { header, pose } = self.initial_pose.as_ref()?;
        let frame = if header.frame_id.is_empty() { map_frame } else { &header.frame_id };
        let position = &pose.pose.position;
        self.locate(Point3::new(position.x, position.y, position.z), frame, map_frame)
    }

    fn add(&mut self, message: TFMessage) {
        for stamped in message.transforms {
            if let Some(pose) = isometry(&stamped.transform) {
                let frame = bare_frame(&stamped.header.frame_id).to_owned();
                self.parents.insert(bare_frame(&stamped.child_frame_id).to_owned(), PoseIn { frame, pose });
            }
        }
    }

    /// A frame's pose in itself, and then in each of its ancestors.
    fn lineage(&self, frame: &str) -> Vec<PoseIn> {
        let itself = PoseIn { frame: bare_frame(frame).to_owned(), pose: Isometry3::identity() };
        let in_parent = |child: &PoseIn| {
            let parent = self.parents.get(&child.frame)?;
            Some(PoseIn { frame: parent.frame.clone(), pose: parent.pose * child.pose })
        };
        std::iter::successors(Some(itself), in_parent).take(DEEPEST_TREE).collect()
    }

    /// Where a point of the frame `from` lies in the frame `to`, by way of their nearest common ancestor.
    fn locate(&self, point: Point3<f64>, from: &str, to: &str) -> Option<[f64; 2]> {
        let targets = self.lineage(to);
        for source in self.lineage(from) {
            if let Some(target) = targets.iter().find(|target| target.frame == source.frame) {
                let located = target.pose.inverse() * source.pose * point;
                return Some([located.x, located.y]);
            }
        }
        None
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
