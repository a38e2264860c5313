//! Checks a task's choices, and adds those that stand for optional events.

use crate::error::{Error, Result};
use crate::limits;
use crate::task::bounds;
use crate::task::builder::parts::StatedChoice;
use crate::task::comparison::Comparison;
use crate::task::formula::Formula;
use crate::task::names::{Names, check_name};
use crate::task::rule::{Bound, RuleKind};
use crate::task::spec::{Region, Spec};
use crate::task::worth::{Choice, check_worth};
use crate::wording::quoted;

pub(super) fn check_choices(stated: &[StatedChoice], regions: &[Region]) -> Result<Vec<Choice>> {
    let mut names = Names::new("choice");
    let mut choices = Vec::new();
    for StatedChoice { name, worth } in stated {
        let text = name.check(|name| check_name(name))?;
        if regions.iter().any(|region| region.name == text) {
            return Err(name.error(format!("{} is a region too, and 'when' could not tell them apart", quoted(text))));
        }
        if matches!(text, "not" | "and" | "or") {
            return Err(name.error(format!("'{text}' has a meaning in formulas; choose another name")));
        }
        if regions.len() + choices.len() == limits::REGIONS {
            return Err(name.error(format!("more than the limit of {} regions and choices", limits::REGIONS)));
        }
        name.check(|name| names.declare(name))?;
        let worth = worth.check(|&worth| check_worth(worth, 0)).map_err(|error| error.within(quoted(text)))?;
        choices.push(Choice { name: text.to_owned(), line: name.line, worth, stands_for: None });
    }
    Ok(choices)
}

/// A bound lapses if an event in its sum is left out, which needs no formula. But an optional event may bear on a bound
/// without being in its sum: by resetting its clock, or as its term cancels. Such an event gets a choice of its own.
pub(super) fn compile_bounds(spec: &mut Spec) -> Result<()> {
    for event in 0..spec.events.len() {
        if !spec.events[event].resets.is_empty() {
            give_a_choice_if_optional(spec, event)?;
        }
    }
    spec.bounds = bounds::compile(spec)?;
    let choices_before = spec.choices.len();
    let cancelled: Vec<usize> = spec.bounds.iter().flat_map(|bound| optional_but_cancelled(spec, bound)).collect();
    for event in cancelled {
        give_a_choice_if_optional(spec, event)?;
    }
    if spec.choices.len() > choices_before {
        spec.bounds = bounds::compile(spec)?;
    }
    Ok(())
}

fn optional_but_cancelled(spec: &Spec, bound: &Bound) -> Vec<usize> {
    let mut weights = Comparison::between(None, None);
    if let RuleKind::Guard { event, .. } = spec.rules[bound.rule].kind {
        weights.add(event, 0);
    }
    for term in bound.comparison.terms.iter().filter(|term| spec.events[term.variable.event()].is_optional) {
        weights.add(term.variable.event(), term.weight);
    }
    weights.terms.iter().filter(|term| term.weight == 0).map(|term| term.variable).collect()
}

fn give_a_choice_if_optional(spec: &mut Spec, index: usize) -> Result<()> {
    let proposition = spec.proposition_count();
    let event = &mut spec.events[index];
    if !event.is_optional {
        return Ok(());
    }
    if proposition == limits::REGIONS {
        let limit = limits::REGIONS;
        let message = format!("more than the limit of {limit} regions, choices and optional events that reset a clock");
        return Err(Error::at(event.line, message));
    }
    event.is_optional = false;
    event.when = Formula::all([event.when.clone(), Formula::Region(proposition)]);
    spec.choices.push(Choice { name: event.name.clone(), line: event.line, worth: 0, stands_for: Some(index) });
    Ok(())
}
