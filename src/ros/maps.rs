//! The map and its masks as they stand, and the planner that they make.

use std::collections::BTreeMap;

use ctpo_planner::{Error, Map, Planner, RouteGraph, SpeedMask};
use r2r::nav_msgs::msg::OccupancyGrid;

use crate::messages::common::{bare_frame, check_frame};
use crate::messages::grid::to_map;
use crate::parameters::values::{Parameters, SpeedScale};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Layer {
    Map,
    Keepout,
    Speed,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct MaskSource {
    pub layer: Layer,
    /// As a filter's info names it. It is empty for the layer's own topic and file, which replace each other.
    pub topic: String,
}

impl MaskSource {
    fn own(layer: Layer) -> MaskSource {
        MaskSource { layer, topic: String::new() }
    }
}

pub enum MapUpdate {
    Grid(Layer, Box<OccupancyGrid>),
    #[cfg(feature = "map_msgs")]
    Patch(r2r::map_msgs::msg::OccupancyGridUpdate),
    #[cfg(feature = "nav2_msgs")]
    SpeedInfo(r2r::nav2_msgs::msg::CostmapFilterInfo),
    #[cfg(feature = "nav2_msgs")]
    NamedMask(MaskSource, Box<OccupancyGrid>),
    /// A mask that should come cannot.
    #[cfg(feature = "nav2_msgs")]
    Unusable(String),
}

#[derive(Default)]
pub struct Maps {
    map: Option<Map>,
    /// The map's own, if it gave one.
    frame: Option<String>,
    /// Every keepout mask counts, but only one speed mask.
    masks: BTreeMap<MaskSource, Mask>,
    /// The one that the speed filter's info last named.
    speed_topic: String,
    /// From Nav2's filter info, in place of the parameters.
    speed_scale: Option<SpeedScale>,
    /// Its clones share what has been worked out about the map.
    planner: Planner,
}

struct Mask {
    cells: Map,
    /// Empty if it names none.
    frame: String,
}

impl Maps {
    pub fn from_files(parameters: &Parameters) -> Result<Maps, Error> {
        let mut masks = BTreeMap::new();
        for (layer, file) in [(Layer::Keepout, &parameters.keepout_file), (Layer::Speed, &parameters.speed_mask_file)] {
            if let Some(file) = file {
                masks.insert(MaskSource::own(layer), Mask { cells: Map::from_file(file)?, frame: String::new() });
            }
        }
        let mut planner = Planner::new();
        planner.set_route_graph(parameters.graph_file.as_ref().map(RouteGraph::from_file).transpose()?);
        Ok(Maps { planner, masks, ..Maps::default() })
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
        let named = MaskSource { layer: Layer::Speed, topic: self.speed_topic.clone() };
        let speed_mask = self.masks.get(&named).or(self.masks.get(&MaskSource::own(Layer::Speed)));
        planner.set_speed_mask(speed_mask.map(|mask| with_limits(mask.cells.clone(), scale.base, scale.multiplier)));
        for (_, mask) in self.masks.iter().filter(|(source, _)| source.layer == Layer::Keepout) {
            planner.add_keepout_mask(mask.cells.clone());
        }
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
            MapUpdate::Grid(layer, grid) => self.take_mask(MaskSource::own(layer), *grid, parameters)?,
            #[cfg(feature = "nav2_msgs")]
            MapUpdate::NamedMask(source, grid) => self.take_mask(source, *grid, parameters)?,
            #[cfg(feature = "map_msgs")]
            MapUpdate::Patch(patch) => {
                if let Some(map) = &mut self.map {
                    let size = [patch.width as usize, patch.height as usize];
                    *map = map.patched([patch.x, patch.y], size, &patch.data).map_err(|error| error.to_string())?;
                }
            }
            #[cfg(feature = "nav2_msgs")]
            MapUpdate::SpeedInfo(info) => {
                self.speed_scale = Some(to_speed_scale(&info)?);
                self.speed_topic = info.filter_mask_topic;
            }
            #[cfg(feature = "nav2_msgs")]
            MapUpdate::Unusable(problem) => return Err(problem),
        }
        Ok(())
    }

    /// Before there is a map, the mask's frame cannot be judged.
    fn take_mask(&mut self, source: MaskSource, grid: OccupancyGrid, parameters: &Parameters) -> Result<(), String> {
        let frame = grid.header.frame_id.clone();
        if self.has_map() {
            check_frame("a mask", &frame, self.frame(parameters))?;
        }
        let cells = to_map(grid).map_err(|error| format!("a mask: {error}"))?;
        self.masks.insert(source, Mask { cells, frame });
        Ok(())
    }

    /// For masks that came before the map did. It fails if it drops any.
    pub fn drop_masks_in_other_frames(&mut self, parameters: &Parameters) -> Result<(), String> {
        let mut verdict = Ok(());
        if self.has_map() {
            let map_frame = self.frame(parameters).to_owned();
            self.masks.retain(|_, mask| {
                check_frame("a mask", &mask.frame, &map_frame).map_err(|problem| verdict = Err(problem)).is_ok()
            });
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
