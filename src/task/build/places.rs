//! Checks a task's places and regions against its world.

use crate::error::{Error, Result, Within};
use crate::limits;
use crate::task::builder::parts::{NamedPlace, StatedRegion};
use crate::task::builder::task::TaskBuilder;
use crate::task::names::{Names, check_name};
use crate::task::place::{Location, Place, Position};
use crate::task::quantity::check_number;
use crate::task::spec::{Region, WorldSpec};
use crate::task::stated::Stated;
use crate::wording::quoted;

const NO_COORDINATES: &str = "a graph or matrix has no coordinates; use the names of its states";

/// What a name in `at` or `start` can stand for.
pub(super) struct PlaceTable<'a> {
    world: &'a WorldSpec,
    /// Of the declared places or, in a world without geometry, of its states.
    names: Names,
    declared: Vec<Place>,
}

impl<'a> PlaceTable<'a> {
    pub fn new(places: &[NamedPlace], world: &'a WorldSpec) -> Result<PlaceTable<'a>> {
        let mut names = Names::new(if matches!(world, WorldSpec::Graph { .. }) { "state" } else { "place" });
        for state in world.state_names() {
            names.add(state).map_err(Error::input)?;
        }
        let mut declared = Vec::new();
        for NamedPlace { name, location } in places {
            if !world.has_geometry() {
                return Err(name.error(NO_COORDINATES).within("places"));
            }
            name.check(|name| names.declare(name))?;
            declared.push(from_coordinates(location).within(format_args!("place {}", quoted(&name.value)))?);
        }
        Ok(PlaceTable { world, names, declared })
    }

    pub fn look_up(&self, location: &Stated<Location>) -> Result<Place> {
        let Location::Named(name) = &location.value else {
            return if self.world.has_geometry() {
                from_coordinates(location)
            } else {
                Err(location.error(NO_COORDINATES))
            };
        };
        if let (None, Some(id)) = (self.names.get(name), self.node_id(name)) {
            let position = Position::State(id);
            return Ok(Place { name: Some(name.clone()), line: location.line, position, heading: None });
        }
        let index = location.check(|_| self.names.find(name))?;
        let name = Some(name.clone());
        if self.world.has_geometry() {
            Ok(Place { name, line: location.line, ..self.declared[index] })
        } else {
            Ok(Place { name, line: location.line, position: Position::State(index as u32), heading: None })
        }
    }

    /// Whether a route graph has such a node is found once it is loaded.
    fn node_id(&self, name: &str) -> Option<u32> {
        name.parse().ok().filter(|_| self.world.is_route_graph())
    }

    pub fn check_end(&self, task: &TaskBuilder) -> Result<Vec<Place>> {
        if let Some(first) = task.end.first()
            && task.return_to_start.as_ref().is_some_and(|returns| returns.value)
        {
            return Err(first.error("'return_to_start: true' says where the route ends too; keep one of the two"));
        }
        if let Some(excess) = task.end.get(limits::ENDS) {
            return Err(excess.error(format!("more than the limit of {} places", limits::ENDS)));
        }
        task.end.iter().map(|location| self.look_up(location)).collect()
    }

    pub fn check_regions(&self, stated: &[StatedRegion]) -> Result<Vec<Region>> {
        let mut names = Names::new("region");
        let mut regions = Vec::new();
        let mut corners = 0;
        for region in stated {
            let name = region.name.check(|name| check_name(name))?;
            if self.world.is_matrix() {
                return Err(region.name.error("a matrix has no regions, as its legs have no paths; use a graph"));
            }
            if regions.len() == limits::REGIONS {
                return Err(region.name.error(format!("more than the limit of {} regions", limits::REGIONS)));
            }
            if matches!(name, "not" | "and" | "or") {
                return Err(region.name.error(format!("'{name}' has a meaning in formulas; choose another name")));
            }
            region.name.check(|name| names.declare(name))?;
            regions.push(self.check_region(region).within(quoted(name))?);
            corners += region.shapes.iter().map(|shape| shape.value.corner_count()).sum::<usize>();
            if corners > limits::SHAPE_CORNERS {
                let limit = limits::SHAPE_CORNERS;
                return Err(region.name.error(format!("the shapes have more than the limit of {limit} corners")));
            }
        }
        Ok(regions)
    }

    fn check_region(&self, stated: &StatedRegion) -> Result<Region> {
        if self.world.has_geometry() && !self.world.is_route_graph() && stated.shapes.is_empty() {
            return Err(stated.name.error("a region of a map or grid needs at least one shape"));
        }
        let mut shapes = Vec::new();
        for shape in &stated.shapes {
            if !self.world.has_geometry() {
                return Err(shape.error(NO_COORDINATES));
            }
            shape.check(|shape| shape.check())?;
            shapes.push(shape.value.clone());
        }
        let mut states = Vec::new();
        for state in &stated.states {
            states.push(state.check(|name| match self.node_id(name) {
                None if self.world.is_route_graph() => {
                    Err(format!("expected the id of a node, found {}", quoted(name)))
                }
                None => self.names.find(name).map(|index| index as u32),
                Some(id) => Ok(id),
            })?);
        }
        Ok(Region { name: stated.name.value.clone(), line: stated.name.line, shapes, states })
    }
}

fn from_coordinates(location: &Stated<Location>) -> Result<Place> {
    let (point, heading) = match location.value {
        Location::Point(point) => (point, None),
        Location::Pose([x, y, heading]) => ([x, y], Some(heading)),
        Location::Named(ref name) => {
            return Err(location.error(format!("expected [x, y] or [x, y, heading], found {}", quoted(name))));
        }
    };
    for number in point.into_iter().chain(heading) {
        location.check(|_| check_number(number))?;
    }
    Ok(Place { position: Position::Point(point), heading, name: None, line: location.line })
}
