//! Checks a task's events, and turns its constraints into rules.

use crate::error::{Error, Result, Within};
use crate::limits;
use crate::task::build::loads::LoadTable;
use crate::task::build::places::PlaceTable;
use crate::task::build::times::TimeChecker;
use crate::task::builder::event::EventBuilder;
use crate::task::builder::parts::{StatedGroup, Text};
use crate::task::builder::task::TaskBuilder;
use crate::task::comparison::{self, Comparison, Notation, ReadVariable};
use crate::task::formula::Formula;
use crate::task::lexer::{Lexer, check_expression};
use crate::task::names::Names;
use crate::task::place::Place;
use crate::task::quantity::check_seconds;
use crate::task::rule::{Moment, Rule, RuleKind};
use crate::task::spec::{Event, Region};
use crate::task::stated::Stated;
use crate::task::worth::{Choice, check_worth};
use crate::time::Time;
use crate::wording::quoted;

/// Rules may name events and clocks that are declared further down, so all events are checked before any rule.
pub(super) struct EventChecker<'a> {
    places: &'a PlaceTable<'a>,
    loads: &'a LoadTable,
    times: TimeChecker,
    /// The regions, and then the choices.
    propositions: Names,
    events: Names,
    clocks: Names,
}

impl<'a> EventChecker<'a> {
    pub fn new(
        places: &'a PlaceTable<'a>,
        loads: &'a LoadTable,
        times: TimeChecker,
        regions: &[Region],
        choices: &[Choice],
    ) -> Result<EventChecker<'a>> {
        let mut propositions = Names::new(if choices.is_empty() { "region" } else { "region or choice" });
        for name in regions.iter().map(|region| &region.name).chain(choices.iter().map(|choice| &choice.name)) {
            propositions.add(name).map_err(Error::input)?;
        }
        Ok(EventChecker {
            places,
            loads,
            times,
            propositions,
            events: Names::new("event"),
            clocks: Names::with_hint("clock", " (a clock exists once an event resets it)"),
        })
    }

    pub fn clock_names(&self) -> Vec<String> {
        self.clocks.in_order()
    }

    pub fn check_events(&mut self, stated: &[EventBuilder]) -> Result<Vec<Event>> {
        if let Some(excess) = stated.get(limits::EVENTS) {
            return Err(excess.name.error(format!("more than the limit of {} events", limits::EVENTS)));
        }
        let mut events = Vec::new();
        let mut place_count = 0;
        for event in stated {
            let name = &event.name;
            if self.events.get(&name.value).is_some() {
                return Err(name.error(format!("the key {} is repeated", quoted(&name.value))).within("events"));
            }
            name.check(|name| self.events.add(name))?;
            events.push(self.check_event(event).map_err(|error| in_event(error, event))?);
            place_count += event.at.len();
            if place_count > limits::EVENT_PLACES {
                let limit = limits::EVENT_PLACES;
                return Err(name.error(format!("the events have more than the limit of {limit} places")));
            }
        }
        Ok(events)
    }

    fn check_event(&mut self, stated: &EventBuilder) -> Result<Event> {
        let when = match &stated.when {
            Some(when) => when.check(|text| Formula::parse(text, &self.propositions)).within("when")?,
            None => Formula::ALWAYS,
        };
        let mut resets = Vec::new();
        for clock in &stated.resets {
            resets.push(clock.check(|name| self.clocks.add(name)).within("reset")?);
        }
        if stated.at.is_empty() {
            return Err(stated.name.error("expected at least one place").within("at"));
        }
        let mut at = Vec::new();
        for location in &stated.at {
            at.push(self.places.look_up(location).within("at")?);
        }
        let seconds = match &stated.duration {
            Some(duration) => duration.check(|&seconds| check_seconds(seconds)).within("duration")?,
            None => 0.0,
        };
        let worth = stated.optional.as_ref().map(|worth| worth.check(|&worth| check_worth(worth, 1)));
        Ok(Event {
            is_optional: worth.is_some(),
            worth: worth.transpose().within("optional")?.unwrap_or(0),
            load: self.loads.change(&stated.load),
            name: stated.name.value.clone(),
            line: stated.name.line,
            duration: Time::rounded_down(seconds),
            duration_rounding: Time::rounded_up(seconds) - Time::rounded_down(seconds),
            written_when: stated.when.as_ref().map(|when| when.value.clone()),
            confirm: stated.confirm,
            is_skipped: false,
            at,
            when,
            resets,
        })
    }

    /// Conflicts list their members in this order.
    pub fn check_rules(&self, stated: &TaskBuilder) -> Result<Vec<Rule>> {
        let mut rules = Vec::new();
        for (index, event) in stated.events.iter().enumerate() {
            rules.extend(self.rules_of_event(index, event).map_err(|error| in_event(error, event))?);
        }
        for text in &stated.timing {
            let rule = comparison_rule(text, &|lexer| self.read_moment(lexer), RuleKind::Timing);
            rules.push(rule.within("timing")?);
        }
        for group in &stated.groups {
            rules.push(self.group_rule(group).within("uninterrupted")?);
        }
        if let Some(Stated { value: true, line }) = stated.return_to_start {
            rules.push(Rule {
                kind: RuleKind::ReturnToStart,
                line,
                written: "true".into(),
                notation: Notation::default(),
            });
        }
        if let Some(first) = stated.end.first() {
            let places: Result<Vec<Place>> = stated.end.iter().map(|end| self.places.look_up(end)).collect();
            let written = places?.iter().map(Place::to_string).collect::<Vec<_>>().join(" or ");
            rules.push(Rule { kind: RuleKind::End, line: first.line, written, notation: Notation::default() });
        }
        if let Some(deadline) = &stated.deadline {
            let kind = |seconds| RuleKind::FinishBy(Time::rounded_up(seconds));
            rules.push(self.times.rule(deadline, kind).within("deadline")?);
        }
        rules.extend(self.loads.rules());
        Ok(rules)
    }

    fn rules_of_event(&self, event: usize, stated: &EventBuilder) -> Result<Vec<Rule>> {
        let mut rules = Vec::new();
        if let Some(earliest) = &stated.earliest {
            let kind = |seconds| RuleKind::Earliest { event, time: Time::rounded_down(seconds) };
            rules.push(self.times.rule(earliest, kind).within("earliest")?);
        }
        if let Some(deadline) = &stated.deadline {
            let kind = |seconds| RuleKind::Deadline { event, time: Time::rounded_up(seconds) };
            rules.push(self.times.rule(deadline, kind).within("deadline")?);
        }
        rules.extend(self.times.windows_rule(event, &stated.windows).within("windows")?);
        for name in &stated.after {
            let earlier = name.check(|name| self.events.find(name)).within("after")?;
            let kind = RuleKind::After { earlier, later: event };
            rules.push(Rule { kind, line: name.line, written: name.value.clone(), notation: Notation::default() });
        }
        for text in &stated.guards {
            let guard = |comparison| RuleKind::Guard { event, comparison };
            rules.push(comparison_rule(text, &|lexer| lexer.take_name(&self.clocks), guard).within("guard")?);
        }
        Ok(rules)
    }

    fn group_rule(&self, group: &StatedGroup) -> Result<Rule> {
        let mut members = Vec::new();
        for name in &group.members {
            let event = name.check(|name| self.events.find(name))?;
            if members.contains(&event) {
                return Err(name.error(format!("{} is in the group twice", quoted(&name.value))));
            }
            members.push(event);
        }
        let names: Vec<&str> = group.members.iter().map(|name| name.value.as_str()).collect();
        let written = names.join(", ");
        Ok(Rule { kind: RuleKind::Group(members), line: group.line, written, notation: Notation::default() })
    }

    fn read_moment(&self, lexer: &mut Lexer<'_>) -> Result<Moment, String> {
        let event = lexer.take_name(&self.events)?;
        if !lexer.take_symbol(".") || lexer.take_word("end") {
            Ok(Moment::End(event))
        } else if lexer.take_word("start") {
            Ok(Moment::Start(event))
        } else {
            Err(lexer.expected("'start' or 'end'"))
        }
    }
}

fn in_event(error: Error, event: &EventBuilder) -> Error {
    error.within(format_args!("event {}", quoted(&event.name.value)))
}

fn comparison_rule<V: Copy + PartialEq>(
    text: &Text,
    read_variable: ReadVariable<'_, V>,
    kind: impl FnOnce(Comparison<V>) -> RuleKind,
) -> Result<Rule> {
    text.check(|text| check_expression(text, "a comparison"))?;
    let parsed = text.check(|text| comparison::parse(text, read_variable));
    let (comparison, notation) = parsed.map_err(|error| error.within(quoted(&text.value)))?;
    Ok(Rule { kind: kind(comparison), line: text.line, written: text.value.clone(), notation })
}
