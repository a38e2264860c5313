//! Checks a task's events, and turns its constraints into rules.

use crate::error::{Error, Result, Within};
use crate::limits;
use crate::task::build::places::PlaceTable;
use crate::task::builder::event::EventBuilder;
use crate::task::builder::parts::{StatedGroup, Text, WrittenTime};
use crate::task::builder::task::TaskBuilder;
use crate::task::comparison::{self, Comparison, Notation, ReadVariable};
use crate::task::formula::Formula;
use crate::task::lexer::{Lexer, check_expression};
use crate::task::names::Names;
use crate::task::quantity::{check_seconds, check_written_seconds};
use crate::task::rule::{Moment, Rule, RuleKind};
use crate::task::spec::{Event, Region};
use crate::task::stated::Stated;
use crate::time::Time;
use crate::wording::quoted;

/// Rules may name events and clocks that are declared further down, so all events are checked before any rule.
pub(super) struct EventChecker<'a> {
    places: &'a PlaceTable<'a>,
    regions: Names,
    events: Names,
    clocks: Names,
}

impl<'a> EventChecker<'a> {
    pub fn new(places: &'a PlaceTable<'a>, regions: &[Region]) -> Result<EventChecker<'a>> {
        let mut region_names = Names::new("region");
        for region in regions {
            region_names.add(&region.name).map_err(Error::input)?;
        }
        Ok(EventChecker {
            places,
            regions: region_names,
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
            Some(when) => when.check(|text| Formula::parse(text, &self.regions)).within("when")?,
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
        Ok(Event {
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
        Ok(rules)
    }

    fn rules_of_event(&self, event: usize, stated: &EventBuilder) -> Result<Vec<Rule>> {
        let mut rules = Vec::new();
        if let Some(earliest) = &stated.earliest {
            let kind = |seconds| RuleKind::Earliest { event, time: Time::rounded_down(seconds) };
            rules.push(time_rule(earliest, kind).within("earliest")?);
        }
        if let Some(deadline) = &stated.deadline {
            let kind = |seconds| RuleKind::Deadline { event, time: Time::rounded_up(seconds) };
            rules.push(time_rule(deadline, kind).within("deadline")?);
        }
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

fn time_rule(time: &Stated<WrittenTime>, kind: impl FnOnce(f64) -> RuleKind) -> Result<Rule> {
    let seconds = time.check(|time| check_written_seconds(time.seconds, &time.written))?;
    let kind = kind(seconds);
    Ok(Rule { kind, line: time.line, written: time.value.written.clone(), notation: Notation::default() })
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
