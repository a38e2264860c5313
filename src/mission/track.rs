//! Where a robot has been, written up in the form of a plan.

use crate::plan::state::MissionState;
use crate::plan::timed_route::{Leg, Plan, PlannedEvent};
use crate::plan::waypoint::Waypoint;
use crate::time::Time;

/// The points of a track are at least this far apart at first, in metres. Twice as far each time that there are this many.
const LEAST_STRIDE: f64 = 0.1;
const MOST_POINTS: usize = 20_000;

/// A place that the robot got to.
pub(super) struct TrackPoint {
    pub waypoint: Waypoint,
    pub time: Time,
    pub events_begun: usize,
}

/// The positions of a robot that is watched, thinned so that no mission is too long for them.
pub(super) struct Track {
    pub points: Vec<TrackPoint>,
    stride: f64,
}

impl Track {
    pub fn new(state: &MissionState) -> Track {
        Track { points: vec![Track::point(state)], stride: LEAST_STRIDE }
    }

    fn point(state: &MissionState) -> TrackPoint {
        let events_begun = state.done.len() + state.in_progress.iter().len();
        TrackPoint { waypoint: state.position.clone(), time: state.now, events_begun }
    }

    pub fn observe(&mut self, state: &MissionState) {
        if self.points.last().is_none_or(|last| last.waypoint.distance_to(&state.position) >= self.stride) {
            self.points.push(Track::point(state));
        }
        if self.points.len() == MOST_POINTS {
            self.points = std::mem::take(&mut self.points).into_iter().step_by(2).collect();
            self.stride *= 2.0;
        }
    }
}

/// Work that turned out not to be due is no event of the run, so the legs on both sides of it are one. What was done
/// before the first point, as before a restart, has a leg that stays there.
pub(super) fn as_plan(mut track: &[TrackPoint], state: &MissionState, unneeded: Vec<String>) -> Plan {
    let leg = |to: Option<String>, depart: Time, arrive: Time, points: &[TrackPoint]| {
        let path = points.iter().map(|point| point.waypoint.clone()).collect();
        Leg { to, depart, arrive, path, points: Vec::new() }
    };
    let mut run = Plan { makespan: state.now, regions: state.regions.clone(), unneeded, ..Plan::default() };
    let mut depart = Time::ZERO;
    for (events_before, done) in state.done.iter().enumerate() {
        if run.unneeded.contains(&done.name) {
            continue;
        }
        let at_place = track.partition_point(|point| point.events_begun <= events_before).saturating_sub(1);
        let arrive = track[at_place].time.min(done.start).max(depart);
        run.legs.push(leg(Some(done.name.clone()), depart, arrive, &track[..=at_place]));
        run.events.push(PlannedEvent {
            name: done.name.clone(),
            start: done.start,
            end: done.end,
            ..PlannedEvent::default()
        });
        track = &track[at_place..];
        depart = done.end;
    }
    if track.len() > 1 {
        run.legs.push(leg(None, depart, state.now, track));
    }
    run
}
