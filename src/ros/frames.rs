//! The robot's position from the latest transforms, as r2r has no tf2.

use std::collections::HashMap;

use nalgebra::{Isometry3, Point3, Quaternion, Translation3, UnitQuaternion};
use r2r::geometry_msgs::msg::{self, PoseWithCovarianceStamped};
use r2r::tf2_msgs::msg::TFMessage;

/// More than any real tree has; it ends a cycle.
const DEEPEST: usize = 100;

#[derive(Default)]
pub struct Frames {
    /// Each frame's parent, and its pose there.
    parents: HashMap<String, (String, Isometry3<f64>)>,
    pub initial_pose: Option<PoseWithCovarianceStamped>,
}

pub fn bare(frame: &str) -> &str {
    frame.trim_start_matches('/')
}

impl Frames {
    /// Like tf2, it ignores a transform that is not finite.
    pub fn add(&mut self, message: TFMessage) {
        for stamped in message.transforms {
            let msg::Transform { translation: t, rotation: r } = stamped.transform;
            let rotation = UnitQuaternion::try_new(Quaternion::new(r.w, r.x, r.y, r.z), 1e-6);
            if let Some(rotation) = rotation.filter(|_| (t.x + t.y + t.z + r.x + r.y + r.z + r.w).is_finite()) {
                let pose = Isometry3::from_parts(Translation3::new(t.x, t.y, t.z), rotation);
                self.parents.insert(
                    bare(&stamped.child_frame_id).to_owned(),
                    (bare(&stamped.header.frame_id).to_owned(), pose),
                );
            }
        }
    }

    /// A frame and each of its ancestors, with the frame's pose there.
    fn ancestors<'a>(&'a self, frame: &'a str) -> impl Iterator<Item = (&'a str, Isometry3<f64>)> {
        let up = |(frame, pose): &(&str, Isometry3<f64>)| {
            self.parents.get(*frame).map(|(parent, step)| (&**parent, step * pose))
        };
        std::iter::successors(Some((bare(frame), Isometry3::identity())), up).take(DEEPEST)
    }

    fn locate(&self, point: Point3<f64>, from: &str, target: &str) -> Option<[f64; 2]> {
        let common = |(ancestor, pose): (&str, Isometry3<f64>)| {
            Some(self.ancestors(target).find(|(other, _)| *other == ancestor)?.1.inverse() * pose)
        };
        let point = self.ancestors(from).find_map(common)? * point;
        Some([point.x, point.y])
    }

    /// From tf if it can be, and else from the last `initialpose`.
    pub fn robot(&self, map_frame: &str, base_frame: &str) -> Option<[f64; 2]> {
        self.locate(Point3::origin(), base_frame, map_frame).or_else(|| {
            let PoseWithCovarianceStamped { header, pose } = self.initial_pose.as_ref()?;
            let (msg::Point { x, y, z }, frame) =
                (pose.pose.position.clone(), if header.frame_id.is_empty() { map_frame } else { &header.frame_id });
            self.locate(Point3::new(x, y, z), frame, map_frame)
        })
    }
}
