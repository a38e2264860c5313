//! Nav2 route graphs: their files, and plans on their lanes against brute force.

use std::collections::{BTreeSet, HashMap};

use ctpo_planner::mission::rehearse;
use ctpo_planner::{Answer, Error, Map, MissionState, Options, Planner, RouteGraph, Solver, Task, Waypoint, render};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use serde_json::{Value, json};

fn node(id: usize, point: [f64; 2]) -> Value {
    json!({"type": "Feature", "properties": {"id": id, "frame": "map"}, "geometry": {"type": "Point", "coordinates": point}})
}

/// Its own coordinates are wrong, as in real files.
fn edge(from: usize, to: usize, metadata: Value) -> Value {
    let properties = json!({"id": 7, "startid": from, "endid": to, "cost": 99, "metadata": metadata});
    json!({"type": "Feature", "properties": properties, "geometry": {"type": "MultiLineString", "coordinates": [[[9, 9]]]}})
}

fn text_of(features: &[Value]) -> String {
    let lines: Vec<String> = features.iter().map(Value::to_string).collect();
    format!("{{\"type\": \"FeatureCollection\", \"features\": [\n{}\n]}}\n", lines.join(",\n"))
}

fn load(bytes: impl AsRef<[u8]>) -> Result<RouteGraph, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("lanes.geojson"), bytes).unwrap();
    RouteGraph::from_file(folder.path().join("lanes.geojson"))
}

fn planner_on(graph: impl AsRef<[u8]>) -> Result<Planner, Error> {
    let mut planner = Planner::new();
    planner.set_route_graph(Some(load(graph)?));
    Ok(planner)
}

fn task(rest: &str) -> Task {
    Task::from_text(&format!("graph: lanes.geojson\n{rest}")).unwrap()
}

/// A one-way ring of 4 by 2 m: 10, 11, 12, 13. The first edge has the metadata.
fn ring(metadata: Value) -> Vec<Value> {
    let nodes =
        [[1.0, 1.0], [5.0, 1.0], [5.0, 3.0], [1.0, 3.0]].into_iter().zip(10..).map(|(point, id)| node(id, point));
    nodes
        .chain([edge(10, 11, metadata), edge(11, 12, json!({})), edge(12, 13, json!({})), edge(13, 10, json!({}))])
        .collect()
}

fn on_the_ring(metadata: Value, rest: &str) -> Result<Answer, Error> {
    planner_on(text_of(&ring(metadata)))?.plan(&task(rest), &Options::default())
}

fn makespan(answer: Result<Answer, Error>) -> f64 {
    answer.unwrap().plan().unwrap().makespan.seconds()
}

#[test]
fn an_edge_takes_its_own_time_or_its_length_at_the_lowest_limit() {
    let first_edge =
        |metadata: Value| makespan(on_the_ring(metadata, "robot: {speed: 2}\nstart: 10\nevents: {a: {at: 11}}"));
    assert_eq!(first_edge(json!({"penalty": 50, "speed_limit": 0})), 2.0);
    assert_eq!(first_edge(json!({"abs_time_taken": 0.5, "abs_speed_limit": 0.1})), 0.5);
    assert_eq!([1.0, 9.0].map(|limit| first_edge(json!({"abs_speed_limit": limit}))), [4.0, 2.0]);
    assert_eq!([25.0, 0.25, 100.0].map(|limit| first_edge(json!({"speed_limit": limit}))), [8.0, 8.0, 2.0]);
    let answer = on_the_ring(json!({"speed_limit": 0.85}), "start: 10\nevents: {}").unwrap();
    assert!(answer.warnings[0].message.contains("85%"), "{answer:?}");
}

#[test]
fn a_place_is_an_id_or_a_point_near_a_node_and_a_plan_has_both() {
    let rest =
        "start: [5.1, 0.9]\nplaces: {dock: [1, 1, 1.5]}\nevents: {a: {at: ['13', dock]}, b: {at: [1, 1], after: a}}";
    let answer = on_the_ring(json!({}), rest).unwrap();
    let plan: Value = serde_json::from_str(&answer.to_json().unwrap()).unwrap();
    assert_eq!((&plan["makespan"], &plan["legs"][0]["path"][1]), (&json!(8.0), &json!("12")));
    assert_eq!(plan["legs"][0]["points"][1], json!([5.0, 3.0]));
    assert_eq!(Task::from_text(&task(rest).to_text()).unwrap().to_text(), task(rest).to_text());

    let refusal = |rest: &str| on_the_ring(json!({}), rest).unwrap_err().to_string();
    assert!(refusal("start: 10\nevents: {a: {at: 9}}").contains("line 3: event 'a': the route graph has no node 9"));
    assert!(refusal("start: [1.5, 1]\nevents: {}").contains("the nearest is 10, 0.50 m away"));
    assert!(refusal("start: 10\nevents: {a: {at: [11, 12]}}").contains("put their ids in quotes"));
    assert!(
        refusal("start: 10\nregions: {r: {states: 4}}\nevents: {}")
            .contains("line 3: regions: the route graph has no node 4")
    );
    let without_a_graph = Planner::new().plan(&task("start: 10\nevents: {}"), &Options::default()).unwrap_err();
    assert!(without_a_graph.to_string().contains("graph_file"));
}

#[test]
fn an_edge_touches_each_shape_that_it_meets_even_between_its_nodes() {
    let is_touched = |shape: &str| {
        let rest = format!("start: 10\nregions: {{r: {shape}}}\nevents: {{a: {{at: 11}}}}");
        !on_the_ring(json!({}), &rest).unwrap().plan().unwrap().regions.is_empty()
    };
    let met = [
        "{rect: [2, 0, 2, 5]}",
        "{rect: [2, 0, 3, 1]}",
        "{circle: [3, 2, 1]}",
        "{rect: [0, 0, 9, 9]}",
        "{states: [11]}",
    ];
    let missed =
        ["{rect: [2, 0, 3, 0.99]}", "{circle: [3, 2, 0.99]}", "{polygon: [[0, 0], [9, 0], [9, 1.5]]}", "{states: 12}"];
    assert_eq!((met.map(is_touched), missed.map(is_touched)), ([true; 5], [false; 4]));
}

/// With a wall across the first edge, and a way round it.
fn blocked_ring() -> Planner {
    let mut planner =
        planner_on(text_of(&[ring(json!({})), vec![edge(10, 13, json!({})), edge(13, 11, json!({}))]].concat()))
            .unwrap();
    let cells = (0..60 * 40).map(|cell| if cell % 60 == 30 && cell / 60 < 12 { 100 } else { 0 }).collect();
    planner.set_map(Map::new(60, 40, 0.1, [0.0; 3], cells).unwrap());
    planner
}

#[test]
fn a_lane_that_the_map_blocks_is_not_taken_and_is_drawn_and_named() {
    let task = task("start: 10\nevents: {a: {at: 11}}");
    let answer = blocked_ring().plan(&task, &Options::default()).unwrap();
    assert_eq!(answer.plan().unwrap().legs[0].coordinates(), [[1.0, 1.0], [1.0, 3.0], [5.0, 1.0]]);
    assert_eq!(answer.warnings[0].message, "the lane from 10 to 11 is closed, as [3.05, 1.05] is in an occupied cell");
    assert_eq!(
        render::svg(&blocked_ring(), &task, &answer).unwrap().matches("stroke=\"#cd1414\"").count(),
        3,
        "with its arrowhead"
    );
    let straight = on_the_ring(json!({}), "start: 10\nevents: {a: {at: 11}}").unwrap();
    assert!(blocked_ring().verify(&task, straight.plan().unwrap()).unwrap()[0].text.contains("is no move"));
}

#[test]
fn a_lane_slips_neither_between_the_cells_of_a_diagonal_wall_nor_into_a_wall_at_its_end() {
    let has_a_plan = |from: [f64; 2], to: [f64; 2], is_wall: fn(usize, usize) -> bool| {
        let mut planner = planner_on(text_of(&[node(0, from), node(1, to), edge(0, 1, json!({}))])).unwrap();
        let cells = (0..40 * 40).map(|cell| if is_wall(cell % 40, cell / 40) { 100 } else { 0 }).collect();
        planner.set_map(Map::new(40, 40, 0.1, [0.0; 3], cells).unwrap());
        planner.plan(&task("start: 0\nevents: {a: {at: 1}}"), &Options::default()).unwrap().plan().is_some()
    };
    for [from, to] in [[1.0, 3.0], [1.05, 3.05], [3.0, 1.0]] {
        assert!(
            !has_a_plan([from; 2], [to; 2], |x, y| x + y == 39) && has_a_plan([from; 2], [to; 2], |x, y| x == y + 2)
        );
    }
    assert!(!has_a_plan([1.0, 1.0], [3.0, 1.0], |x, _| x == 30) && has_a_plan([1.0, 1.0], [3.0, 1.0], |_, y| y == 9));
}

#[test]
fn a_limit_that_is_not_read_or_a_map_that_lies_elsewhere_gets_a_warning() {
    let warning =
        |metadata: Value| on_the_ring(metadata, "start: 10\nevents: {}").unwrap().warnings.pop().map(|it| it.message);
    assert!(warning(json!({"abs_speedlimit": 0.2})).unwrap().contains("did you mean 'abs_speed_limit'?"));
    assert!(warning(json!("{\"abs_speed_limit\": 0.2}")).unwrap().contains("metadata is not used"));
    assert_eq!(warning(json!({"Abs_Speed_Limit": 0.2, "class": "aisle"})), None);

    let mut planner = blocked_ring();
    planner.set_map(Map::new(1, 1, 1.0, [50.0, 0.0, 0.0], vec![0]).unwrap());
    assert!(planner.check(&task("start: 10\nevents: {}")).unwrap()[0].message.contains("lies on the map"));
}

#[test]
fn a_robot_between_nodes_goes_on_only_as_its_lane_does() {
    let planner = planner_on(text_of(&ring(json!({"abs_time_taken": 8})))).unwrap();
    let from = |point: [f64; 2]| {
        planner.replan(&task("events: {a: {at: 10}}"), &MissionState::at(Waypoint::Point(point)), &Options::default())
    };
    assert_eq!([[1.2, 1.0], [2.0, 1.0], [2.0, 0.5]].map(|point| makespan(from(point))), [0.0, 14.0, 14.5]);
    assert!(from([3.0, -1.5]).unwrap_err().to_string().contains("no clear way to a lane within 2 m"));
}

#[test]
fn files_as_people_save_and_edit_them_give_the_same_plan() {
    let clean = text_of(&ring(json!({})));
    let with_more = |more: &[Value]| text_of(&[&ring(json!({}))[..], more].concat()).into_bytes();
    let utf16: Vec<u8> = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let beside_properties = json!({"id": 14, "geometry": {"type": "Point", "coordinates": [[9, 9, 0]]}});
    let variants = [
        utf16,
        format!("\u{feff}// exported\n{}", clean.replace('\n', "\r\n")).into_bytes(),
        clean.to_uppercase().into_bytes(),
        clean.replace(":10", ":\"10\"").replace(":11", ":11.0").into_bytes(),
        with_more(&[edge(10, 10, json!({})), edge(10, 11, json!({"abs_time_taken": 50})), node(10, [1.0, 1.0])]),
        with_more(&[beside_properties, json!({"geometry": {"type": "Polygon"}})]),
    ];
    let tour = task("start: 10\nreturn_to_start: true\nevents: {a: {at: 11}}");
    for variant in variants {
        assert_eq!(makespan(planner_on(&variant).unwrap().plan(&tour, &Options::default())), 12.0);
    }
}

#[test]
fn a_bad_file_is_refused_with_its_line_and_cause() {
    let refusal = |old: &str, new: &str| load(text_of(&ring(json!({}))).replacen(old, new, 1)).unwrap_err().to_string();
    assert!(refusal("\"endid\":12", "\"endid\":99").contains("lanes.geojson:7: an edge: endid: no node has the id 99"));
    assert!(refusal("\"id\":11", "\"id\":1.5").contains(":3: a node: id: expected a whole number"));
    assert!(refusal("\"startid\"", "\"start\"").contains(":6: an edge: the property 'startid' is missing"));
    assert!(refusal("[5.0,1.0]", "[5,0,1,0]").contains(":3: a node: coordinates: expected [x, y]"));
    assert!(refusal("\"map\"", "\"odom\"").contains("all must be in the map's"));
    assert!(refusal("{}", "{\"abs_time_taken\":-1}").contains("abs_time_taken: -1 must not be negative"));
    assert!(refusal("features", "things").contains("not a GeoJSON route graph"));
    assert!(load(text_of(&[])).unwrap_err().to_string().contains("no nodes"));
    assert!(load(text_of(&vec![json!(0); 100_001])).unwrap_err().to_string().contains("limit of 100000"));
}

#[test]
fn garbage_is_refused_or_planned_and_never_panics() {
    const PIECES: [&str; 12] = ["", "0", "-1", "1e8", "1e999", "1e-300", "null", "[", "{}", "\"\"", ",", "\u{e9}"];
    let clean = text_of(&ring(json!({"speed_limit": 50, "abs_speed_limit": 1})));
    let tour = task("start: 10\nregions: {r: {circle: [3, 1, 1]}}\nevents: {a: {at: 12, when: r}, b: {at: 13}}");
    let mut planned = 0;
    for seed in 0..1500 {
        let random = &mut SmallRng::seed_from_u64(seed);
        let mut bytes = clean.clone().into_bytes();
        let digits: Vec<usize> =
            (0..bytes.len()).filter(|&index| seed % 2 == 0 || bytes[index].is_ascii_digit()).collect();
        let at = digits[random.random_range(0..digits.len())];
        bytes.splice(at..=at, PIECES[random.random_range(0..PIECES.len())].bytes());
        let answer = planner_on(bytes).and_then(|planner| {
            let answer = planner.plan(&tour, &Options::default())?;
            render::svg(&planner, &tour, &answer)
        });
        planned += usize::from(answer.is_ok());
        assert!(
            answer.as_ref().err().is_none_or(|error| !error.to_string().contains("internal")),
            "{seed}: {answer:?}"
        );
    }
    assert!((100..1400).contains(&planned), "{planned}");
}

/// Seven nodes on a lattice, with a region that is a level strip, so that what meets it is plain to see.
struct Tour {
    points: Vec<[f64; 2]>,
    edges: Vec<[usize; 2]>,
    strip: [f64; 2],
    is_negated: bool,
    returns: bool,
}

/// A node, whether the strip has been met, and the events that are done.
type Stage = (usize, bool, usize);

impl Tour {
    const EXTRA_WORK: f64 = 6.0;

    fn new(random: &mut SmallRng) -> Tour {
        let points = (0..7).map(|_| [0; 2].map(|_| f64::from(random.random_range(0..12)))).collect();
        let edges = (0..18).map(|_| [0; 2].map(|_| random.random_range(0..7))).collect();
        let bottom = f64::from(random.random_range(0..12)) + 0.25;
        Tour { points, edges, strip: [bottom, bottom + 0.5], is_negated: random.random(), returns: random.random() }
    }

    /// Events are at the nodes 1 to 3, and the conditional one at 4.
    fn task(&self) -> Task {
        let [bottom, top] = self.strip;
        let when = if self.is_negated { "not strip" } else { "strip" };
        let events = format!(
            "a: {{at: 1}}, b: {{at: 2}}, c: {{at: 3}}, x: {{at: 4, duration: {}, when: {when}}}",
            Tour::EXTRA_WORK
        );
        let regions = format!("regions: {{strip: {{rect: [-1, {bottom}, 20, {top}]}}}}");
        task(&format!("start: 0\nreturn_to_start: {}\n{regions}\nevents: {{{events}}}", self.returns))
    }

    /// Dijkstra's search over every walk.
    fn best_if(&self, meets_the_strip: bool) -> Option<f64> {
        let count = if meets_the_strip == self.is_negated { 3 } else { 4 };
        let mut settled: HashMap<Stage, f64> = HashMap::new();
        let mut queue = BTreeSet::from([(0f64.to_bits(), (0, false, 0))]);
        while let Some((bits, stage @ (here, has_met, done))) = queue.pop_first() {
            let time = f64::from_bits(bits);
            if settled.insert(stage, time).is_some() {
                continue;
            }
            if done == (1 << count) - 1 && has_met == meets_the_strip && (here == 0 || !self.returns) {
                return Some(time + if count == 4 { Tour::EXTRA_WORK } else { 0.0 });
            } else if (1..=count).contains(&here) {
                queue.insert((bits, (here, has_met, done | (1 << (here - 1)))));
            }
            for &[_, next] in self.edges.iter().filter(|edge| edge[0] == here) {
                let [[x0, y0], [x1, y1]] = [self.points[here], self.points[next]];
                let meets = y0.min(y1) <= self.strip[1] && y0.max(y1) >= self.strip[0];
                queue.insert(((time + (x1 - x0).hypot(y1 - y0)).to_bits(), (next, has_met || meets, done)));
            }
        }
        None
    }
}

#[test]
fn tours_on_seeded_graphs_match_brute_force_with_every_solver_and_are_rehearsed_as_planned() {
    let mut counts = [0; 3];
    for seed in 0..250 {
        let tour = Tour::new(&mut SmallRng::seed_from_u64(seed));
        let nodes = tour.points.iter().enumerate().map(|(id, &point)| node(id, point));
        let features: Vec<Value> =
            nodes.chain(tour.edges.iter().map(|&[from, to]| edge(from, to, json!({})))).collect();
        let planner = planner_on(text_of(&features)).unwrap();
        let best = [false, true].into_iter().filter_map(|meets| tour.best_if(meets)).reduce(f64::min);
        for solver in [Solver::Auto, Solver::Search, Solver::Milp, Solver::Decomposed] {
            let mut options = Options::default();
            options.solver = solver;
            let answer = planner.plan(&tour.task(), &options).unwrap();
            assert_eq!(answer.status(), if best.is_some() { "optimal" } else { "infeasible" }, "{seed} {solver:?}");
            counts[answer.plan().map_or(0, |plan| 1 + plan.regions.len())] += 1;
            let Some((plan, best)) = answer.plan().zip(best) else { continue };
            let run = rehearse(&planner, &tour.task(), plan, &options, 1.0).unwrap();
            assert!((plan.makespan.seconds() - best).abs() < 1e-3, "{seed} {solver:?}: {best}, but {plan:?}");
            assert!(run.is_completed() && run.replans == 0, "{seed} {solver:?}: {run:?}");
        }
    }
    assert!(counts.iter().all(|&count| count > 40), "infeasible, round the strip, through it: {counts:?}");
}
