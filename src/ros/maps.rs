//! The map and its masks as they stand, and the planner that they make.

use std::path::Path;

use ctpo_planner::{Error, Map, Planner, RouteGraph, SpeedMask};
use r2r::nav_msgs::msg::OccupancyGrid;

use crate::messages::common::{bare_frame, check_frame};
use crate::messages::grid::to_map;
use crate::parameters::values::{Parameters, SpeedScale};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layer {
    Map,
    Keepout,
    Speed,
}

pub enum MapUpdate {
    Grid(Layer, Box<OccupancyGrid>),
    #[cfg(feature = "map_msgs")]
    Patch(r2r::map_msgs::msg::OccupancyGridUpdate),
    #[cfg(feature = "nav2_msgs")]
    SpeedInfo(r2r::nav2_msgs::msg::CostmapFilterInfo),
    /// A mask that should come cannot.
    #[cfg(feature = "nav2_msgs")]
    Unusable(String),
}

#[derive(Default)]
pub struct Maps {
    map: Option<Map>,
    /// The map's own, if it gave one.
    frame: Option<String>,
    keepout_mask: Option<Mask>,
    speed_mask: Option<Mask>,
    /// From Nav2's filter info, in place of the parameters.
    speed_scale: Option<SpeedScale>,
    /// Its clones share what has been worked out about the map.
    planner: Planner,
}

#[derive(Clone)]
struct Mask {
    cells: Map,
    /// Empty if it names none.
    frame: String,
}

impl Maps {
    pub fn from_files(parameters: &Parameters) -> Result<Maps, Error> {
        let read = |file: Option<&Path>| {
            file.map(|file| Ok(Mask { cells: Map::from_file(file)?, frame: String::new() })).transpose()
        };
        let mut planner = Planner::new();
        planner.set_route_graph(parameters.graph_file.as_ref().map(RouteGraph::from_file).transpose()?);
        Ok(Maps {
            planner,
            keepout_mask: read(parameters.keepout_file.as_deref())?,
            speed_mask: read(parameters.speed_mask_file.as_deref())?,
            ..Maps::default()
        })
    }

    pub fn has_map(&self) -> bool {
        self.map.is_some()
    }

    pub fn frame<'a>(&'a self, parameters: &'a Parameters) -> &'a str {
        self.frame.as_deref().unwrap_or(bare_frame(&parameters.map_frame))
    }

    pub fn planner(&self, parameters: &Parameters) -> Planner {
        let mut planner = self.planner.clone();
        match self.map.clone() {
            Some(costmap) if parameters.map_is_costmap => planner.set_costmap(costmap),
            Some(map) => planner.set_map(map),
            None => {}
        }
        let scale = self.speed_scale.unwrap_or(parameters.speed_scale);
        let with_limits = if scale.absolute { SpeedMask::absolute } else { SpeedMask::percent };
        planner
            .set_speed_mask(self.speed_mask.clone().map(|mask| with_limits(mask.cells, scale.base, scale.multiplier)));
        planner.set_keepout_mask(self.keepout_mask.clone().map(|mask| mask.cells));
        planner.set_occupied_threshold(parameters.occupied_threshold);
        planner.set_robot(parameters.robot.clone());
        planner
    }

    /// An update that is refused changes nothing.
    pub fn apply(&mut self, update: MapUpdate, parameters: &Parameters) -> Result<(), String> {
        match update {
            MapUpdate::Grid(Layer::Map, grid) => {
                let frame = bare_frame(&grid.header.frame_id).to_owned();
                self.map = Some(to_map(*grid).map_err(|error| error.to_string())?);
                self.frame = if frame.is_empty() { None } else { Some(frame) };
            }
            MapUpdate::Grid(Layer::Keepout, grid) => self.keepout_mask = Some(self.to_mask(*grid, parameters)?),
            MapUpdate::Grid(Layer::Speed, grid) => self.speed_mask = Some(self.to_mask(*grid, parameters)?),
            #[cfg(feature = "map_msgs")]
            MapUpdate::Patch(patch) => {
                if let Some(map) = &mut self.map {
                    let size = [patch.width as usize, patch.height as usize];
                    *map = map.patched([patch.x, patch.y], size, &patch.data).map_err(|error| error.to_string())?;
                }
            }
            #[cfg(feature = "nav2_msgs")]
            MapUpdate::SpeedInfo(info) => self.speed_scale = Some(to_speed_scale(&info)?),
            #[cfg(feature = "nav2_msgs")]
            MapUpdate::Unusable(problem) => return Err(problem),
        }
        Ok(())
    }

    /// Before there is a map, the mask's frame cannot be judged.
    fn to_mask(&self, grid: OccupancyGrid, parameters: &Parameters) -> Result<Mask, String> {
        let frame = grid.header.frame_id.clone();
        if self.has_map() {
            check_frame("a mask", &frame, self.frame(parameters))?;
        }
        Ok(Mask { cells: to_map(grid).map_err(|error| format!("a mask: {error}"))?, frame })
    }

    /// For masks that came before the map did. It fails if it drops any.
    pub fn drop_masks_in_other_frames(&mut self, parameters: &Parameters) -> Result<(), String> {
        let mut verdict = Ok(());
        if self.has_map() {
            let map_frame = self.frame(parameters).to_owned();
            for mask in [&mut self.keepout_mask, &mut self.speed_mask] {
                if let Some(Err(problem)) = mask.as_ref().map(|mask| check_frame("a mask", &mask.frame, &map_frame)) {
                    *mask = None;
                    verdict = Err(problem);
                }
            }
        }
        verdict
    }
}

#[cfg(feature = "nav2_msgs")]
fn to_speed_scale(info: &r2r::nav2_msgs::msg::CostmapFilterInfo) -> Result<SpeedScale, String> {
    use crate::messages::common::widen;

    // Nav2's types of costmap filter.
    const PERCENT: u8 = 1;
    const ABSOLUTE: u8 = 2;
    if !matches!(info.type_, PERCENT | ABSOLUTE) || !(info.base + info.multiplier).is_finite() {
        return Err("the speed filter's info must have type 1 or 2, and a finite base and multiplier".into());
    }
    Ok(SpeedScale { base: widen(info.base), multiplier: widen(info.multiplier), absolute: info.type_ == ABSOLUTE })
}
