//! The failures of the controller on one leg, and what they suggest.

use crate::geometry::{Point, distance};
use crate::mission::settings::Settings;
use crate::plan::waypoint::Waypoint;
use crate::time::Time;
use crate::world::amendments::Spot;

/// A failure this far from all earlier ones, in metres, shows that the robot is getting on.
const PROGRESS: f64 = 1.0;
/// A robot that has not moved by this, in metres, for this long has waited enough for the way to clear.
const A_MOVE: f64 = 0.25;
const STALLED_AFTER: Time = Time::from_micros(5_000_000);
/// What stops a controller is taken to begin this far ahead, in metres, beyond the robot's own radius.
const SPOT_GAP: f64 = 0.15;
/// The radius of that obstacle, in metres: that of a person or a bin first, and then one that a narrow aisle has room for.
pub(super) const OBSTACLE_RADII: [f64; 2] = [0.35, 0.1];
/// What follows each failure at one place, in turn. At first it may be enough that the controller's costmap is cleared.
const RECOVERIES: [Option<RecoveryKind>; 3] = [None, Some(RecoveryKind::BackUp), Some(RecoveryKind::Spin)];

/// Whether a failure may be due to something in the robot's way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cause {
    MayBeAnObstacle,
    TheController,
}

pub(super) enum Remedy {
    TryAgain,
    GoRound,
    GiveUp,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RecoveryKind {
    BackUp,
    Spin,
}

#[derive(Default)]
pub(super) struct Trouble {
    /// Where it has failed.
    places: Vec<Waypoint>,
    /// Since it first failed at the newest of those.
    episode: Episode,
    /// Where the robot was when it last moved or set off, and when that was.
    last_move: Option<(Waypoint, Time)>,
    /// What the route goes round.
    pub spots: Vec<Spot>,
    /// What the robot should try before its next goal.
    pub due_recovery: Option<RecoveryKind>,
    /// No goal has been given out since a failure that may be due to an obstacle.
    pub has_just_failed: bool,
    /// Where the robot was when it was last given a piece of a goal, unless a goal has failed since.
    pub last_piece_from: Option<Point>,
    /// How often the robot has stopped just short of its goal, without the controller ending it.
    pub short_stops: usize,
}

#[derive(Default)]
struct Episode {
    began: Time,
    failures: u32,
    failures_on_this_route: u32,
    has_had_its_last_chance: bool,
}

impl Trouble {
    /// What the last leg needed says nothing of the next one.
    pub fn begin_leg(&mut self) {
        self.due_recovery = None;
        self.has_just_failed = false;
        self.short_stops = 0;
    }

    pub fn set_off(&mut self, position: &Waypoint, now: Time) {
        self.last_move = Some((position.clone(), now));
    }

    pub fn observe(&mut self, position: &Waypoint, now: Time) {
        if self.last_move.as_ref().is_some_and(|(last, _)| last.distance_to(position) >= A_MOVE) {
            self.set_off(position, now);
        }
    }

    /// Notes a failure. Even when patience has run out, a way round is looked for once more.
    pub fn fail(&mut self, cause: Cause, position: &Waypoint, now: Time, settings: &Settings) -> Remedy {
        if self.places.iter().all(|place| place.distance_to(position) > PROGRESS) {
            self.places.push(position.clone());
            self.episode = Episode { began: now, ..Episode::default() };
        }
        self.episode.failures += 1;
        self.episode.failures_on_this_route += 1;
        if cause == Cause::MayBeAnObstacle {
            self.due_recovery = RECOVERIES[(self.episode.failures as usize - 1) % RECOVERIES.len()];
            self.has_just_failed = true;
            self.last_piece_from = None;
        }
        let is_last_chance = self.is_out_of_patience(now, settings);
        if is_last_chance && (cause == Cause::TheController || self.episode.has_had_its_last_chance) {
            return Remedy::GiveUp;
        }
        let has_stalled = self.last_move.as_ref().is_some_and(|&(_, time)| now - time >= STALLED_AFTER);
        let is_persistent = is_last_chance || has_stalled || self.episode.failures_on_this_route > settings.retries;
        if cause == Cause::TheController || !is_persistent {
            return Remedy::TryAgain;
        }
        self.episode.failures_on_this_route = 0;
        self.episode.has_had_its_last_chance = is_last_chance;
        Remedy::GoRound
    }

    pub fn is_out_of_patience(&self, now: Time, settings: &Settings) -> bool {
        self.episode.failures > settings.retries && self.lasted(now) >= settings.patience
    }

    pub fn lasted(&self, now: Time) -> Time {
        now - self.episode.began
    }

    /// Time in which the robot could not try uses up no patience.
    pub fn forgive(&mut self) {
        self.places.clear();
        self.due_recovery = None;
    }
}

/// Where an obstacle would be that stops a robot on its way along these points. `radius` includes the robot's own.
/// `None` if they end too soon for there to be one.
pub(super) fn spot_ahead(robot: Point, ahead: &[Point], radius: f64) -> Option<Spot> {
    let centre = *ahead.iter().find(|&&point| distance(robot, point) >= radius + SPOT_GAP)?;
    Some(Spot { centre, radius })
}
