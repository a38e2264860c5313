//! Why there is no plan, and why this plan.

mod support;

use ctpo_planner::{Answer, Options, Planner, Task, Time};
use support::{Case, Rule, seeds};

fn solve(text: &str) -> Answer {
    Planner::new().plan(&Task::from_text(text).unwrap(), &Options::default()).unwrap()
}

fn loosened(rule: &Rule, by: f64, upper: bool) -> Rule {
    match rule.clone() {
        Rule::Earliest(event, time) => Rule::Earliest(event, time - by),
        Rule::Deadline(event, time) => Rule::Deadline(event, time + by),
        Rule::Timing(terms, low, high) if upper => Rule::Timing(terms, low, high.map(|high| high + by)),
        Rule::Timing(terms, low, high) => Rule::Timing(terms, low.map(|low| low - by), high),
        other => panic!("{other:?} cannot be loosened"),
    }
}

fn with_replaced(rules: &[Rule], index: usize, new: Option<Rule>) -> Vec<Rule> {
    let mut rules = rules.to_vec();
    rules.splice(index..=index, new);
    rules
}

#[test]
fn a_conflict_is_infeasible_has_nothing_to_spare_and_its_suggestions_are_the_least_that_work() {
    let mut conflicts = 0;
    let mut suggestions = 0;
    // Dropping an `after` could turn a clock into a race, which the brute force would read another way.
    for case in seeds(700)
        .map(Case::tiny)
        .chain(seeds(60).map(|seed| Case::structured(seed, 0)))
        .filter(|case| !case.has_clock())
    {
        let (text, lines) = case.text_and_lines();
        let answer = solve(&text);
        let Some(conflict) = answer.conflict() else { continue };
        let with = |rules: Vec<Rule>| {
            let mut changed = case.clone();
            changed.rules = rules;
            changed.optimum()
        };
        let rule_of = |line: Option<u32>| lines.iter().position(|&known| Some(known) == line);
        let members: Vec<usize> = conflict.members.iter().filter_map(|member| rule_of(member.line)).collect();
        let only = |skipped: Option<usize>| {
            members.iter().filter(|&&rule| Some(rule) != skipped).map(|&rule| case.rules[rule].clone()).collect()
        };
        assert!(!conflict.members.is_empty() && (conflict.minimal || members.is_empty()), "{text}");
        assert_eq!(with(only(None)), None, "{conflict:?}\n{text}");
        conflicts += 1;
        for (&rule, member) in members.iter().zip(&conflict.members) {
            assert!(with(only(Some(rule))).is_some(), "{member:?} can be spared\n{text}");
            let replaced = |new: Option<Rule>| with_replaced(&case.rules, rule, new);
            let (Some(by), Some(suggestion)) = (member.loosen_by, &member.suggestion) else {
                let one_sided = matches!(
                    case.rules[rule],
                    Rule::Earliest(..) | Rule::Deadline(..) | Rule::Timing(_, None, _) | Rule::Timing(_, _, None)
                );
                assert!(!one_sided || with(replaced(None)).is_none(), "{member:?} lacks a suggestion\n{text}");
                continue;
            };
            let eased = |by: f64| with(replaced(Some(loosened(&case.rules[rule], by, suggestion.contains("upper")))));
            assert!(
                eased(by.seconds() + 1e-5).is_some() && eased(by.seconds() - 0.0011).is_none(),
                "{member:?}\n{text}"
            );
            suggestions += 1;
        }
    }
    assert!(conflicts > 80 && suggestions > 80, "{conflicts} conflicts, {suggestions} suggestions");
}

#[test]
fn an_overrun_is_the_least_by_which_all_deadlines_and_upper_limits_must_give_way() {
    let mut overruns = 0;
    for case in seeds(1500).map(Case::tiny).filter(|case| !case.has_clock()) {
        let Some(overrun) = solve(&case.text()).conflict().and_then(|conflict| conflict.overrun) else { continue };
        let has_plan_when_late_by = |by: f64| {
            let mut late = case.clone();
            for rule in &mut late.rules {
                match rule {
                    Rule::Deadline(_, time) => *time += by,
                    Rule::Timing(_, low, high) => {
                        *low = low.map(|low| if low < 0.0 { low - by } else { low });
                        *high = high.map(|high| high + by);
                    }
                    _ => {}
                }
            }
            late.optimum().is_some()
        };
        assert!((overrun.enough - overrun.too_little).seconds() < 0.0011);
        assert!(has_plan_when_late_by(overrun.enough.seconds() + 1e-5), "{}", case.text());
        assert!(!has_plan_when_late_by(overrun.too_little.seconds() - 1e-5), "{}", case.text());
        overruns += 1;
    }
    assert!(overruns > 10, "{overruns}");
}

#[test]
fn a_suggestion_gives_the_limit_as_it_should_be_written() {
    let suggestion = |timing: &str| {
        let answer = solve(&format!(
            "grid: {{rows: ['......']}}\nstart: [0, 0]\nevents: {{a: {{at: [1, 0]}}, b: {{at: [5, 0]}}}}\ntiming: {timing}"
        ));
        answer.conflict().unwrap().members[0].suggestion.clone().unwrap()
    };
    assert_eq!(suggestion("b < 3"), "raising the upper limit by 2.001 s, to 5.001 s, is enough");
    assert_eq!(suggestion("abs(a - b) <= 1"), "raising the upper limit by 3 s, to 4 s, is enough");
}

#[test]
fn a_place_that_cannot_be_reached_is_named_with_the_cause() {
    let cause = |wall: &str, radius: f64| {
        let rows = format!("['.......', '.......', '.......', '{wall}', '.......', '.......', '.......']");
        let answer = solve(&format!(
            "grid: {{rows: {rows}}}\nrobot: {{radius: {radius}}}\nstart: [0, 0]\nevents:\n  near: {{at: [2, 0]}}\n  far: {{at: [3, 6]}}"
        ));
        let [member] = &answer.conflict().unwrap().members[..] else { panic!("{answer:?}") };
        assert_eq!(member.line, Some(6));
        member.text.clone()
    };
    assert_eq!(cause("#######", 0.0), "event 'far' at [3, 6] cannot be reached: it is walled in");
    assert!(cause("###.###", 1.0).ends_with("too narrow for the robot's radius (1 m)"));
}

#[test]
fn slack_is_the_delay_that_the_rest_of_the_plan_can_take() {
    let answer = solve(
        "grid: {rows: ['..........']}\nstart: [0, 0]\nevents:
          pick: {at: [1, 0]}
          drop: {at: [4, 0], after: pick, earliest: 10}
          sign: {at: [6, 0], after: drop, deadline: 15}
          rest: {at: [7, 0], after: sign}\ntiming: drop - pick <= 4",
    );
    let events = &answer.plan().unwrap().events;
    let slacks: Vec<Option<f64>> = events.iter().map(|event| event.slack.map(Time::seconds)).collect();
    assert_eq!(slacks, [Some(3.0), Some(1.0), Some(3.0), None]);
    let binding: Vec<&str> = events[1].binding.iter().map(|bound| &*bound.text).collect();
    assert_eq!(binding, ["drop: {earliest: 10}"]);
}

#[test]
fn a_conditional_event_names_its_region_and_leg_or_why_it_is_skipped() {
    let answer = solve(
        "grid: {rows: ['..........']}\nstart: [0, 0]\nregions: {wet: {rect: [3, 0, 4, 1]}, far: {rect: [9, 0, 10, 1]}}\nevents:
          dry: {at: [1, 0], when: wet or far}
          goal: {at: [5, 0]}
          log: {at: [6, 0], when: far}",
    );
    let plan = answer.plan().unwrap();
    let trigger = plan.events[0].trigger.as_ref().unwrap();
    assert_eq!(
        (trigger.region.as_deref(), trigger.leg, &*trigger.text),
        (Some("wet"), Some(1), "leg 2, to 'goal', touches 'wet'")
    );
    assert_eq!((&*plan.skipped[0].name, &*plan.skipped[0].reason), ("log", "the route never enters 'far'"));
}
