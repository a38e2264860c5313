//! A robot of 0.9 by 0.5 m, which fits places where it cannot turn.

use std::f64::consts::{PI, TAU};

use ctpo_planner::mission::{Phase, Recovery};

use crate::rig::{Rect, Rig, distance, gap_to, recovering};

const CORNERS: [[f64; 2]; 4] = [[0.45, 0.25], [0.45, -0.25], [-0.45, -0.25], [-0.45, 0.25]];
/// A place at y = 4.35 is 0.35 m from it.
const WALL: Rect = [2.0, 4.7, 12.0, 5.0];

fn touches(walls: &[Rect], [x, y]: [f64; 2], heading: f64) -> bool {
    let (sin, cos) = heading.sin_cos();
    let outline =
        (-9..=9).flat_map(|along| (-1..=1).map(move |side| [f64::from(along) * 0.05, f64::from(side) * 0.25]));
    let mut on_the_map = outline.map(|[ahead, left]| [x + ahead * cos - left * sin, y + ahead * sin + left * cos]);
    on_the_map.any(|point| walls.iter().any(|&wall| gap_to(wall, point) == 0.0))
}

/// Gives the rig at the end, and whether the robot has touched a wall on its way or in a turn.
fn drive(events: &str, walls: &[Rect], footprint: &[[f64; 2]]) -> (Rig, bool) {
    let mut settings = recovering();
    settings.footprint = footprint.to_vec();
    let mut rig = Rig::try_new(&format!("events: {{{events}}}"), walls, settings).unwrap();
    let mut has_touched = false;
    while !rig.mission.phase().is_over() {
        let before = rig.heading;
        rig.step();
        let turn = (rig.heading - before + PI).rem_euclid(TAU) - PI;
        has_touched |= (0..=20).any(|step| touches(walls, rig.position, before + turn * f64::from(step) / 20.0));
        assert!(rig.clock < 200.0, "{events}: {:?}", rig.mission.outlook());
    }
    assert_eq!(rig.mission.phase(), Phase::Completed, "{}", rig.message());
    (rig, has_touched)
}

#[test]
fn it_comes_to_a_station_beside_a_wall_and_leaves_it_without_turning_there() {
    for heading in [0.0, PI] {
        let events = format!("station: {{at: [7.05, 4.35, {heading}]}}, back: {{at: [1.05, 1.05], after: station}}");
        assert!(drive(&events, &[WALL], &[]).1, "a robot that is taken to be round turns into the wall");
        let (rig, has_touched) = drive(&events, &[WALL], &CORNERS);
        assert!(!has_touched, "at heading {heading}");
        assert!(rig.track.iter().any(|&point| distance(point, [7.05, 4.35]) <= 0.25));
    }
}

#[test]
fn it_passes_a_door_that_is_narrower_than_its_length() {
    let walls = [[6.0, 0.0, 6.2, 0.7], [6.0, 1.5, 6.2, 8.0]];
    assert!(!drive("far: {at: [11.05, 1.05]}", &walls, &CORNERS).1);
}

#[test]
fn it_backs_out_of_a_bay_that_is_too_narrow_to_turn_in() {
    let bay = [[5.0, 0.0, 6.6, 0.6], [5.0, 1.5, 6.6, 1.7], [6.4, 0.0, 6.6, 1.7]];
    let (rig, has_touched) = drive("bay: {at: [5.75, 1.05, 0]}, back: {at: [1.05, 1.05], after: bay}", &bay, &CORNERS);
    assert!(
        !has_touched && matches!(rig.recoveries[..], [Recovery::BackUp(metres)] if metres > 0.8),
        "{:?}",
        rig.recoveries
    );
}
