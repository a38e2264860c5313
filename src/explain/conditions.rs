//! What made each conditional event due, or not, and why each optional one is left out.

use crate::plan::past::Past;
use crate::plan::timed_route::{Leg, Plan, SkippedEvent, Trigger};
use crate::sets::Regions;
use crate::task::formula::{Assignment, Formula, Polarity};
use crate::task::rule::{Rule, RuleKind};
use crate::task::spec::Spec;
use crate::time::Time;
use crate::wording::quoted;
use crate::world::instance::Instance;
use crate::world::state::State;

/// Fills in the plan's triggers and its skipped events. `leg_regions` holds the regions that each of its legs touches.
pub(crate) fn explain_conditions(
    instance: &Instance,
    past: &Past,
    leg_regions: &[Regions],
    chosen: Regions,
    plan: &mut Plan,
) {
    let spec = instance.spec();
    // Users know of no choice that stands for an optional event, so here all of those count as taken.
    let hidden = spec.numbered_choices().filter(|(_, choice)| choice.stands_for.is_some()).map(|(number, _)| number);
    let all_taken = Assignment { touched: hidden.collect(), untouched: Regions::NONE };
    let touched = past.touched | chosen | leg_regions.iter().copied().collect();
    let route = RegionHistory { spec, legs: &plan.legs, leg_regions, earlier: past.touched, touched };
    for (index, event) in spec.events.iter().enumerate().filter(|(_, event)| !event.is_certain()) {
        let when = event.when.given(all_taken);
        if let Some(planned) = plan.events.iter_mut().find(|planned| planned.name == event.name) {
            planned.trigger = (!when.is_always()).then(|| route.trigger(&when));
        } else if !past.has_done(index) {
            let reason = if event.is_skipped {
                "an operator left it out".into()
            } else if when.holds(touched) {
                format!("optional, and {}", why_left_out(instance, past, index))
            } else {
                route.why_false(&when)
            };
            plan.skipped.push(SkippedEvent { name: event.name.clone(), reason });
        }
    }
}

/// It names a cause only where one is plain without solving.
fn why_left_out(instance: &Instance, past: &Past, index: usize) -> String {
    let spec = instance.spec();
    let event = &spec.events[index];
    let places: Vec<State> = instance.free_places(index).collect();
    if !instance.world.may_lead_to(instance.start, &places) {
        return "no way leads to its place".into();
    }
    if let Some(done) = past.events().find(|&done| spec.before[done].has(index)) {
        return format!("it had to come before {}, which is done", quoted(&spec.events[done].name));
    }
    let fits = |opens: Time, closes: Time| opens.max(past.now) + event.duration <= closes;
    let is_out_of_time = |rule: &Rule| match &rule.kind {
        RuleKind::Deadline { event, time } => *event == index && !fits(Time::ZERO, *time),
        RuleKind::Windows { event, windows } => {
            *event == index && !windows.iter().any(|window| fits(window.opens, window.closes))
        }
        _ => false,
    };
    if let Some(rule) = spec.rules.iter().position(is_out_of_time) {
        return format!("{} leaves no time for it", spec.describe(rule));
    }
    format!("its worth of {} does not fit in with the rest", event.worth)
}

/// When a route enters each region.
struct RegionHistory<'a> {
    spec: &'a Spec,
    legs: &'a [Leg],
    leg_regions: &'a [Regions],
    /// Before this plan, and in all.
    earlier: Regions,
    touched: Regions,
}

impl RegionHistory<'_> {
    fn trigger(&self, when: &Formula) -> Trigger {
        let Polarity { avoid, seek } = when.polarity();
        let entered = avoid & self.touched;
        let region = self.deciding_region(when, entered - self.spec.choice_set());
        Trigger {
            text: self.facts(entered | (seek - self.touched)),
            region: region.map(|region| self.spec.regions[region].name.clone()),
            leg: region.and_then(|region| self.first_leg_in(region)),
        }
    }

    fn why_false(&self, when: &Formula) -> String {
        let Polarity { avoid, seek } = when.polarity();
        self.facts((seek & self.touched) | (avoid - self.touched))
    }

    /// Of the `entered` regions, in the order in which the route enters them, the one that makes the formula true.
    fn deciding_region(&self, when: &Formula, entered: Regions) -> Option<usize> {
        let mut in_order: Vec<usize> = entered.iter().collect();
        in_order.sort_by_key(|&region| self.first_leg_in(region));
        let mut so_far = self.touched - entered;
        for region in in_order {
            so_far |= Regions::only(region);
            if when.holds(so_far) {
                return Some(region);
            }
        }
        None
    }

    /// `None` also if the region was entered before this plan.
    fn first_leg_in(&self, region: usize) -> Option<usize> {
        if self.earlier.has(region) {
            return None;
        }
        self.leg_regions.iter().position(|regions| regions.has(region))
    }

    /// What the route does about each of the regions, in words.
    fn facts(&self, regions: Regions) -> String {
        if regions.is_empty() {
            return "its condition is never true".to_owned();
        }
        regions.iter().map(|region| self.fact(region)).collect::<Vec<_>>().join(", and ")
    }

    fn fact(&self, region: usize) -> String {
        if let Some(choice) = region.checked_sub(self.spec.regions.len()).map(|index| &self.spec.choices[index]) {
            return format!("{} is {}chosen", quoted(&choice.name), if self.touched.has(region) { "" } else { "not " });
        }
        let name = quoted(&self.spec.regions[region].name);
        if !self.touched.has(region) {
            return format!("the route never enters {name}");
        }
        let Some(leg) = self.first_leg_in(region) else { return format!("{name} was entered earlier") };
        match self.legs.get(leg).and_then(|leg| leg.to.as_deref()) {
            Some(event) => format!("leg {}, to {}, touches {name}", leg + 1, quoted(event)),
            None => format!("the last leg touches {name}"),
        }
    }
}
