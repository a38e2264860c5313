//! What a controller is given to follow.

use std::f64::consts::{PI, TAU};

use ctpo_planner::Options;
use ctpo_planner::mission::Phase;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use crate::rig::{Rect, Rig, distance, driving, gap_to};
use crate::support::seeds;

/// Its sides lie between cells.
pub fn random_rect(random: &mut SmallRng, longest: u32) -> Rect {
    let [left, bottom] = [random.random_range(15..110), random.random_range(0..75)];
    let sides = [left, bottom, left + random.random_range(1..=longest), bottom + random.random_range(1..=longest)];
    sides.map(|cells| f64::from(cells) / 10.0)
}

pub fn random_point(random: &mut SmallRng) -> [f64; 2] {
    [random.random_range(0..120), random.random_range(0..80)].map(|cell| f64::from(cell) / 10.0 + 0.05)
}

fn points(poses: &[[f64; 3]]) -> impl Iterator<Item = [f64; 2]> + '_ {
    poses.iter().map(|&[x, y, _]| [x, y])
}

#[test]
fn eased_goals_stay_free_and_touch_exactly_the_regions_of_the_plan() {
    let mut counts = [0; 2];
    for seed in seeds(250) {
        let random = &mut SmallRng::seed_from_u64(seed);
        let walls: Vec<Rect> = (0..10).map(|_| random_rect(random, 20)).collect();
        let regions: Vec<Rect> = (0..4).map(|_| random_rect(random, 25)).collect();
        let mut task = "return_to_start: true\nregions:\n".to_owned();
        for (index, region) in regions.iter().enumerate() {
            task += &format!("  r{index}: {{rect: {region:?}}}\n");
        }
        let [a, b] = [random_point(random), random_point(random)];
        task += &format!("events:\n  a: {{at: {a:?}}}\n  b: {{at: {b:?}}}\n");
        task += "  avoid: {at: [1.05, 1.05], duration: 60, when: r0}\n  seek: {at: [1.05, 1.05], duration: 60, when: not r1}";
        let Some(mut rig) = Rig::try_new(&task, &walls, driving()) else { continue };
        let planned = rig.planner.plan(&rig.task, &Options::default()).unwrap().plan().unwrap().regions.clone();
        assert_eq!(rig.run_to_the_end(), Phase::Completed, "seed {seed}: {}", rig.message());
        if rig.mission.replans() > 0 {
            counts[1] += 1;
            continue;
        }
        counts[0] += 1;
        let driven: Vec<[f64; 2]> = rig.goals.iter().flat_map(|goal| points(goal)).collect();
        for (index, &region) in regions.iter().enumerate() {
            let is_entered = driven.iter().any(|&point| gap_to(region, point) == 0.0);
            assert_eq!(is_entered, planned.contains(&format!("r{index}")), "seed {seed}, region {index}");
        }
        // The radius of 0.2 m counts between the centres of cells.
        assert!(driven.iter().all(|&point| walls.iter().all(|&wall| gap_to(wall, point) >= 0.1 - 1e-6)), "seed {seed}");
        for goal in &rig.goals {
            assert!(points(goal).zip(points(&goal[1..])).all(|(from, to)| distance(from, to) <= 0.0501), "seed {seed}");
        }
    }
    assert!(counts[0] > 100 && counts[1] * 10 < counts[0], "as planned, and replanned: {counts:?}");
}

#[test]
fn a_goal_rounds_a_corner_widely_and_smoothly_and_takes_the_middle_of_a_door() {
    let walls = [[4.0, 0.0, 4.2, 3.0], [8.0, 0.0, 8.2, 5.0], [8.0, 5.9, 8.2, 8.0]];
    let mut rig = Rig::new("events: {a: {at: [6.05, 1.05]}, b: {at: [11.05, 1.05], after: a}}", &walls);
    assert_eq!(rig.run_to_the_end(), Phase::Completed);
    assert!(rig.least_gap_to(walls[0]) > 0.4, "{}", rig.least_gap_to(walls[0]));
    assert!(rig.least_gap_to(walls[1]) > 0.38 && rig.least_gap_to(walls[2]) > 0.38);
    for poses in rig.goals.iter().flat_map(|goal| goal.windows(2)) {
        let turn = (poses[1][2] - poses[0][2] + PI).rem_euclid(TAU) - PI;
        assert!(turn.abs() < 0.3, "a turn of {turn} at {:?}", poses[0]);
    }
}

#[test]
fn the_next_goal_does_not_hook_back_through_a_place_that_the_robot_stopped_short_of() {
    let mut rig = Rig::new("events: {a: {at: [5.05, 1.05]}, b: {at: [2.05, 1.05], after: a}}", &[]);
    assert_eq!(rig.run_to_the_end(), Phase::Completed);
    let back = &rig.goals[1];
    assert!(back[0][0] < 4.9 && back.windows(2).all(|poses| poses[1][0] < poses[0][0]), "{back:?}");
}

#[test]
fn no_goal_ends_just_behind_a_wall_from_an_earlier_part_of_itself() {
    let mut rig = Rig::new("events: {a: {at: [1.05, 2.15]}}", &[[0.0, 1.5, 6.0, 1.7]]);
    assert_eq!(rig.run_to_the_end(), Phase::Completed);
    let driven: Vec<_> = rig.goals.iter().filter(|goal| goal.len() > 2).collect();
    assert_eq!(driven.len(), 2);
    for goal in driven {
        let end = points(goal).last().unwrap();
        let first_near = points(goal).position(|point| distance(point, end) < 1.4).unwrap();
        assert!((goal.len() - first_near) as f64 * 0.05 < 3.0, "{goal:?}");
    }
}

#[test]
fn in_a_tight_place_the_robot_turns_before_it_sets_off_unless_it_faces_its_way() {
    let aisle = [[0.0, 0.5, 8.0, 0.7], [0.0, 1.4, 8.0, 1.6]];
    let events = "events: {a: {at: [4.05, 1.05]}, b: {at: [6.05, 1.05], after: a}, c: {at: [2.05, 1.05], after: b}}";
    let mut rig = Rig::new(events, &aisle);
    assert_eq!(rig.run_to_the_end(), Phase::Completed);
    let turns: Vec<Option<f64>> =
        rig.goals.iter().map(|goal| (goal.len() == 2).then(|| goal[1][2].abs().round())).collect();
    assert_eq!(turns, [Some(0.0), None, None, Some(3.0), None]);
}

#[test]
fn a_region_with_no_room_to_drive_into_is_entered_elsewhere_or_done_without() {
    let task =
        "regions: {gate: {rect: [5, 0, 5.1, 0.1]}}\nevents: {form: {at: [1.05, 1.05], duration: 60, when: not gate}}";
    let mut rig = Rig::new(task, &[]);
    assert_eq!((rig.run_to_the_end(), rig.done(), rig.mission.replans()), (Phase::Completed, vec!["form"], 1));
}

#[test]
fn a_new_heading_at_the_same_place_is_a_goal() {
    let events =
        "events: {a: {at: [3.05, 1.05, 0]}, b: {at: [3.05, 1.05, 3], after: a}, c: {at: [3.05, 1.05], after: b}}";
    let mut rig = Rig::new(events, &[]);
    assert_eq!(rig.run_to_the_end(), Phase::Completed);
    let [x, y] = rig.position;
    assert_eq!(rig.goals[1..], [[[x, y, 0.0], [x, y, 3.0]]]);
}

#[test]
fn a_goal_ends_at_the_tip_of_a_hairpin_even_if_the_leg_goes_on_far_beyond_it() {
    let mut rig = Rig::new("events: {a: {at: [1.05, 7.05]}}", &[[0.0, 1.5, 6.0, 1.7], [2.0, 2.9, 12.0, 3.1]]);
    assert_eq!(rig.run_to_the_end(), Phase::Completed);
    let first = rig.goals.iter().find(|goal| goal.len() > 2).unwrap();
    assert!(distance(points(first).last().unwrap(), [6.25, 1.6]) < 0.5, "{:?}", first.last());
}
