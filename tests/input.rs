//! Tasks as people bring them: each gives the clean file's plan, or a message that names the place and the cause.

mod support;

use ctpo_planner::{Error, ErrorKind, Options, Plan, Planner, Task};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use support::{Case, seeds};

const CLEAN: &str = "grid: {rows: ['......']}
start: [0.5, 0.5]
regions: {wet: {rect: [5, 0, 6, 1]}}
events:
  café: {at: [3.5, 0.5], duration: 90}
  tea: {at: [1.5, 0.5], duration: 90, after: [café], when: not wet}
timing: [tea - café <= 900]
";

fn plan_of(bytes: &[u8]) -> Result<Plan, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("task.yaml"), bytes).unwrap();
    let answer = Planner::new().plan(&Task::from_file(folder.path().join("task.yaml"))?, &Options::default())?;
    Ok(answer.plan().cloned().unwrap_or_default())
}

fn refusal(text: &str) -> String {
    let error = plan_of(text.as_bytes()).expect_err(text);
    assert_eq!(error.kind(), ErrorKind::Input, "{error}");
    error.to_string().split_once("task.yaml").expect("the file is named").1.to_owned()
}

#[test]
fn encodings_and_spellings_give_the_clean_files_plan() {
    let clean = CLEAN.replace("not wet", "not wet and not wet").replace("[5, 0, 6, 1]", "[9, 0, 9, 1]");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{clean}");
    let json = r#"{
	"grid": {"rows": ["......"]}, "start": [0.5, 0.5], "regions": {"wet": {"rect": [9, 0, 9, 1]}}, "name": "\ud83e\udd16",
	"events": {"caf\u00e9": {"at": [3.5, 0.5], "duration": 90},
		"tea": {"at": [1.5, 0.5], "duration": 9e1, "after": ["café"], "when": "!wet"}},
	"timing": ["tea - café <= 900"]}"#;
    let respelt = [
        ("\n", "\r\n"),
        ("\n", "\r"),
        ("é", "e\u{301}"),
        ("duration: 90", "duration: '90'"),
        ("duration: 90", "duration: 1.5 min"),
        ("duration: 90", "duration: 1.5\u{a0}min"),
        ("[3.5, 0.5]", "['3.5', \"0.5\"]"),
        ("[café]", "café"),
        ("not wet and", "!wet and"),
        ("not wet and", "! wet and"),
        ("tea - café <= 900", "15min ≥ (tea.end − café)"),
        (
            "café: {at: [3.5, 0.5], duration: 90}\n  tea: {at: [1.5, 0.5], duration: 90,",
            "café: &slow {at: [3.5, 0.5], duration: 90}\n  tea: {<<: *slow, at: [1.5, 0.5],",
        ),
    ];
    let mut variants: Vec<Vec<u8>> = respelt.iter().map(|(old, new)| clean.replace(old, new).into()).collect();
    variants.extend([
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&clean, u16::to_le_bytes),
    ]);
    variants.extend([
        marked.into(),
        json.into(),
        clean.chars().map(|c| c as u8).collect(),
        format!("---\n{clean}...\n").into(),
    ]);
    let expected = plan_of(clean.as_bytes()).unwrap();
    assert_eq!(expected.makespan.seconds(), 185.0);
    for variant in variants {
        assert_eq!(plan_of(&variant).as_ref(), Ok(&expected), "{}", String::from_utf8_lossy(&variant));
    }
}

#[test]
fn any_text_can_be_a_name() {
    for name in ["no", "on", "1", "null", "1.5", "配達", "pick-up", "bay 2", "a.b"] {
        let plan = plan_of(CLEAN.replace("café", name).replace("wet", "off").as_bytes()).unwrap();
        assert_eq!((&*plan.events[0].name, plan.makespan.seconds()), (name, 95.0));
    }
}

#[test]
fn a_refusal_gives_the_line_the_text_and_the_cause() {
    let cases = [
        (
            "duration: 90}",
            "duraton: 90}",
            ":5: event 'café': unknown key 'duraton'; did you mean 'duration'?\n    5 |   café: {at: [3.5, 0.5], duraton: 90}",
        ),
        ("[café]", "[cafe]", ":6: event 'tea': after: unknown event 'cafe'; did you mean 'café'?"),
        ("not wet", "not wett", "unknown region 'wett'; did you mean 'wet'?"),
        (
            "start: [0.5, 0.5]",
            "places: {dock: [0, 0]}\nstart: dok",
            ":3: start: unknown place 'dok'; did you mean 'dock'?",
        ),
        ("duration: 90}", "reset: timer, guard: timre < 3}", "unknown clock 'timre'; did you mean 'timer'?"),
        ("duration: 90}", "after: tea}", ":5: the order has a cycle: café after tea after café"),
        ("duration: 90}", "duration: 1,5}", ":5: event 'café': a stray ',5': write decimals with a point"),
        ("duration: 90}", "duration: '1,5'}", "a comma is ambiguous"),
        ("[3.5, 0.5]", "[3,5, 0]", "'3,5' may have a decimal comma"),
        ("<= 900", "<= 900,5", ":7: timing: a stray ',5'"),
        ("  tea", "\ttea", ":6: a tab is used for indentation"),
        ("  tea", "  café", ":6: the key 'café' is repeated; it is first given on line 5"),
        ("duration: 90}", "duration: -1}", "must not be negative"),
        ("duration: 90}", "deadline: .inf}", "it must be finite"),
        ("[3.5, 0.5]", "[.nan, 0.5]", "it must be finite"),
        ("duration: 90}", "duration: 3 days}", "a number with ms, s, min or h"),
        ("[3.5, 0.5]", "[30, 0.5]", ":5: event 'café': [30, 0.5] is outside the map"),
        ("......", "...#..", "is in an occupied cell, and no free cell is within 0.250 m"),
        ("tea - café <= 900", "abs(tea - café) >= 9", "upper bound only"),
        ("tea - café <= 900", "tea - café = 9", "'=' is not one of"),
        ("not wet", "wet wet", "expected 'and' or 'or', found 'wet'"),
        ("start:", "graph: {}\nstart:", ":2: a task has one world"),
        ("timing", "---\ntiming", "a second document"),
        ("timing", "\0timing", ":7: a NUL byte"),
    ];
    for (old, new, expected) in cases {
        let message = refusal(&CLEAN.replacen(old, new, 1));
        assert!(message.contains(expected), "{new:?} gives {message:?}");
    }
}

#[test]
fn a_race_on_a_clock_is_refused_unless_the_order_or_the_conditions_settle_it() {
    let task = |a: &str, b: &str, more: &str| {
        let head = "grid: {rows: ['...']}\nstart: [0, 0]\nregions: {r: {rect: [2, 0, 3, 1]}}\nevents:";
        format!(
            "{head}\n  a: {{at: [0, 0], reset: c, {a}}}\n  b: {{at: [1, 0], reset: c, {b}}}\n  g: {{at: [1, 0], guard: c <= 9, {more}}}"
        )
    };
    assert!(
        refusal(&task("", "", "after: [a, b]"))
            .starts_with(":7: a race on clock 'c': 'after' does not order 'a' and 'b'")
    );
    assert!(refusal(&task("", "", "after: a")).contains("does not order 'b' and 'g'"));
    for settled in [
        task("", "after: a", "after: b"),
        task("when: r", "when: not r", "after: [a, b]"),
        task("", "after: g", "after: a"),
    ] {
        assert!(!plan_of(settled.as_bytes()).unwrap().events.is_empty());
    }
}

#[test]
fn input_past_a_limit_is_refused_by_name() {
    let many = |count: usize, item: &dyn Fn(usize) -> String| (0..count).map(item).collect::<String>();
    let laughs = "a0: &a0 [x, x]\n".to_owned()
        + &many(25, &|level| format!("a{0}: &a{0} [*a{level}, *a{level}, *a{level}]\n", level + 1));
    let cases = [
        (" ".repeat(33 << 20), "larger than the limit of 32 MiB"),
        ("[".repeat(100) + &"]".repeat(100), "nesting deeper than the limit of 32"),
        (laughs, "aliases expand to more than the limit"),
        (CLEAN.replace("not wet", &("not ".repeat(99) + "not (((wet)))")), "deeper than the limit of 64"),
        (
            "events:\n".to_owned() + &many(1001, &|index| format!("  e{index}: {{at: [0, 0]}}\n")),
            ":1002: more than the limit of 1000 events",
        ),
        (
            "regions:\n".to_owned() + &many(129, &|index| format!("  r{index}: {{circle: [0, 0, 1]}}\n")),
            "more than the limit of 128 regions",
        ),
        (CLEAN.replace("......", &".".repeat(40_000)), "the limit is 32767 to a side"),
        (CLEAN.replace("900", "1e9"), "beyond the limit of 1e8 s"),
    ];
    for (text, expected) in cases {
        assert!(refusal(&text).contains(expected), "{} lacks {expected:?}", refusal(&text));
    }
}

#[test]
fn long_matrix_rows_read_the_same_however_they_are_written() {
    let row = |from: usize| {
        (0..14)
            .map(|to| {
                if to == 13 - from { "null".to_owned() } else { format!("{}", ((from * 7 + to * 3) % 11) as f64 / 4.0) }
            })
            .collect::<Vec<_>>()
    };
    let task = |separator: &str, name: &str| {
        let rows: String = (0..14).map(|from| format!("    - [{}]\n", row(from).join(separator))).collect();
        let events: String = (1..7).map(|event| format!("  e{event}: {{at: {}}}\n", 2 * event)).collect();
        format!(
            "matrix:\n  places: {:?}\n  times:\n{rows}start: 0\nevents:\n{events}  {name}: {{at: 1, deadline: 0.25}}\n",
            (0..14).collect::<Vec<_>>()
        )
    };
    let expected = plan_of(task(", +", "last").replace("+null", "null").as_bytes()).unwrap();
    assert_eq!(plan_of(task(", ", "last").as_bytes()).unwrap().makespan, expected.makespan);
    assert!(refusal(&task(",\n      ", "last").replace("0.25}", "soon}")).starts_with(":208:"));
    let name = format!("{:?}", (0..14).collect::<Vec<_>>());
    let timeless = task(", ", &format!("'{name}'")).replace(", deadline: 0.25", "");
    assert!(plan_of(timeless.as_bytes()).unwrap().events.iter().any(|event| event.name == name));
}

const PIECES: &[&str] = &[
    "[",
    "]",
    "{",
    "}",
    ": ",
    ", ",
    "\n",
    "- ",
    "&a ",
    "*a",
    "!",
    "<<",
    "'",
    "\"",
    "\\",
    "\t",
    "#",
    "-",
    ".",
    "e0",
    "r0",
    "1e8",
    "0",
    "9",
    "é",
    "\u{e000}0",
    "(",
    "abs",
    "<",
    "null",
    " ",
];

#[test]
fn garbage_is_planned_or_refused_but_never_panics() {
    let mut planned = 0;
    let mut options = Options::default();
    options.time_limit = std::time::Duration::from_secs(2);
    for seed in seeds(12_000) {
        let random = &mut SmallRng::seed_from_u64(seed);
        let mut bytes =
            if seed % 2 == 0 { Case::tiny(seed % 400) } else { Case::everyday(seed % 400) }.text().into_bytes();
        for _ in 0..random.random_range(1..4) {
            let at = random.random_range(0..bytes.len());
            let new = if random.random_bool(0.1) {
                vec![random.random()]
            } else {
                PIECES.choose(random).unwrap().as_bytes().to_vec()
            };
            bytes.splice(at..bytes.len().min(at + random.random_range(0..3)), new);
        }
        let text = String::from_utf8_lossy(&bytes);
        match Task::from_text(&text)
            .and_then(|task| Planner::new().check(&task).and(Planner::new().plan(&task, &options)))
        {
            Ok(_) => planned += 1,
            Err(error) => {
                assert!(error.kind() == ErrorKind::Input && error.diagnostic().line.is_some(), "{error}\n{text}");
            }
        }
        assert!(Plan::from_json(&bytes).is_err());
    }
    assert!(planned > 100);
}
