//! What a task's diagram holds. Events are named by their index.

use std::cmp::Reverse;

use crate::error::Result;
use crate::planner::handle::Planner;
use crate::task::comparison::Comparison;
use crate::task::formula::Formula;
use crate::task::handle::Task;
use crate::task::load::Amount;
use crate::task::rule::{Moment, RuleKind};
use crate::task::spec::Spec;
use crate::time::Time;

pub(super) const TIMING_COLOUR: &str = "#7b3fa0";
/// One for each different condition; all are dark enough for text.
const CONDITION_COLOURS: [&str; 6] = ["#d1490b", "#00796b", "#1565c0", "#ad1457", "#827717", "#5d4037"];

pub(super) struct Diagram {
    pub events: Vec<EventBox>,
    pub order: Vec<Arrow>,
    pub lags: Vec<LagLine>,
    pub sums: Vec<SumBox>,
    /// The events of each. They are nested or disjoint, and the largest comes first.
    sub_tpos: Vec<Vec<usize>>,
}

pub(super) struct EventBox {
    pub lines: Vec<String>,
    /// If it is conditional.
    pub colour: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Arrow {
    pub from: usize,
    pub to: usize,
}

/// A timing line over two events.
pub(super) struct LagLine {
    pub from: usize,
    pub to: usize,
    pub text: String,
    /// The order has `from` before `to`.
    pub is_ordered: bool,
}

/// A timing line over more events.
pub(super) struct SumBox {
    pub events: Vec<usize>,
    pub text: String,
}

/// The events and sub-TPOs, as a text nests them.
pub(super) enum Nesting {
    OpenSubTpo(usize),
    Event(usize),
    CloseSubTpo,
}

impl Diagram {
    pub fn new(planner: &Planner, task: &Task) -> Result<Diagram> {
        let spec = task.spec();
        let mut diagram = Diagram {
            events: event_boxes(spec),
            order: direct_order(spec),
            lags: Vec::new(),
            sums: Vec::new(),
            sub_tpos: nested_or_disjoint(planner.sub_tpos(task)?),
        };
        for rule in &spec.rules {
            let text = rule.written.replace("<=", "≤").replace(">=", "≥");
            match &rule.kind {
                RuleKind::Earliest { event, .. } => diagram.events[*event].lines.push(format!("start ≥ {text}")),
                RuleKind::Deadline { event, .. } => diagram.events[*event].lines.push(format!("end ≤ {text}")),
                RuleKind::Guard { event, .. } => diagram.events[*event].lines.push(text),
                RuleKind::Timing(comparison) => diagram.add_timing(spec, comparison, text),
                RuleKind::Windows { event, .. } => diagram.events[*event].lines.push(format!("within {text}")),
                RuleKind::After { .. } | RuleKind::Group(_) | RuleKind::ReturnToStart => {}
                RuleKind::End | RuleKind::FinishBy(_) | RuleKind::Capacity(_) | RuleKind::OnlyWhatIsAboard(_) => {}
            }
        }
        for (event, drawn) in spec.events.iter().zip(&mut diagram.events) {
            drawn.lines.extend(event.resets.iter().map(|&clock| format!("{} := 0", spec.clocks[clock])));
        }
        Ok(diagram)
    }

    fn add_timing(&mut self, spec: &Spec, comparison: &Comparison<Moment>, text: String) {
        let mut events: Vec<usize> = comparison.variables().map(Moment::event).collect();
        events.sort_unstable();
        events.dedup();
        match events[..] {
            [only] => self.events[only].lines.push(text),
            [to, from] if spec.before[to].has(from) => self.lags.push(LagLine { from, to, text, is_ordered: true }),
            [from, to] => self.lags.push(LagLine { from, to, text, is_ordered: spec.before[to].has(from) }),
            _ => self.sums.push(SumBox { events, text }),
        }
    }

    /// The events in an order in which each sub-TPO's are together.
    pub fn nesting(&self) -> Vec<Nesting> {
        let around = |event: usize| -> Vec<usize> {
            (0..self.sub_tpos.len()).filter(|&sub_tpo| self.sub_tpos[sub_tpo].contains(&event)).collect()
        };
        let mut events: Vec<usize> = (0..self.events.len()).collect();
        events.sort_by_cached_key(|&event| around(event));
        let mut nesting = Vec::new();
        let mut open = Vec::new();
        for event in events {
            let needed = around(event);
            while !needed.starts_with(&open) {
                open.pop();
                nesting.push(Nesting::CloseSubTpo);
            }
            nesting.extend(needed[open.len()..].iter().copied().map(Nesting::OpenSubTpo));
            nesting.push(Nesting::Event(event));
            open = needed;
        }
        nesting.extend(open.iter().map(|_| Nesting::CloseSubTpo));
        nesting
    }

    pub fn colour_of(&self, arrow: Arrow) -> Option<&'static str> {
        self.events[arrow.to].colour.or(self.events[arrow.from].colour)
    }
}

fn event_boxes(spec: &Spec) -> Vec<EventBox> {
    let mut conditions: Vec<&Formula> = Vec::new();
    let mut boxes = Vec::new();
    for event in &spec.events {
        let mut lines = vec![event.name.clone()];
        if let Some(when) = &event.written_when {
            lines.push(format!("when {when}"));
        }
        if event.duration > Time::ZERO {
            lines.push(format!("takes {}", event.duration));
        }
        for (kind, &amount) in spec.load_kinds.iter().zip(&event.load).filter(|(_, amount)| **amount != Amount::ZERO) {
            lines.push(format!("load {:+} {}", amount.number(), kind.name).trim_end().to_owned());
        }
        if event.worth > 0 {
            lines.push(format!("optional, worth {}", event.worth));
        }
        if !event.when.is_always() && !conditions.contains(&&event.when) {
            conditions.push(&event.when);
        }
        let condition = conditions.iter().position(|&known| *known == event.when);
        boxes.push(EventBox {
            lines,
            colour: condition.map(|index| CONDITION_COLOURS[index % CONDITION_COLOURS.len()]),
        });
    }
    boxes
}

/// The order without the pairs that follow from others. A conditional event does not hide the pair around it.
fn direct_order(spec: &Spec) -> Vec<Arrow> {
    let mut arrows = Vec::new();
    for rule in &spec.rules {
        let RuleKind::After { earlier, later } = rule.kind else { continue };
        let is_always_between = |event: usize| spec.before[event].has(earlier) && spec.events[event].is_certain();
        if !spec.before[later].iter().any(is_always_between) {
            arrows.push(Arrow { from: earlier, to: later });
        }
    }
    arrows.sort_unstable();
    arrows.dedup();
    arrows
}

/// Boxes cannot overlap in part, so a sub-TPO that would is left out.
fn nested_or_disjoint(sub_tpos: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    let mut kept: Vec<Vec<usize>> = Vec::new();
    for mut events in sub_tpos {
        events.sort_unstable();
        let fits_with = |other: &Vec<usize>| {
            let shared = events.iter().filter(|event| other.contains(event)).count();
            *other != events && (shared == 0 || shared == events.len() || shared == other.len())
        };
        if kept.iter().all(fits_with) {
            kept.push(events);
        }
    }
    kept.sort_by_key(|events| Reverse(events.len()));
    kept
}
