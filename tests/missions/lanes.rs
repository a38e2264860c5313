//! Missions on a route graph.

use ctpo_planner::mission::{Input, Phase};
use ctpo_planner::render::{Form, Scene, mission_svg};
use ctpo_planner::{Options, RouteGraph};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use serde_json::json;

use crate::rig::{Rect, Rig, distance, driving, gap_to};

/// A ladder. Its bottom rail (0, 1, 2) goes both ways and its top rail (5, 4, 3) westwards; the rungs go both ways.
const NODES: [[f64; 2]; 6] = [[1.05, 1.05], [6.0, 1.05], [11.0, 1.05], [1.05, 6.0], [6.0, 6.0], [11.0, 6.0]];
/// A node that no lane has.
const ORPHAN: [f64; 2] = [4.0, 0.85];
const BOTH_WAYS: [[usize; 2]; 5] = [[0, 1], [1, 2], [0, 3], [1, 4], [2, 5]];
const ONE_WAY: [[usize; 2]; 2] = [[5, 4], [4, 3]];

fn on_the_ladder(task: &str) -> Rig {
    let nodes = NODES
        .iter()
        .chain([&ORPHAN])
        .enumerate()
        .map(|(id, point)| json!({"id": id, "geometry": {"type": "Point", "coordinates": point}}));
    let lanes = BOTH_WAYS.iter().flat_map(|&[one, other]| [[one, other], [other, one]]).chain(ONE_WAY);
    let edges = lanes.map(|[from, to]| json!({"startid": from, "endid": to, "geometry": {"type": "LineString"}}));
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, json!({"features": nodes.chain(edges).collect::<Vec<_>>()}).to_string()).unwrap();
    Rig::try_on(&format!("graph: ladder\n{task}"), &[], Some(RouteGraph::from_file(&file).unwrap()), driving()).unwrap()
}

/// It is never far from a lane, and never goes east on the top rail.
fn assert_keeps_to_the_lanes(rig: &Rig) {
    let is_near = |value: f64, lines: &[f64]| lines.iter().any(|line| (value - line).abs() < 0.35);
    for pair in rig.track.windows(2) {
        let [x, y] = pair[1];
        let is_on_a_rung = is_near(x, &[1.05, 6.0, 11.0]);
        assert!(is_on_a_rung || is_near(y, &[1.05]) || is_near(y, &[6.0]) && x <= pair[0][0], "{pair:?}");
    }
}

#[test]
fn a_tour_is_driven_along_the_lanes_and_touches_what_they_meet() {
    let regions = "regions: {line: {rect: [8, 5, 8, 7]}, corner: {states: 2}}";
    let events =
        "events: {a: {at: 5}, b: {at: 4, after: a, when: line and corner}, c: {at: 1, duration: 99, when: not line}}";
    let mut rig = on_the_ladder(&format!("return_to_start: true\n{regions}\n{events}"));
    assert_eq!((rig.run_to_the_end(), rig.done(), rig.mission.replans()), (Phase::Completed, vec!["a", "b"], 0));
    assert_keeps_to_the_lanes(&rig);
    assert!(distance(rig.position, NODES[0]) < 0.25 && rig.mission.state().regions == ["line", "corner"]);
    let picture = mission_svg(&rig.mission);
    assert!(picture.contains("completed after") && picture.matches("<polyline").count() == 3, "{picture}");
}

#[test]
fn a_corner_is_rounded_or_else_ends_the_goal() {
    let goals_with = |regions: &str| {
        let mut rig = on_the_ladder(&format!("{regions}\nevents: {{a: {{at: 5}}, mop: {{at: 0, when: wet}}}}"));
        assert_eq!((rig.run_to_the_end(), rig.done()), (Phase::Completed, vec!["a"]));
        rig.goals.retain(|goal| goal.len() > 2);
        for goal in &rig.goals {
            assert!(goal[10..].windows(2).all(|pair| (pair[1][2] - pair[0][2]).abs() < 0.3), "{goal:?}");
        }
        rig.goals.len()
    };
    assert_eq!(goals_with("regions: {wet: {rect: [3, 3, 4, 4]}}"), 1);
    assert_eq!(goals_with("regions: {wet: {rect: [9, 1.1, 10.95, 3]}}"), 2);
}

#[test]
fn a_lane_that_becomes_blocked_is_gone_round_from_where_the_robot_is() {
    let mut rig = on_the_ladder("events: {a: {at: 3, after: b}, b: {at: 1}}");
    rig.run_until(|rig| rig.done() == ["b"] && distance(rig.position, NODES[1]) > 1.5);
    let is_going_up = rig.position[1] > 2.0;
    let wall = if is_going_up { [3.0, 5.0, 3.3, 7.0] } else { [0.0, 3.0, 2.0, 3.3] };
    rig.set_walls(&[wall]);
    assert_eq!(rig.run_to_the_end(), Phase::Completed);
    assert!(rig.least_gap_to(wall) > 0.5 && rig.mission.replans() >= 1);
    assert_keeps_to_the_lanes(&rig);
}

#[test]
fn a_robot_on_a_blocked_one_way_lane_waits_and_never_turns_back() {
    let mut rig = on_the_ladder("events: {a: {at: 5}, b: {at: 4, after: a}}");
    rig.run_until(|rig| rig.done() == ["a"] && rig.position[0] < 10.0);
    rig.set_walls(&[[7.0, 5.0, 7.3, 7.0]]);
    assert_eq!(rig.run_for(15.0), Phase::Waiting);
    assert!(rig.goal.is_none() && rig.position[0] > 7.6, "{:?}", rig.position);
    rig.set_walls(&[]);
    assert_eq!(rig.run_to_the_end(), Phase::Completed);
    assert_keeps_to_the_lanes(&rig);
}

#[test]
fn what_only_the_controller_sees_is_gone_round_by_another_lane() {
    let mut rig = on_the_ladder(
        "events: {a: {at: 1}, b: {at: 2, after: a}, c: {at: 5, after: b}, d: {at: 4, after: c}, e: {at: 0, after: d}}",
    );
    rig.run_until(|rig| rig.done().len() == 4 && distance(rig.position, NODES[4]) > 1.0);
    rig.unmapped = vec![if rig.position[0] < 5.5 { [0.8, 3.0, 1.3, 3.4] } else { [3.0, 0.8, 3.4, 1.3] }];
    assert_eq!(rig.run_to_the_end(), Phase::Completed, "{}", rig.message());
    assert_keeps_to_the_lanes(&rig);
}

#[test]
fn a_robot_that_is_pushed_behind_a_wall_does_not_drive_through_it_to_its_lane() {
    let wall = [1.8, 1.5, 5.2, 1.6];
    let mut rig = on_the_ladder("events: {a: {at: 1}}");
    rig.set_walls(&[wall]);
    rig.run_until(|rig| rig.position[0] > 2.5);
    rig.tell(Input::Pause);
    rig.position[1] = 1.95;
    rig.tell(Input::Resume);
    rig.run_for(20.0);
    assert!(rig.least_gap_to(wall) > 0.2, "{:?}", rig.track);
    assert_eq!(rig.run_to_the_end(), Phase::Completed, "{}", rig.message());
}

#[test]
fn a_robot_that_passes_a_junction_while_a_plan_is_made_does_not_back_out_of_the_one_way_lane() {
    let events = "events: {a: {at: 5}, b: {at: 4, after: a}, c: {at: 3, after: b}, d: {at: 0, after: c}}";
    let mut rig = on_the_ladder(events);
    rig.run_until(|rig| rig.done() == ["a"] && rig.position[0] < 7.0);
    rig.tell(Input::Skip("b".into()));
    rig.run_until(|rig| rig.position[0] < 6.5);
    rig.solve_steps = 25;
    rig.set_walls(&[[2.0, 5.0, 2.2, 7.0]]);
    rig.run_for(10.0);
    rig.set_walls(&[]);
    assert_eq!(rig.run_to_the_end(), Phase::Completed, "{}", rig.message());
    assert_keeps_to_the_lanes(&rig);
}

#[test]
fn what_appears_right_before_the_robot_closes_its_lane_but_not_the_way_back() {
    let mut rig = on_the_ladder("events: {a: {at: 1}}");
    rig.run_until(|rig| rig.position[0] > 3.0);
    let reached = rig.position[0];
    let post = [reached + 0.1, 1.1, reached + 0.2, 1.2];
    rig.set_walls(&[post]);
    assert_eq!(rig.run_for(10.0), Phase::Waiting);
    assert!(rig.position[0] <= reached, "{:?}", rig.position);
    rig.set_walls(&[]);
    assert_eq!(rig.run_to_the_end(), Phase::Completed);

    let mut rig = on_the_ladder("events: {a: {at: 1}, b: {at: 3, after: a}}");
    rig.run_until(|rig| rig.done() == ["a"] && distance(rig.position, NODES[1]) > 2.0);
    let [x, y] = rig.position;
    let post = if y > 2.0 { [x + 0.05, y + 0.1, x + 0.15, y + 0.2] } else { [x - 0.2, y + 0.05, x - 0.1, y + 0.15] };
    rig.track.clear();
    rig.set_walls(&[post]);
    assert_eq!(rig.run_to_the_end(), Phase::Completed, "{}", rig.message());
    assert!(rig.least_gap_to(post) >= gap_to(post, [x, y]) - 0.01);
}

#[test]
fn a_robot_on_a_blocked_cell_beside_its_lane_goes_on() {
    let mut rig = on_the_ladder("events: {a: {at: 1}}");
    rig.run_until(|rig| rig.position[0] > 3.0);
    rig.position[1] = 1.42;
    rig.set_walls(&[[2.0, 1.4, 5.0, 2.0]]);
    assert!(rig.resume(&rig.mission.saved(0.0)));
    assert_eq!(rig.run_to_the_end(), Phase::Completed, "{}", rig.message());
}

#[test]
fn a_later_place_that_is_blocked_does_not_hold_up_a_mission_that_is_resumed() {
    let mut rig = on_the_ladder("events: {a: {at: 1, duration: 40}, b: {at: 5, after: a}, c: {at: 3, after: b}}");
    rig.run_for(2.0);
    rig.set_walls(&[[10.8, 5.8, 11.2, 6.2]]);
    assert!(rig.resume(&rig.mission.saved(0.0)));
    assert_eq!(rig.run_for(45.0), Phase::Working, "{}", rig.message());
    rig.set_walls(&[]);
    assert_eq!(rig.run_to_the_end(), Phase::Completed);
}

#[test]
fn a_robot_is_not_put_on_a_node_beside_its_lane_that_leads_nowhere() {
    let mut rig = on_the_ladder("events: {a: {at: 1}}");
    rig.run_until(|rig| rig.position[0] >= ORPHAN[0]);
    assert!(rig.resume(&rig.mission.saved(0.0)));
    assert_eq!(rig.run_to_the_end(), Phase::Completed, "{}", rig.message());
}

#[test]
fn walls_that_come_and_go_and_restarts_never_take_the_robot_off_the_lanes() {
    for seed in 0..40 {
        let random = &mut SmallRng::seed_from_u64(seed);
        let mut rig =
            on_the_ladder("return_to_start: true\nevents: {a: {at: 5}, b: {at: 3, duration: 2}, c: {at: 1, after: b}}");
        for _ in 0..5 {
            let [x, y] = [random.random_range(0.0..11.0), random.random_range(0.0..6.0)];
            let wall: Rect = if random.random() { [x, 0.0, x + 0.2, 3.0] } else { [0.0, y, 8.0, y + 0.2] };
            rig.set_walls(&[wall]);
            rig.run_for(random.random_range(1.0..5.0));
            if random.random_bool(0.3) {
                rig.resume(&rig.mission.saved(0.0));
            }
            rig.set_walls(&[]);
            rig.run_for(random.random_range(1.0..6.0));
        }
        assert_eq!((rig.run_to_the_end(), rig.done().len()), (Phase::Completed, 3), "seed {seed}: {}", rig.message());
        assert_keeps_to_the_lanes(&rig);
    }
}

#[test]
fn a_scene_shows_what_is_done_under_way_and_at_risk() {
    let events = "events: {a: {at: 1}, b: {at: 2, after: a, duration: 9}, c: {at: 5, after: b, deadline: 40}}";
    let mut rig = on_the_ladder(events);
    let answer = rig.planner.plan(&rig.task, &Options::default()).unwrap();
    let scene = Scene::new(&rig.planner, &rig.task, None, &answer).unwrap().unwrap();
    rig.hesitation = 0.3;
    rig.run_until(|rig| rig.mission.phase() == Phase::Working);
    let figures = scene.with_progress(&rig.mission).figures();
    let label_in = |layer: &str| {
        let text = |figure: &ctpo_planner::render::Figure| match &figure.form {
            Form::Text { text, .. } if figure.layer == layer => Some(text.clone()),
            _ => None,
        };
        figures.iter().find_map(text).unwrap_or_else(|| panic!("nothing is {layer}: {figures:?}"))
    };
    assert!(label_in("done").starts_with("a\ndone ") && label_in("under_way").starts_with("2. b\nin progress since"));
    assert!(label_in("at_risk").starts_with("3. c\nexpected ") && label_in("title").starts_with("working, 2"));
}
