//! The pieces in which a leg is handed to a controller.

use rustc_hash::FxHashSet;

use crate::plan::{Replay, Waypoint};
use crate::sets::Regions;
use crate::world::{Site, distance};

/// A path that neither crosses nor retraces itself, as controllers skip such loops and check only the last pose.
#[derive(Clone, Debug, PartialEq)]
pub struct Goal {
    pub path: Vec<Waypoint>,
    /// A point further into a region that must be entered, as a controller stops short of its last pose.
    beyond: Option<[f64; 2]>,
    heading: Option<f64>,
}

/// The distance between poses that Nav2's controllers expect, in metres.
const SPACING: f64 = 0.05;
/// Turns are judged over this many moves, so that two right angles in a row count as doubling back.
const TURN_MOVES: usize = 3;

/// The path up to where it first doubles back, or only grazes a region that the plan relies on entering.
pub(super) fn first_of(site: &Site, path: &[Waypoint], heading: Option<f64>, touched: Regions, overshoot: f64) -> Goal {
    let replay = Replay::new(site);
    let sought = if overshoot > 0.0 { site.task.0.polarity().seek - touched } else { Regions::NONE };
    let direction = |index: usize| {
        Some(path[index].point()?).zip(path.get(index + 1)?.point()).map(|(a, b)| [b[0] - a[0], b[1] - a[1]])
    };
    let opposed =
        |a: Option<[f64; 2]>, b: Option<[f64; 2]>| a.zip(b).is_some_and(|(a, b)| a[0] * b[0] + a[1] * b[1] < -1e-12);
    let mut seen = FxHashSet::from_iter(replay.state(&path[0]));
    let mut entered = replay.regions_under(&path[0]);
    let mut end = path.len() - 1;
    for index in 1..path.len() - 1 {
        seen.extend(replay.state(&path[index]));
        let new = (replay.regions_under(&path[index]) - entered) & sought;
        entered |= new;
        let inside =
            path[index..].iter().take_while(|waypoint| !new.is_empty() && new.within(replay.regions_under(waypoint)));
        let grazes = inside.last().is_some_and(|last| super::course::gap(last, &path[index]) < 2.0 * overshoot);
        let reverses =
            (index.saturating_sub(TURN_MOVES)..index).any(|before| opposed(direction(before), direction(index)));
        if grazes || reverses || replay.state(&path[index + 1]).is_some_and(|next| seen.contains(&next)) {
            end = index;
            break;
        }
    }
    let needed = replay.regions_under(&path[end]) & sought;
    let is_event =
        end + 1 == path.len() && site.places.iter().flatten().any(|&place| Some(place) == replay.state(&path[end]));
    let beyond =
        path[end].point().filter(|_| !needed.is_empty() && !is_event).and_then(|point| deeper(site, point, overshoot));
    Goal { path: path[..=end].to_vec(), beyond, heading: heading.filter(|_| end + 1 == path.len()) }
}

/// The point up to `most` metres on that leads away from the edge of the zone that `point` is in.
fn deeper(site: &Site, point: [f64; 2], most: f64) -> Option<[f64; 2]> {
    let terrain = site.world.terrain()?;
    let (frame, (x, y)) = (terrain.floor.frame, terrain.floor.frame.cell_at(point)?);
    let alike =
        |&cell: &(i32, i32)| terrain.floor.is_free(cell) && terrain.zone(cell).regions == terrain.zone((x, y)).regions;
    let ray = |(dx, dy): (i32, i32)| {
        let cells = (1..=(most / frame.resolution).ceil() as i32)
            .map(|steps| (x + dx * steps, y + dy * steps))
            .take_while(alike);
        (!alike(&(x - dx, y - dy)), cells.enumerate().last())
    };
    let rays = [(1, 0), (-1, 0), (0, 1), (0, -1)]
        .map(ray)
        .into_iter()
        .filter_map(|(from_edge, last)| Some((from_edge, last?)));
    rays.max().map(|(_, (_, cell))| frame.centre(cell))
}

impl Goal {
    /// Where to go. The first waypoint only says where the robot is, unless it is the goal itself.
    pub(super) fn ahead(&self) -> &[Waypoint] {
        &self.path[usize::from(self.path.len() > 1)..]
    }

    /// Dense poses (x, y, heading) from the robot's position: tangents, and at the end the heading that the place asks for.
    pub fn poses(&self, position: [f64; 2]) -> Vec<[f64; 3]> {
        let ahead = self.ahead().iter().filter_map(Waypoint::point).chain(self.beyond);
        let mut points = vec![position];
        for corner in ahead {
            let from = points[points.len() - 1];
            let pieces = (distance(from, corner) / SPACING - 1e-6).ceil();
            points.extend(
                (1..=pieces as usize)
                    .map(|piece| [0, 1].map(|axis| from[axis] + (corner[axis] - from[axis]) * piece as f64 / pieces)),
            );
        }
        // A controller may refuse a single pose.
        points.resize(points.len().max(2), position);
        let tangent = |index: usize| {
            let first = index.min(points.len() - 2);
            (points[first + 1][1] - points[first][1]).atan2(points[first + 1][0] - points[first][0])
        };
        let heading =
            |index: usize| self.heading.filter(|_| index + 1 == points.len()).unwrap_or_else(|| tangent(index));
        points.iter().enumerate().map(|(index, &[x, y])| [x, y, heading(index)]).collect()
    }
}
