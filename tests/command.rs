//! The `ctpo` command, as its users run it.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

const CORRIDOR: &str = "grid: {rows: ['......']}\nstart: [0.5, 0.5]\n";

/// The exit status, standard output and standard error.
fn ctpo(arguments: &[&str], input: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ctpo"));
    let mut child =
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).ok();
    let output = child.wait_with_output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

fn json_of(arguments: &[&str], input: &str) -> (i32, Value) {
    let (status, out, _) = ctpo(&[arguments, &["--json"]].concat(), input);
    (status, serde_json::from_str(&out).unwrap())
}

#[test]
fn the_exit_status_and_the_json_tell_the_outcome() {
    let (status, plan) = json_of(&["plan", "-"], &format!("{CORRIDOR}events: {{a: {{at: [1.5, 0.5], duration: 2}}}}"));
    assert_eq!(
        (status, &plan["status"], &plan["makespan"], &plan["lower_bound"]),
        (0, &json!("optimal"), &json!(3.0), &json!(3.0))
    );
    assert_eq!(plan["legs"], json!([{"to": "a", "depart": 0.0, "arrive": 1.0, "path": [[0.5, 0.5], [1.5, 0.5]]}]));

    let (status, answer) =
        json_of(&["plan", "-"], &format!("{CORRIDOR}events: {{a: {{at: [5.5, 0.5], deadline: 2}}}}"));
    let member = &answer["conflict"][0];
    assert_eq!(
        (status, &member["text"], &member["line"], &member["loosen_by"]),
        (3, &json!("a: {deadline: 2}"), &json!(3), &json!(3.0))
    );

    let (status, out, error) = ctpo(&["plan", "-", "--json"], "evnts: {}");
    assert!(status == 2 && out.is_empty() && error.starts_with("error: <stdin>:1: unknown key 'evnts'"), "{error}");
    assert_eq!(ctpo(&["plan", "-", "--time-limit", "-1"], "").0, 2);
    assert_eq!(ctpo(&["plan", "examples/rover.yaml", "--time-limit", "0"], "").0, 4);
}

#[test]
fn the_examples_are_proven_verified_and_rehearsed() {
    for example in ["hospital", "warehouse", "rover", "meals", "lanes"].map(|name| format!("examples/{name}.yaml")) {
        let (_, plan) = json_of(&["plan", &example], "");
        let (status, run) = json_of(&["simulate", &example], "");
        assert_eq!(
            (&plan["status"], status, &run["status"], &run["replans"]),
            (&json!("optimal"), 0, &json!("completed"), &json!(0))
        );
        assert!((run["makespan"].as_f64().unwrap() - plan["makespan"].as_f64().unwrap()).abs() < 1e-4);
        for json in &[plan, run] {
            assert_eq!(ctpo(&["verify", &example, "-"], &json.to_string()).0, 0);
        }
        assert_eq!(ctpo(&["check", &example], ""), (0, "The task is well formed.\n".into(), String::new()));
    }
    let (status, run) = json_of(&["simulate", "examples/hospital.yaml", "--slowdown", "3"], "");
    assert_eq!(
        (status, &run["status"], &run["missed"][0]["text"]),
        (3, &json!("missed"), &json!("physician: {deadline: 6min}"))
    );
}

#[test]
fn every_task_in_the_docs_has_a_plan_and_no_warnings() {
    let pages = std::fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path()).chain(["README.md".into()]);
    let texts: Vec<String> = pages
        .filter(|page| page.extension().is_some_and(|ending| ending == "md"))
        .map(|page| std::fs::read_to_string(page).unwrap())
        .collect();
    let blocks =
        texts.iter().flat_map(|text| text.split("```yaml\n").skip(1)).map(|block| block.split("```").next().unwrap());
    let tasks: Vec<&str> = blocks.filter(|block| block.contains("\nevents:")).collect();
    assert!(tasks.len() >= 5);
    for task in tasks {
        let results = [ctpo(&["plan", "-"], task), ctpo(&["check", "-"], task)];
        assert!(results.iter().all(|(status, _, error)| *status == 0 && error.is_empty()), "{results:?}\n{task}");
    }
}

#[test]
fn the_recipes_give_the_plans_that_they_promise() {
    let page = std::fs::read_to_string("docs/how-do-i-say.md").unwrap();
    let events_of = |heading: &str| {
        let section = page.split_once(&format!("## {heading}\n")).unwrap().1;
        let (_, plan) = json_of(&["plan", "-"], section.split("```").nth(1).unwrap().trim_start_matches("yaml"));
        assert_eq!(plan["status"], "optimal");
        let events = plan["events"].as_array().unwrap().iter().map(|event| event["name"].as_str().unwrap());
        events.collect::<Vec<_>>().join(" ")
    };
    assert_eq!(events_of("Several deliveries from one store"), "room_1 room_2 reload_1 room_3 room_4");
    assert_eq!(events_of("A patrol with laps"), "gate_1 vault_1 gate_2 vault_2");
    let charged = events_of("Recharging on the way");
    assert!(charged.split(' ').count() == 4 && charged.split(' ').nth(1).unwrap().starts_with("charge"), "{charged}");
    assert_eq!(events_of("Lifts and floors"), "collect book_lift office lab");
    assert_eq!(events_of("A shift with more work than time"), "canteen hall lock_up");
}

#[test]
fn a_least_late_plan_still_ends_with_the_status_of_an_infeasible_task() {
    let (status, out, _) =
        ctpo(&["plan", "-", "--least-late"], &format!("{CORRIDOR}events: {{a: {{at: [5.5, 0.5], deadline: 2}}}}"));
    assert!(status == 3 && out.starts_with("infeasible") && out.contains("a: {deadline: 2}  (missed by 3 s)"), "{out}");
}

#[test]
fn verify_accepts_a_stored_plan_and_names_each_kind_of_fault() {
    let stored: Value = serde_json::from_str(include_str!("stored/plan-1.json")).unwrap();
    let verdict = |plan: &Value| ctpo(&["verify", "tests/stored/task-1.yaml", "-"], &plan.to_string());
    assert_eq!(verdict(&stored), (0, "valid, makespan 9 s\n".into(), String::new()));
    let faults = [
        (vec![("/legs/0/arrive", json!(2))], "leg 1 is too fast"),
        (vec![("/legs/0/path/1", json!([1.25, 0.25]))], "which is no move"),
        (vec![("/legs/0/path/1", json!([1.25, 0.75]))], "where the robot cannot be"),
        (vec![("/legs/1/depart", json!(5))], "the robot is busy"),
        (vec![("/legs/1/to", json!(null))], "do not lead to the events"),
        (vec![("/events/0/end", json!(5))], "does not take its duration"),
        (vec![("/regions", json!([]))], "the route touches [\"wet\"]"),
        (vec![("/makespan", json!(8))], "the route ends at 9 s"),
        (
            vec![("/events/0/start", json!(3)), ("/events/0/end", json!(5))],
            "line 9: pick: {earliest: 4} is missed by 1 s",
        ),
        (
            vec![("/events/1/start", json!(12)), ("/events/1/end", json!(12)), ("/makespan", json!(12))],
            "drop: {guard: c <= 5} is missed by 1 s",
        ),
        (
            vec![("/events", json!([stored["events"][0]])), ("/legs/1/to", json!(null))],
            "'drop' is due, but is not done",
        ),
    ];
    for (changes, expected) in faults {
        let mut plan = stored.clone();
        for (place, value) in changes {
            *plan.pointer_mut(place).unwrap() = value;
        }
        let (status, out, _) = verdict(&plan);
        assert!(status == 3 && out.contains(expected), "{out} lacks {expected:?}");
    }
    assert_eq!(verdict(&json!({"status": "optimal"})).0, 2);
}

#[test]
fn check_warns_of_likely_mistakes() {
    let rest = "regions: {idle: {rect: [1, 0, 2, 1]}, tape: {rect: [3.1, 0, 3.2, 1]}}\nevents: {a: {at: [1, 0], when: tape, reset: c}}";
    let (status, _, warnings) = ctpo(&["check", "-"], &format!("{CORRIDOR}{rest}"));
    for expected in [
        "<stdin>:3: region 'idle' is unused",
        "'tape' is thinner than a cell",
        "<stdin>:4: event 'a' can never be active",
        "which no guard reads",
    ] {
        assert!(status == 0 && warnings.contains(expected), "{warnings} lacks {expected:?}");
    }
}

#[test]
fn names_stay_text_in_every_output() {
    let task = format!("{CORRIDOR}name: \"<b>\\u009b\"\nevents: {{\"<i>&\\\"\\\\N\\e[2J]`\": {{at: [1, 0]}}}}");
    let folder = tempfile::tempdir().unwrap();
    let picture = folder.path().join("plan.svg");
    let table = ctpo(&["plan", "-", "--svg", picture.to_str().unwrap()], &task).1;
    let [json, dot, mermaid] = [&["plan", "-", "--json"][..], &["graph", "-"], &["graph", "-", "--format", "mermaid"]]
        .map(|arguments| ctpo(arguments, &task).1);
    let svg = std::fs::read_to_string(picture).unwrap();
    assert!([&table, &json, &dot, &mermaid, &svg].iter().all(|text| !text.contains(['\x1b', '\u{9b}'])));
    assert_eq!(serde_json::from_str::<Value>(&json).unwrap()["events"][0]["name"], "<i>&\"\\N\x1b[2J]`");
    assert!(svg.contains("&lt;i&gt;&amp;") && !svg.contains("<i>") && !svg.contains("<b>"));
    assert!(dot.contains(r#"label="<i>&amp;\"\\N\\u{1b}[2J]`""#), "{dot}");
    assert!(mermaid.contains("e0(\"#60;i#62;#38;#34;#92;N#92;u#123;1b#125;#91;2J#93;#96;\")"), "{mermaid}");
}

#[test]
fn a_failed_command_leaves_an_output_file_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("task.dot");
    std::fs::write(&path, "old").unwrap();
    assert_eq!(
        (ctpo(&["graph", "-", "-o", path.to_str().unwrap()], "nonsense").0, std::fs::read_to_string(&path).unwrap()),
        (2, "old".into())
    );
    assert_eq!(ctpo(&["graph", "examples/hospital.yaml", "-o", path.to_str().unwrap()], "").0, 0);
    assert!(
        std::fs::read_to_string(&path).unwrap().contains("subgraph cluster_0")
            && folder.path().read_dir().unwrap().count() == 1
    );
}

#[test]
fn the_schema_has_exactly_the_keys_that_the_reader_takes() {
    let schema: Value = serde_json::from_str(&ctpo(&["schema"], "").1).unwrap();
    for (place, task) in [
        ("", "zzzzzz: 1"),
        ("/properties/robot", "robot: {zzzzzz: 1}"),
        ("/definitions/event", "events: {a: {zzzzzz: 1}}"),
    ] {
        let mut keys: Vec<&str> =
            schema.pointer(place).unwrap()["properties"].as_object().unwrap().keys().map(String::as_str).collect();
        keys.sort_unstable();
        assert!(ctpo(&["check", "-"], task).2.contains(&format!("expected one of: {}\n", keys.join(", "))), "{keys:?}");
    }
    assert!(ctpo(&["completions", "bash"], "").1.contains("--time-limit"));
}
