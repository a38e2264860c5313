//! Why this plan: each event's slack, the bounds that bind, and what made a conditional event due or not.

use super::{Plan, PlannedEvent, SkippedEvent, Trigger};
use crate::Time;
use crate::routing::{Past, Performed};
use crate::sets::Regions;
use crate::task::{Bound, Moment, Polarity, Spec};
use crate::text::quoted;

/// A bound that binds a run, with its terms as positions in the run and the room on its two sides.
struct Measured<'a> {
    bound: &'a Bound,
    terms: Vec<(usize, i64)>,
    below: Time,
    above: Time,
}

fn measure<'a>(spec: &'a Spec, run: &'a [Performed], touched: Regions) -> impl Iterator<Item = Measured<'a>> {
    let mut position = vec![None; spec.events.len()];
    run.iter().enumerate().for_each(|(index, performed)| position[performed.event] = Some(index));
    spec.bounds.iter().filter(move |bound| bound.when.holds(touched)).filter_map(move |bound| {
        let comparison = &bound.comparison;
        let mut terms = crate::task::Comparison::between(None, None);
        for (moment, weight) in &comparison.terms {
            terms.add(position[moment.event]?, *weight);
        }
        let time = |Moment { event, start }| {
            position[event].map_or(Time::ZERO, |at: usize| if start { run[at].start } else { run[at].end })
        };
        let value = comparison.value(time);
        let (below, above) = (
            comparison.low.map_or(Time::NEVER, |low| value - low),
            comparison.high.map_or(Time::NEVER, |high| high - value),
        );
        Some(Measured {
            bound,
            terms: terms.terms.into_iter().filter(|(_, weight)| *weight != 0).collect(),
            below,
            above,
        })
    })
}

/// For each of the last `waits.len()` events of a run, the delay that it can take while those before it keep their times
/// and those after it give way; negative if a bound is missed already. `waits` holds the idle time before each.
pub(crate) fn slacks(spec: &Spec, run: &[Performed], waits: &[Time], touched: Regions) -> Vec<Option<Time>> {
    let first = run.len() - waits.len();
    // A delay passes along an edge, less the edge's room. It must not reach time 0 or an earlier event.
    let (mut edges, mut own_room) = (vec![Vec::new(); run.len()], vec![Time::NEVER; run.len()]);
    (first + 1..run.len()).for_each(|next| edges[next - 1].push((next, waits[next - first].max(Time::ZERO))));
    let mut sums = Vec::new();
    for Measured { terms, below, above, .. } in measure(spec, run, touched) {
        let share =
            |weight: i64| (if weight > 0 { above } else { below }).finite().map(|room| Time(room.0 / weight.abs()));
        match terms[..] {
            [(at, weight)] => own_room[at] = own_room[at].min(share(weight).unwrap_or(Time::NEVER)),
            [(a, weight), (b, opposite)] if weight == -opposite => {
                edges[a].extend(share(weight).map(|room| (b, room)));
                edges[b].extend(share(opposite).map(|room| (a, room)));
            }
            _ => sums.push((terms, below, above)),
        }
    }
    let slack = |delayed: usize| {
        let (mut absorbed, mut slack, mut from) = (vec![Time::NEVER; run.len()], Time::NEVER, delayed);
        absorbed[delayed] = Time::ZERO;
        while from < run.len() {
            let mut next = from + 1;
            slack = slack.min(absorbed[from] + own_room[from]);
            for &(to, room) in &edges[from] {
                if to < delayed || room < Time::ZERO {
                    slack = slack.min(absorbed[from] + room);
                } else if absorbed[from] + room < absorbed[to] {
                    (absorbed[to], next) = (absorbed[from] + room, next.min(to));
                }
            }
            from = next;
        }
        // No event is pushed by more than the delay, so this much is safe for a general sum, if not always all there is.
        for (terms, below, above) in &sums {
            for (sign, room) in [(1, above), (-1, below)] {
                let rate: i64 =
                    terms.iter().filter(|(at, _)| *at >= delayed).map(|(_, weight)| (sign * weight).max(0)).sum();
                slack = room.finite().filter(|_| rate > 0).map_or(slack, |room| slack.min(Time(room.0 / rate)));
            }
        }
        slack.finite().map(|slack| if slack.abs() <= Time::TOLERANCE { Time::ZERO } else { slack })
    };
    (first..run.len()).map(slack).collect()
}

/// Fills in `slack` and `binding` for the events that end `run`.
pub(super) fn bounds(spec: &Spec, run: &[Performed], waits: &[Time], touched: Regions, events: &mut [PlannedEvent]) {
    events.iter_mut().zip(slacks(spec, run, waits, touched)).for_each(|(event, slack)| event.slack = slack);
    let first = run.len() - events.len();
    for tight in measure(spec, run, touched).filter(|measured| measured.below.min(measured.above) <= Time::TOLERANCE) {
        for at in tight.terms.iter().filter_map(|(at, _)| at.checked_sub(first)) {
            events[at].binding.push(spec.constraint(tight.bound.rule));
        }
    }
}

/// Fills in the triggers and the skipped events. `entered` holds the regions of each leg.
pub(super) fn conditions(spec: &Spec, past: &Past, entered: &[Regions], plan: &mut Plan) {
    let touched = past.touched | entered.iter().copied().collect();
    let leg_of =
        |region: usize| entered.iter().position(|regions| regions.has(region)).filter(|_| !past.touched.has(region));
    let fact = |region: usize| {
        let name = quoted(&spec.regions[region].name);
        match leg_of(region).map(|leg| (leg + 1, plan.legs.get(leg).and_then(|leg| leg.to.as_deref()))) {
            _ if !touched.has(region) => format!("the route never enters {name}"),
            None => format!("{name} was entered earlier"),
            Some((number, Some(to))) => format!("leg {number}, to {}, touches {name}", quoted(to)),
            Some((_, None)) => format!("the last leg touches {name}"),
        }
    };
    let (mut triggers, mut skipped) = (Vec::new(), Vec::new());
    for (index, event) in spec.events.iter().enumerate().filter(|(_, event)| !event.when.is_always()) {
        let due = event.when.holds(touched);
        // The regions that pull the formula the way that it went.
        let Polarity { avoid, seek } = Polarity::of([&event.when]);
        let (present, absent) = if due { (avoid & touched, seek - touched) } else { (seek & touched, avoid - touched) };
        let facts: Vec<String> = (present | absent).iter().map(fact).collect();
        let text = if facts.is_empty() { "its condition is never true".to_owned() } else { facts.join(", and ") };
        if due {
            let mut by_leg: Vec<usize> = present.iter().collect();
            by_leg.sort_by_key(|&region| leg_of(region));
            let so_far = |count: usize| (touched - present) | by_leg[..=count].iter().copied().collect();
            let region = (0..by_leg.len()).find(|&count| event.when.holds(so_far(count))).map(|count| by_leg[count]);
            triggers.push((
                &event.name,
                Trigger {
                    text,
                    region: region.map(|region| spec.regions[region].name.clone()),
                    leg: region.and_then(leg_of),
                },
            ));
        } else if past.done.iter().all(|done| done.event != index) {
            skipped.push(SkippedEvent { name: event.name.clone(), reason: text });
        }
    }
    plan.skipped = skipped;
    for (name, trigger) in triggers {
        plan.events
            .iter_mut()
            .find(|event| event.name == *name)
            .into_iter()
            .for_each(|event| event.trigger = Some(trigger.clone()));
    }
}
