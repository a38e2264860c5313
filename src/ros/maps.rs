//! The map and its masks as they stand, and the planner that they make.

use ctpo_planner::{Map, Planner, SpeedMask};
use r2r::nav_msgs::msg::OccupancyGrid;

use crate::frames::bare;
use crate::parameters::{Parameters, SpeedScale};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layer {
    Map,
    Keepout,
    Speed,
}

pub enum Update {
    Grid(Layer, Box<OccupancyGrid>),
    #[cfg(feature = "map_msgs")]
    Patch(r2r::map_msgs::msg::OccupancyGridUpdate),
    #[cfg(feature = "nav2_msgs")]
    SpeedInfo(r2r::nav2_msgs::msg::CostmapFilterInfo),
}

#[derive(Default)]
pub struct Maps {
    pub map: Option<Map>,
    frame: Option<String>,
    keepout: Option<Map>,
    speed: Option<Map>,
    /// From Nav2's filter info, in place of the parameters.
    speed_scale: Option<SpeedScale>,
    /// Its clones share what has been worked out about the map.
    planner: Planner,
}

impl Maps {
    pub fn from_files(parameters: &Parameters) -> Result<Maps, ctpo_planner::Error> {
        let [keepout, speed] = [&parameters.keepout_file, &parameters.speed_mask_file]
            .map(|file| file.as_ref().map(Map::from_file).transpose());
        Ok(Maps { keepout: keepout?, speed: speed?, ..Maps::default() })
    }

    pub fn frame<'a>(&'a self, parameters: &'a Parameters) -> &'a str {
        self.frame.as_deref().unwrap_or(bare(&parameters.map_frame))
    }

    /// An update that is refused changes nothing.
    pub fn apply(&mut self, update: Update, parameters: &Parameters) -> Result<(), String> {
        match update {
            Update::Grid(Layer::Map, grid) => {
                let frame = Some(bare(&grid.header.frame_id).to_owned()).filter(|frame| !frame.is_empty());
                (self.map, self.frame) = (Some(read(*grid)?), frame);
            }
            Update::Grid(layer, grid) => {
                let (frame, expected) = (bare(&grid.header.frame_id), self.frame(parameters));
                if !frame.is_empty() && frame != expected && self.map.is_some() {
                    return Err(format!("a mask is in frame '{frame}', but the map is in '{expected}'"));
                }
                *(if layer == Layer::Keepout { &mut self.keepout } else { &mut self.speed }) =
                    Some(read(*grid).map_err(|problem| format!("a mask: {problem}"))?);
            }
            #[cfg(feature = "map_msgs")]
            Update::Patch(patch) => {
                let size = [patch.width as usize, patch.height as usize];
                let patched = self
                    .map
                    .as_ref()
                    .map(|map| ctpo_planner::internal::patched(map, (patch.x, patch.y), size, &patch.data));
                self.map = patched.transpose().map_err(|error| error.to_string())?;
            }
            #[cfg(feature = "nav2_msgs")]
            Update::SpeedInfo(info) => {
                if !matches!(info.type_, 1 | 2) || !(info.base + info.multiplier).is_finite() {
                    return Err(
                        "the speed filter's info must have type 1 or 2, and a finite base and multiplier".into()
                    );
                }
                self.speed_scale = Some(SpeedScale {
                    base: widen(info.base),
                    multiplier: widen(info.multiplier),
                    absolute: info.type_ == 2,
                });
            }
        }
        Ok(())
    }

    pub fn planner(&self, parameters: &Parameters) -> Planner {
        let mut planner = self.planner.clone();
        let set_map = if parameters.map_is_costmap { Planner::set_costmap } else { Planner::set_map };
        self.map.iter().for_each(|map| set_map(&mut planner, map.clone()));
        let scale = self.speed_scale.unwrap_or(parameters.speed_scale);
        let limits = if scale.absolute { SpeedMask::absolute } else { SpeedMask::percent };
        planner.set_speed_mask(self.speed.clone().map(|mask| limits(mask, scale.base, scale.multiplier)));
        planner.set_keepout_mask(self.keepout.clone());
        planner.set_occupied_threshold(parameters.occupied_threshold);
        planner.set_robot(parameters.robot.clone());
        planner
    }
}

/// The shortest decimal that gives the float, so that a map plans the same from a topic as from its file.
fn widen(value: f32) -> f64 {
    value.to_string().parse().unwrap_or(f64::NAN)
}

fn read(grid: OccupancyGrid) -> Result<Map, String> {
    let (info, origin) = (&grid.info, &grid.info.origin);
    let q = &origin.orientation;
    let yaw = (2.0 * (q.w * q.z + q.x * q.y)).atan2(q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z);
    let origin = [origin.position.x, origin.position.y, yaw];
    Map::new(info.width as usize, info.height as usize, widen(info.resolution), origin, grid.data)
        .map_err(|error| error.to_string())
}
