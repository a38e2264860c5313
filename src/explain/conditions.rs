//! What made each conditional event due, or not.

use crate::plan::past::Past;
use crate::plan::timed_route::{Leg, Plan, SkippedEvent, Trigger};
use crate::sets::Regions;
use crate::task::formula::{Formula, Polarity};
use crate::task::spec::Spec;
use crate::wording::quoted;

/// Fills in the plan's triggers and its skipped events. `leg_regions` holds the regions that each of its legs touches.
pub(crate) fn explain_conditions(spec: &Spec, past: &Past, leg_regions: &[Regions], plan: &mut Plan) {
    let touched = past.touched | leg_regions.iter().copied().collect();
    let route = RegionHistory { spec, legs: &plan.legs, leg_regions, earlier: past.touched, touched };
    for (index, event) in spec.events.iter().enumerate().filter(|(_, event)| !event.when.is_always()) {
        if let Some(planned) = plan.events.iter_mut().find(|planned| planned.name == event.name) {
            planned.trigger = Some(route.trigger(&event.when));
        } else if !past.has_done(index) {
            let reason = if event.is_skipped { "an operator left it out".into() } else { route.why_false(&event.when) };
            plan.skipped.push(SkippedEvent { name: event.name.clone(), reason });
        }
    }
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
        let region = self.deciding_region(when, entered);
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
