//! An OccupancyGrid as a map.

use ctpo_planner::{Error, Map};
use r2r::geometry_msgs::msg::Quaternion;
use r2r::nav_msgs::msg::OccupancyGrid;

use crate::messages::common::widen;

pub fn to_map(OccupancyGrid { info, data, .. }: OccupancyGrid) -> Result<Map, Error> {
    let origin = [info.origin.position.x, info.origin.position.y, yaw(&info.origin.orientation)];
    Map::new(info.width as usize, info.height as usize, widen(info.resolution), origin, data)
}

/// The quaternion need not be of unit length, and one that is all zeros gives 0.
fn yaw(&Quaternion { x, y, z, w }: &Quaternion) -> f64 {
    (2.0 * (w * z + x * y)).atan2(w * w + x * x - y * y - z * z)
}
