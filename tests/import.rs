//! Waypoint lists as other programs and their users keep them.

use ctpo_planner::{AngleUnit, Error, Import, ImportOptions};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

const CLEAN: &str = "name,x,y,yaw\ndock,1.5,-2,0\ncafé,3,4.25,1.5708\n";
const RVIZ: &str = "waypoints:
  dock: {pose: [1.5, -2, 0], orientation: [1, 0, 0, 0]}
  café: {pose: [3, 4.25, 0], orientation: [0.707107, 0, 0, 0.707107]}";
const TASK: &str = "start: dock
places:
  dock: [1.5, -2, 0]
  café: [3, 4.25, 1.5708]
events:
  dock: {at: [dock]}
  café: {at: [café], after: [dock]}
";

fn import_with(bytes: impl AsRef<[u8]>, options: &ImportOptions) -> Result<(String, Vec<String>), Error> {
    let Import { task, warnings, .. } = Import::from_reader(bytes.as_ref(), "list", options)?;
    Ok((task.build()?.to_text(), warnings.into_iter().map(|warning| warning.message).collect()))
}

fn import(bytes: impl AsRef<[u8]>) -> String {
    import_with(&bytes, &ImportOptions::default()).unwrap_or_else(|error| panic!("{error}")).0
}

fn refusal(text: &str) -> String {
    import_with(text, &ImportOptions::default()).expect_err(text).to_string()
}

#[test]
fn a_table_gives_the_same_task_whatever_its_encoding_separator_or_header() {
    let semicolons = CLEAN.replace(',', ";");
    let texts = [
        CLEAN.to_owned(),
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")),
        CLEAN.replace('\n', "\r"),
        format!("sep=;\n{}", semicolons.replace('.', ",")),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " | "),
        CLEAN.replace(',', "   "),
        CLEAN.replace(',', ", "),
        format!("Round of 3 May: ground floor\n\n{}", CLEAN.replace('\n', ",,\n,,,\n# a note\n")),
        format!("# {}", CLEAN.replace("name,x,y,yaw", "Name,X (m),Y (m),Theta [rad]")),
        CLEAN.replace("name,x,y,yaw\n", ""),
        format!("# x and y are on the map\n# {}", CLEAN.replace(',', " ")),
        format!("% name, x, y, yaw\n{}", CLEAN.replace("name,x,y,yaw\n", "").replace(',', " ")),
        "name x (m) y (m) yaw (deg)\ndock 1,5 -2 0\ncafé 3 4,25 90".into(),
        "name,x (mm),y_mm,yaw\ndock,1500,-2000,0\ncafé,3000,4250,1.5708".into(),
        "\"Y\",\"X\",\"Label\",\"Heading (°)\"\n\"-2\",\"1,5\",\"dock\",\"0\"\n\"4,25\",\"3\",\"café\",\"90\"".into(),
        "id,name,pose.position.x,pose.position.y,pose.position.z,pose.orientation.z,pose.orientation.w\n\
         1,dock,1.5,-2,0,0,1\n2,café,3,4.25,0,0.7071,0.7071"
            .into(),
        "name,x,y,z,w\ndock,1.5,-2,0,1\ncafé,3,4.25,0.7071,0.7071".into(),
        "dock,1.5,-2,0,0,0,0,1\ncafé,3,4.25,0,0,0,0.7071,0.7071".into(),
    ];
    let utf16: Vec<u8> = format!("\u{feff}{semicolons}").encode_utf16().flat_map(u16::to_be_bytes).collect();
    let windows: Vec<u8> = CLEAN.chars().map(|c| c as u8).collect();
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16, windows]) {
        assert_eq!(import(&bytes), TASK, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn a_row_of_sums_under_a_table_is_no_waypoint() {
    for sums in ["Total,4.5,2.25,1.5708", "SUM:,4.5,,"] {
        let (task, warnings) = import_with(format!("{CLEAN}{sums}"), &ImportOptions::default()).unwrap();
        assert_eq!(task, TASK);
        assert_eq!(warnings, ["this last row is taken for the table's sums, and is left out"]);
    }
}

#[test]
fn what_rviz_saves_and_lists_in_yaml_or_json_give_the_same_task() {
    let lists = [
        RVIZ,
        "- {name: dock, x: 1.5, y: -2, yaw: 0}\n- {Name: café, X: 3, Y: 4.25, Yaw: 1.5708}",
        "frame: map\ngoals: [[dock, 1.5, -2, 0], [café, 3, 4.25, 1.5708]]",
        "patrol:\n  ros__parameters:\n    dock: [1.5, -2, 0]\n    café: [3, 4.25, 1.5708]",
        "ros__parameters: {waypoints: [dock, café], café: [3, 4.25, 1.5708], dock: [1.5, -2, 0]}",
        "name: dock\npoint: {x: 1.5, y: -2}\nyaw: 0\n---\nname: café\npoint: {x: 3, y: 4.25}\nyaw: 1.5708\n---\n",
        "- {name: dock, x_cm: 150, y_cm: -200, yaw: 0}\n- {name: café, x: 3, y: 4.25, yaw: 1.5708}",
        r#"[{"name": "dock", "pose": {"position": {"x": 1.5, "y": -2}, "orientation": {"z": 0, "w": 1}}},
            {"name": "café", "position": [3, 4.25, 0], "orientation": [0, 0, 0.7071, 0.7071]}]"#,
    ];
    for list in lists {
        assert_eq!(import(list), TASK, "{list}");
    }
}

#[test]
fn a_flag_is_asked_for_where_degrees_or_radians_are_in_doubt() {
    let with_yaw = |yaw: &str| CLEAN.replace("1.5708", yaw);
    for yaw in ["3", "-1", "7.85"] {
        assert!(
            refusal(&with_yaw(yaw)).contains("list:3: the heading") && refusal(&with_yaw(yaw)).contains("--degrees")
        );
    }
    let (task, warnings) = import_with(with_yaw("90"), &ImportOptions::default()).unwrap();
    assert!(task == TASK && warnings[0].contains("taken as degrees"));
    let mut options = ImportOptions::default();
    for (unit, heading) in [(AngleUnit::Degrees, "0.0524]"), (AngleUnit::Radians, "3]")] {
        options.angles = Some(unit);
        assert!(import_with(with_yaw("3"), &options).unwrap().0.contains(&format!("[3, 4.25, {heading}")));
    }
}

#[test]
fn what_could_be_misread_is_refused_with_its_line_and_cause() {
    let cases = [
        ("1,5,5\n2,6,5\n3,7,5", "list:1: the columns could be id, x, y or x, y, yaw"),
        ("1,5,2,5\n3,5,4,5", "list:1: it is not clear what 4 columns of numbers hold"),
        ("lat,lon\n48.1,11.5", "list:1: this row names no columns x and y"),
        ("x,y\n1,5,2,5", "list:2: this row has 4 cells, but there are 2 columns"),
        ("x,y\n1,2\n3,", "list:3: y: expected a number, found nothing"),
        ("x,y\n1,2\n3,n/a", "list:3: y: 'n/a' is not a number"),
        ("x;y\n1,250;2.5", "list:2: '1,250' has a comma, but other coordinates have a decimal point"),
        ("x,y,x\n1,2,3", "list:2: x: it is given twice"),
        ("1,2,0,0.7,0,0,0.7", "is no turn about the vertical"),
        ("- {x: 1,5, y: 2}", "a stray ',5'"),
        ("- {x: 1, y: 2}\n- {x: 1}", "list:2: expected a waypoint such as"),
        ("x: [1, 2, 3]\ny: [4, 5, 6]", "list:1: x and y are lists of their own"),
        ("one: [[1, 2], [3, 4]]\ntwo: [[5, 6], [7, 8]]", "one of several lists of waypoints"),
        ("x (mm),y (m)\n1,2", "list:1: x and y are in different units"),
        ("stop number x y z\n1 2 3 4", "list:2: this row has 4 cells, but there are 5 columns"),
        ("x,y\n", "no waypoints were found"),
        ("", "no waypoints were found"),
        (&"1.5,2\n".repeat(1001), "list:1001: more than the limit of 1000 waypoints"),
        (&"\n".repeat(50_001), "more than the limit of 50000 lines"),
        (&"1".repeat(5 << 20), "larger than the limit of 4 MiB"),
    ];
    for (text, cause) in cases {
        assert!(refusal(text).contains(cause), "{} lacks {cause:?}", refusal(text));
    }
}

#[test]
fn columns_may_be_named_and_names_are_made_unique() {
    let mut options = ImportOptions::default();
    options.columns = ["id", "_", "y", "x", "duration"].map(String::from).to_vec();
    options.any_order = true;
    let (task, warnings) = import_with("7,9,1,2,1min\n7,9,3,4", &options).unwrap();
    let expected = "  waypoint7_2: [4, 3]\nevents:\n  waypoint7: {at: [waypoint7], duration: 60}\n  waypoint7_2: {at: [waypoint7_2]}\n";
    assert!(task.ends_with(expected) && warnings[0].contains("'waypoint7' is taken"), "{task}");
    assert_eq!(import_with("x,y,speed\n1,2,3", &ImportOptions::default()).unwrap().1, ["not used: 'speed'"]);
}

#[test]
fn nothing_is_left_out_or_rescaled_in_silence() {
    let warnings = |text: &str| import_with(text, &ImportOptions::default()).unwrap().1.join("\n");
    assert!(warnings("name,x,y\n#1,1,2\ndock,5,6").contains("are comments, and are left out"));
    assert_eq!(warnings("units: mm\nwaypoints: [{x: 1, y: 2}]\nback: [{x: 3, y: 4}]"), "not used: 'units', 'back'");
    assert!(warnings("x (mm);y (mm)\n500;2.500").starts_with("'2.500' is read as a number with three decimals"));
    assert!(warnings("x_cm\ty_cm\n1,500\t2,500").starts_with("'1,500' is read as a number with three decimals"));
    assert_eq!(warnings("x;y\n1.500;2.500") + &warnings("x_mm;y_mm\n1500.5;2500"), "");
    let task = import("x,y,Duration (min)\n1,2,5\n3,4,20s");
    assert!(task.contains("duration: 300}") && task.contains("duration: 20,"), "{task}");
}

#[test]
fn garbage_is_refused_or_gives_a_task_that_reads_back() {
    const PIECES: [&str; 14] = ["", ",", ";", "\"", "\n", "#", "x", "nan", "1e999", "-", "[", ": ", "°", "\u{202e}"];
    let mut imported = 0;
    for seed in 0..4000 {
        let random = &mut SmallRng::seed_from_u64(seed);
        let mut bytes = [CLEAN, RVIZ, "1 2 0.5\n3 4 1.5"][seed as usize % 3].as_bytes().to_vec();
        for _ in 0..random.random_range(1..=3) {
            let at = random.random_range(0..bytes.len());
            bytes.splice(at..=at, PIECES[random.random_range(0..PIECES.len())].bytes());
        }
        if let Ok((text, _)) = import_with(&bytes, &ImportOptions::default()) {
            assert_eq!(ctpo_planner::Task::from_text(&text).map(|task| task.to_text()), Ok(text), "seed {seed}");
            imported += 1;
        }
    }
    assert!((200..3800).contains(&imported), "{imported}");
}
