//! Maps as nav2_map_server loads them, masks, margins, and points in blocked cells.

use ctpo_planner::{Answer, Error, Map, Options, Planner, Robot, SpeedMask, Task, Waypoint};
use image::{DynamicImage, GrayImage, ImageFormat, Rgb, RgbImage, Rgba, RgbaImage};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

const DESCRIPTION: &str = "image: map.img\nresolution: 0.5\norigin: [1, '2.0', 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\nextra: [ignored]\n";

fn load(description: &str, image: &[u8]) -> Result<Map, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("map.img"), image).unwrap();
    std::fs::write(folder.path().join("map.yaml"), description).unwrap();
    Map::from_file(folder.path().join("map.yaml"))
}

fn encoded(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

fn expected(cells: [i8; 4]) -> Result<Map, Error> {
    Map::new(2, 2, 0.5, [1.0, 2.0, 0.0], cells.into())
}

fn images() -> Vec<Vec<u8>> {
    let grey = DynamicImage::from(GrayImage::from_raw(2, 2, vec![0, 254, 205, 128]).unwrap());
    vec![
        b"P5\n# a comment\n2 2\n255\n\x00\xfe\xcd\x80".to_vec(),
        b"P2\n2 2\n255\n0 254\n205 128\n".to_vec(),
        b"P2\n2 2\n1000\n0 996\n804 502\n".to_vec(),
        b"P5\n2 2\n65535\n\x00\x00\xfe\xfe\xcd\xcd\x80\x80".to_vec(),
        encoded(grey.clone(), ImageFormat::Png),
        encoded(grey.to_luma16(), ImageFormat::Png),
        encoded(grey.to_rgba16(), ImageFormat::Png),
        encoded(grey.to_rgb8(), ImageFormat::Bmp),
    ]
}

#[test]
fn every_image_format_gives_the_same_cells_with_the_top_row_last() {
    for image in &images() {
        assert_eq!(load(DESCRIPTION, image), expected([-1, -1, 100, 0]));
    }
}

#[test]
fn modes_negate_colour_and_alpha_follow_nav2() {
    let greys = &images()[0];
    assert_eq!(load(&format!("{DESCRIPTION}mode: Scale"), greys), expected([0, 67, 100, 0]));
    assert_eq!(load(&format!("{DESCRIPTION}mode: raw"), b"P2\n2 2\n255\n0 100 101 42"), expected([-1, 42, 0, 100]));
    assert_eq!(load(&DESCRIPTION.replace("negate: 0", "negate: true"), greys), expected([100, -1, 0, 100]));
    let colours = RgbImage::from_fn(2, 2, |x, y| {
        Rgb([[255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 255, 0]][(2 * y + x) as usize])
    });
    assert_eq!(load(DESCRIPTION, &encoded(colours, ImageFormat::Png)), expected([100, 0, 100, -1]));
    let veiled = RgbaImage::from_fn(2, 2, |x, _| Rgba([0, 0, 0, 255 - x as u8]));
    assert_eq!(load(DESCRIPTION, &encoded(veiled, ImageFormat::Png)), expected([100, -1, 100, -1]));
}

#[test]
fn maps_from_other_machines_and_other_savers_load_with_a_word_on_what_was_assumed() {
    let image = &images()[0];
    let task = Task::from_text("start: [1.75, 2.75]\nevents: {}").unwrap();
    let warning_of = |old: &str, new: &str| {
        let mut planner = Planner::new();
        planner.set_map(load(&DESCRIPTION.replace(old, new), image).unwrap_or_else(|error| panic!("{error}")));
        planner.plan(&task, &Options::default()).unwrap().warnings[0].to_string()
    };
    for path in ["/media/robot/map.img", r"C:\Users\me\map.img", r#""D:\new\map.img""#, "../old/MAP.IMG"] {
        assert!(warning_of("map.img", path).contains("so the image beside this file is used"), "{path}");
    }
    for yaw in ["-nan", ".NaN"] {
        assert!(
            warning_of("0]", &format!("{yaw}]")).contains(":3: the origin's yaw is not a number, and is taken as 0")
        );
    }
    assert!(warning_of("extra", "resolution: 9\nextra").contains(":7: the key 'resolution' is repeated"));
    assert!(warning_of("0.65", "65").contains(":5: occupied_thresh is 65, which exceeds 1"));
    assert!(warning_of("0.196", "0.7").contains("the two may be swapped"));

    let refusal = |old: &str, new: &str| load(&DESCRIPTION.replace(old, new), image).unwrap_err().to_string();
    assert!(refusal("0]", "0, 0]").contains("found a list of 4"));
    assert!(refusal("origin", "Origin").contains(":3: missing field `origin`; Nav2 needs its keys in lower case"));
    assert!(refusal("[1,", "[nan,").contains("must be finite"));
}

#[test]
fn a_jpeg_is_read() {
    let halves = GrayImage::from_fn(16, 8, |x, _| image::Luma([if x < 8 { 0 } else { 254 }]));
    let [jpeg, png] =
        [ImageFormat::Jpeg, ImageFormat::Png].map(|format| load(DESCRIPTION, &encoded(halves.clone(), format)));
    assert_eq!(jpeg.unwrap(), png.unwrap());
}

#[test]
fn a_bad_map_is_refused_with_its_line_and_cause() {
    let refusal =
        |old: &str, new: &str, image: &[u8]| load(&DESCRIPTION.replace(old, new), image).unwrap_err().to_string();
    let good = &images()[0];
    assert!(refusal("0.5", "0,5", good).contains("map.yaml:2: resolution: '0,5' is not a number; a comma"));
    assert!(refusal("0.5", "-1", good).contains("map.yaml:2: resolution: must be more than 0"));
    assert!(refusal("negate: 0\n", "", good).contains("missing field `negate`"));
    assert!(refusal("extra", "mode: trinery\nextra", good).contains("did you mean 'trinary'?"));
    assert!(refusal("map.img", "other.pgm", good).contains("other.pgm: cannot be read"));
    assert!(refusal("", "", b"P5\n2 2\n255\n\x00").contains("not a usable PGM, PNG or BMP image"));
    assert!(refusal("", "", b"P5\n30000 30000\n255\n").contains("the limit is"));
    assert!(Map::new(2, 2, 1.0, [0.0; 3], vec![0; 3]).unwrap_err().to_string().contains("has length 3"));
    assert!(Map::new(1, 1, f64::NAN, [0.0; 3], vec![0]).unwrap_err().to_string().contains("resolution is NaN"));
}

#[test]
fn damaged_maps_never_panic() {
    let random = &mut SmallRng::seed_from_u64(0);
    let images = images();
    let mut loaded = 0;
    for round in 0..4000 {
        let mut description = DESCRIPTION.as_bytes().to_vec();
        let mut image = images[round % images.len()].clone();
        let bytes = if round % 3 == 0 { &mut description } else { &mut image };
        let at = random.random_range(0..bytes.len());
        bytes[at] = random.random();
        loaded += usize::from(load(&String::from_utf8_lossy(&description), &image).is_ok());
    }
    assert!((100..3900).contains(&loaded));
}

fn plan(planner: &Planner, text: &str) -> Result<Answer, Error> {
    planner.plan(&Task::from_text(text)?, &Options::default())
}

fn makespan(planner: &Planner, text: &str) -> Option<f64> {
    plan(planner, text).unwrap().plan().map(|plan| plan.makespan.seconds())
}

#[test]
fn grey_205_read_as_free_and_a_rotated_origin_are_warned_of() {
    let mut planner = Planner::new();
    planner.set_map(
        load(&DESCRIPTION.replace("0.196", "0.25").replace("', 0]", "', 1.5707963267948966]"), &images()[0]).unwrap(),
    );
    let answer = plan(&planner, "start: [0.9, 2.1]\nevents: {}").unwrap();
    let warnings: Vec<String> = answer.warnings.iter().map(ToString::to_string).collect();
    assert!(
        warnings[0].contains("map.yaml:3: the map's origin is rotated")
            && warnings[1].contains("map.yaml:6: 1 pixels have grey 205"),
        "{warnings:?}"
    );
}

#[test]
fn a_blocked_point_moves_to_the_nearest_free_cell_but_never_through_a_wall() {
    let task = |rows: &str, tolerance: f64| {
        format!(
            "grid: {{resolution: 0.1, rows: {rows}}}\nrobot: {{radius: 0.1, tolerance: {tolerance}}}\nstart: [0.05, 0.05]\nevents: {{e: {{at: [0.45, 0.05]}}}}"
        )
    };
    let answer = plan(&Planner::new(), &task("['.....#']", 0.25)).unwrap();
    assert_eq!(answer.plan().unwrap().legs[0].path.last(), Some(&Waypoint::Point([0.35, 0.05])));
    assert!(
        answer.warnings[0]
            .message
            .ends_with("within the robot's radius (0.1 m) of an obstacle; moved 0.10 m to [0.35, 0.05]")
    );
    for refused in [task("['.....#']", 0.05), task("['...#.#...']", 0.6)] {
        assert!(plan(&Planner::new(), &refused).unwrap_err().to_string().contains("no free cell is within"));
    }
}

#[test]
fn a_region_holds_the_centres_on_its_outline() {
    for shape in [
        "rect: [0.15, 0, 0.15, 1]",
        "circle: [0.15, 0.25, 0.2]",
        "polygon: [[0.15, 0.05], [0.3, 0.9], [0, 0.9]]",
        "polygon: [[0.05, 0.15], [0.25, -0.05], [0.3, 0.9]]",
    ] {
        let text = format!(
            "grid: {{resolution: 0.1, rows: ['...']}}\nstart: [0.15, 0.05]\nregions: {{r: {{{shape}}}}}\nevents: {{}}"
        );
        assert_eq!(plan(&Planner::new(), &text).unwrap().plan().unwrap().regions, ["r"], "{shape}");
    }
}

const ACROSS: &str = "robot: {moves: 4, radius: 1}\nstart: [0.5, 0.5]\nevents: {e: {at: [8.5, 0.5]}}";

fn on_an_open_map() -> Planner {
    let mut planner = Planner::new();
    planner.set_map(Map::new(9, 5, 1.0, [0.0; 3], vec![0; 45]).unwrap());
    planner
}

#[test]
fn masks_have_their_own_origin_and_resolution() {
    let patch = |value: i8| Map::new(1, 1, 2.0, [4.0, 0.0, 0.0], vec![value]).unwrap();
    let mut planner = on_an_open_map();
    for (value, expected) in [(100, 12.0), (99, 8.0), (-1, 8.0)] {
        planner.set_keepout_mask(Some(patch(value)));
        assert_eq!(makespan(&planner, ACROSS), Some(expected));
    }
    // A margin keeps the robot's centre further from the zone.
    let mut robot = Robot::default();
    robot.keepout_margin = 1.0;
    let mut with_a_margin = planner.clone();
    with_a_margin.set_robot(robot);
    with_a_margin.set_keepout_mask(Some(Map::new(1, 1, 1.0, [4.0, 0.0, 0.0], vec![100]).unwrap()));
    assert_eq!(makespan(&with_a_margin, ACROSS), Some(12.0));
    // Half speed is cheaper than going round, and a tenth is not. A limit of 0 is no limit.
    for (mask, expected) in [
        (SpeedMask::percent(patch(50), 100.0, -1.0), 10.0),
        (SpeedMask::absolute(patch(10), 0.0, 0.01), 12.0),
        (SpeedMask::percent(patch(100), 100.0, -1.0), 8.0),
    ] {
        planner.set_speed_mask(Some(mask));
        assert_eq!(makespan(&planner, ACROSS), Some(expected));
    }
}

#[test]
fn a_costmap_blocks_at_99_and_keeps_the_radius_from_its_lethal_cells_alone() {
    let mut planner = Planner::new();
    let rows =
        [[0, 0, 98, 98, 98, 98, 98, 0, 0], [0, 0, 99, 99, 99, 99, 99, 0, 0], [0, 0, 99, 100, 100, 100, 99, 0, 0]];
    let costs = Map::new(9, 3, 1.0, [0.0; 3], rows.concat()).unwrap();
    planner.set_costmap(costs.clone());
    assert_eq!(makespan(&planner, ACROSS), Some(8.0));
    assert_eq!(makespan(&planner, &ACROSS.replace("radius: 1", "radius: 2")), None);
    planner.set_map(costs);
    assert_eq!(makespan(&planner, ACROSS), None);
}

#[test]
fn the_margin_keeps_a_route_off_the_regions_that_it_avoids() {
    let task = |margin: f64, goal: f64, cleaning: u32| {
        let events =
            format!("events: {{e: {{at: [{goal}, 0.5]}}, clean: {{at: [8.5, 0.5], duration: {cleaning}, when: r}}}}");
        format!(
            "robot: {{moves: 4, region_margin: {margin}}}\nstart: [0.5, 0.5]\nregions: {{r: {{rect: [4, 0, 5, 1]}}}}\n{events}"
        )
    };
    let planner = on_an_open_map();
    let makespans = [(0.0, 8.5, 50), (2.0, 8.5, 50), (2.0, 8.5, 3), (2.0, 3.5, 50)]
        .map(|(margin, goal, cleaning)| makespan(&planner, &task(margin, goal, cleaning)));
    // Round the region, round its margin, through it when that is quicker, and to a place inside the margin.
    assert_eq!(makespans, [10.0, 14.0, 11.0, 3.0].map(Some));
}

#[test]
fn a_margin_gives_way_only_round_a_place_that_the_plan_must_stop_at() {
    let makespan_with = |events: &str| {
        let rows = vec![".".repeat(13); 7];
        let regions = "{spill: {circle: [6.5, 0.5, 0.3]}, hall: {rect: [12, 0, 13, 7]}, attic: {rect: [0, 6, 1, 7]}}";
        let mop = "goal: {at: [12.5, 1.5]}, mop: {at: [6.5, 1.5], duration: 60, when: spill}";
        let text = format!(
            "grid: {{rows: {rows:?}}}\nrobot: {{region_margin: 2}}\nstart: [0.5, 1.5]\nregions: {regions}\nevents: {{{mop}, {events}}}"
        );
        (makespan(&Planner::new(), &text).unwrap() * 1e3).round() / 1e3
    };
    assert_eq!(makespan_with(""), 13.657);
    assert_eq!(makespan_with("look: {at: [6.5, 1.5], when: attic}"), 13.657);
    assert_eq!(makespan_with("look: {at: [[6.5, 1.5], [11.5, 1.5]]}"), 13.657);
    assert_eq!(makespan_with("look: {at: [6.5, 1.5], when: hall}"), 12.0);
    assert_eq!(makespan_with("look: {at: [6.5, 1.5]}"), 12.0);
}

#[test]
fn a_diagonal_may_pass_the_corner_of_a_margin() {
    let text = "grid: {rows: ['.....', '.....', '.....', '.....', '.....']}\nrobot: {region_margin: 1}\nstart: [0.5, 0.5]
regions: {spill: {circle: [3.5, 1.5, 0.3]}}\nevents: {goal: {at: [4.5, 4.5]}, mop: {at: [4.5, 4.5], duration: 60, when: spill}}";
    assert_eq!(makespan(&Planner::new(), text), Some(5.656854));
}

/// The ends of the only leg, and the warnings.
fn moved(rows: &[&str], radius: f64, start: [f64; 2], place: [f64; 2]) -> Option<([Waypoint; 2], String)> {
    let world = format!("grid: {{resolution: 0.1, rows: {rows:?}}}\nrobot: {{radius: {radius}}}");
    let answer =
        plan(&Planner::new(), &format!("{world}\nstart: {start:?}\nevents: {{e: {{at: {place:?}}}}}")).unwrap();
    let path = &answer.plan()?.legs[0].path;
    let warnings = answer.warnings.iter().map(|warning| warning.message.clone()).collect();
    Some(([path[0].clone(), path[path.len() - 1].clone()], warnings))
}

#[test]
fn a_point_is_not_moved_into_a_pocket_and_nor_is_the_start() {
    let open = "...............";
    let specks = [
        open,
        open,
        ".........#.....",
        "........#.#....",
        "...........#...",
        "........#.#....",
        ".........#.....",
        open,
        open,
    ];
    let [door, shelf, beside] = [[0.15, 0.45], [0.85, 0.45], [0.75, 0.45]];
    assert_eq!(moved(&specks, 0.1, door, shelf).unwrap().0, [door, beside].map(Waypoint::Point));
    assert_eq!(moved(&specks, 0.1, shelf, door).unwrap().0, [beside, door].map(Waypoint::Point));
}

#[test]
fn a_point_on_a_free_speck_moves_through_unknown_space_but_not_through_a_wall() {
    let [door, speck, edge] = [[0.05, 0.05], [0.55, 0.05], [0.35, 0.05]];
    let (ends, warnings) = moved(&["....?.??"], 0.0, door, speck).unwrap();
    assert_eq!(ends, [door, edge].map(Waypoint::Point));
    assert!(warnings.ends_with("is cut off from the rest of the task; moved 0.20 m to [0.35, 0.05]"), "{warnings}");
    assert_eq!(moved(&["....?.??"], 0.0, speck, door).unwrap().0, [edge, door].map(Waypoint::Point));
    assert_eq!(moved(&["....#.??"], 0.0, door, speck), None);
    assert_eq!(moved(&["...??.??"], 0.0, door, speck), None);
    let behind_a_wall = "grid: {resolution: 0.1, rows: ['....#???']}\nstart: [0, 0]\nevents: {e: {at: [0.55, 0.05]}}";
    assert!(plan(&Planner::new(), behind_a_wall).unwrap_err().to_string().contains("no free cell is within"));
}
