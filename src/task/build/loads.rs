//! Checks what a task says of loads, and numbers their kinds.

use std::ops::Range;

use crate::error::{Error, Line, Result, Within};
use crate::limits;
use crate::task::builder::event::EventBuilder;
use crate::task::builder::parts::StatedLoad;
use crate::task::builder::task::TaskBuilder;
use crate::task::comparison::Notation;
use crate::task::load::{Amount, Amounts, LoadKind};
use crate::task::names::check_name;
use crate::task::quantity::{check_non_negative, check_number};
use crate::task::rule::{Rule, RuleKind};
use crate::wording::{is_a_slip_for, quoted};

/// Kinds are not declared, so the table has every one that the robot or an event names.
pub(super) struct LoadTable {
    pub kinds: Vec<LoadKind>,
    /// For each kind, the line of its capacity, and of the first event that takes some away.
    capacity_lines: Vec<Line>,
    unloading_lines: Vec<Option<Line>>,
}

impl LoadTable {
    pub fn new(task: &TaskBuilder) -> Result<LoadTable> {
        let mut table = LoadTable { kinds: Vec::new(), capacity_lines: Vec::new(), unloading_lines: Vec::new() };
        table.add_capacities(&task.robot.capacity).within("capacity").within("robot")?;
        table.add_initial_loads(&task.robot.load).within("load").within("robot")?;
        let of_the_robot = table.kinds.len();
        let in_event = |event: &EventBuilder, error: Error| {
            error.within("load").within(format_args!("event {}", quoted(&event.name.value)))
        };
        for event in &task.events {
            table.add_changes(&event.load).map_err(|error| in_event(event, error))?;
        }
        for event in &task.events {
            for load in &event.load {
                table.check_spelling(load, of_the_robot, task).map_err(|error| in_event(event, error))?;
            }
        }
        Ok(table)
    }

    /// For loads that are in the table.
    pub fn change(&self, loads: &[StatedLoad]) -> Amounts {
        let amount_of =
            |kind: &LoadKind| loads.iter().find(|load| load.kind == kind.name).map(|load| load.amount.value);
        let change: Amounts = self.kinds.iter().map(|kind| Amount::of(amount_of(kind).unwrap_or(0.0))).collect();
        if change.iter().all(|&amount| amount == Amount::ZERO) { Amounts::new() } else { change }
    }

    pub fn rules(&self) -> Vec<Rule> {
        let mut rules = Vec::new();
        let rule =
            |kind: RuleKind, line: Line| Rule { kind, line, written: String::new(), notation: Notation::default() };
        for (index, kind) in self.kinds.iter().enumerate() {
            rules.extend(kind.capacity.map(|_| rule(RuleKind::Capacity(index), self.capacity_lines[index])));
            rules.extend(self.unloading_lines[index].map(|line| rule(RuleKind::OnlyWhatIsAboard(index), line)));
        }
        rules
    }

    fn add_capacities(&mut self, loads: &[StatedLoad]) -> Result<()> {
        for (load, (kind, amount)) in loads.iter().zip(self.add(loads)?) {
            check_not_negative(load)?;
            self.kinds[kind].capacity = Some(amount);
            self.capacity_lines[kind] = load.amount.line;
        }
        Ok(())
    }

    fn add_initial_loads(&mut self, loads: &[StatedLoad]) -> Result<()> {
        let with_a_capacity = self.kinds.len();
        for (load, (kind, amount)) in loads.iter().zip(self.add(loads)?) {
            check_not_negative(load)?;
            // A load of 0 is how a task says that a kind without a capacity is meant.
            if kind >= with_a_capacity && amount > Amount::ZERO {
                self.refuse_if_like_one_of(0..with_a_capacity, load)?;
            }
            let kind = &mut self.kinds[kind];
            if let Some(capacity) = kind.capacity.filter(|_| !kind.allows(amount)) {
                return Err(load.amount.error(format!("{amount} is more than the capacity of {capacity}")));
            }
            kind.initial = amount;
        }
        Ok(())
    }

    fn add_changes(&mut self, loads: &[StatedLoad]) -> Result<()> {
        for (load, (kind, amount)) in loads.iter().zip(self.add(loads)?) {
            if amount < Amount::ZERO {
                self.unloading_lines[kind].get_or_insert(load.amount.line);
            }
        }
        Ok(())
    }

    /// Gives the index of each load's kind, and its amount.
    fn add(&mut self, loads: &[StatedLoad]) -> Result<Vec<(usize, Amount)>> {
        let mut added: Vec<(usize, Amount)> = Vec::new();
        for load in loads {
            let kind = load.amount.check(|_| self.index_of(&load.kind))?;
            if added.iter().any(|&(other, _)| other == kind) {
                return Err(load.amount.error(format!("{} is given twice", self.kinds[kind].described())));
            }
            if load.amount.check(|&number| check_number(number))?.abs() > limits::LOAD {
                return Err(load.amount.error(format!(
                    "{} is beyond the limit of {}",
                    load.amount.value,
                    limits::LOAD
                )));
            }
            added.push((kind, Amount::of(load.amount.value)));
        }
        Ok(added)
    }

    fn index_of(&mut self, name: &str) -> Result<usize, String> {
        if let Some(known) = self.kinds.iter().position(|kind| kind.name == name) {
            return Ok(known);
        }
        if let Some(other) = self.kinds.first().filter(|other| other.name.is_empty() != name.is_empty()) {
            let named = quoted(if name.is_empty() { &other.name } else { name });
            return Err(format!(
                "loads are given both as bare numbers and by kind, as {named}; use one way throughout"
            ));
        }
        if self.kinds.len() == limits::LOAD_KINDS {
            return Err(format!("more than the limit of {} kinds of load", limits::LOAD_KINDS));
        }
        if !name.is_empty() {
            check_name(name)?;
        }
        self.kinds.push(LoadKind { name: name.to_owned(), capacity: None, initial: Amount::ZERO });
        self.capacity_lines.push(None);
        self.unloading_lines.push(None);
        Ok(self.kinds.len() - 1)
    }

    /// A kind that the robot's keys do not name is misspelt if it is like one that they do. So is one that is like any
    /// other, and that no event ever loads.
    fn check_spelling(&self, load: &StatedLoad, of_the_robot: usize, task: &TaskBuilder) -> Result<()> {
        if self.kinds[..of_the_robot].iter().any(|kind| kind.name == load.kind) {
            return Ok(());
        }
        let mut all_loads = task.events.iter().flat_map(|event| &event.load);
        let is_ever_loaded = all_loads.any(|other| other.kind == load.kind && other.amount.value > 0.0);
        self.refuse_if_like_one_of(0..if is_ever_loaded { of_the_robot } else { self.kinds.len() }, load)
    }

    fn refuse_if_like_one_of(&self, kinds: Range<usize>, load: &StatedLoad) -> Result<()> {
        let Some(meant) = self.kinds[kinds].iter().find(|kind| is_a_slip_for(&load.kind, &kind.name)) else {
            return Ok(());
        };
        let [typed, meant] = [&load.kind, &meant.name].map(|name| quoted(name));
        let way_out = "If it is a kind of its own, give it a robot.capacity, or a robot.load of 0";
        Err(load.amount.error(format!("unknown kind of load {typed}; did you mean {meant}? {way_out}")))
    }
}

fn check_not_negative(load: &StatedLoad) -> Result<()> {
    load.amount.check(|&number| check_non_negative(number))?;
    Ok(())
}
