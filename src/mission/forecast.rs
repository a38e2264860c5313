//! When the remaining events will happen if the robot keeps to its course, and what that will miss.

use super::course::Course;
use crate::Time;
use crate::plan::{self, Miss};
use crate::routing::{Demands, Easing, Past, Performed};
use crate::sets::Regions;
use crate::solve;
use crate::world::Site;

#[derive(Clone, Debug, Default)]
pub(super) struct Forecast {
    /// The remaining events that are due, each with its slack.
    pub events: Vec<(Performed, Option<Time>)>,
    pub makespan: Time,
    pub missed: Vec<Miss>,
    /// The arrival at the end of the first leg that it assumes.
    pub arrival: Time,
    /// The course holds exactly the events that the regions, touched and ahead, make due.
    pub complete: bool,
}

/// `conceded` are the rules that are already known to be missed. They alone are eased, unless that is not enough.
pub(super) fn forecast(site: &Site, past: &Past, course: &Course, conceded: &[usize]) -> Forecast {
    let spec = &*site.task.0;
    let touched: Regions = past.touched | course.regions_ahead();
    let legs: Vec<(Option<usize>, Time)> = course.travel().collect();
    let is_done = |event: usize| past.done.iter().any(|done| done.event == event);
    let due = (0..spec.events.len()).filter(|&event| !is_done(event) && spec.events[event].when.holds(touched));
    let mut ahead: Vec<usize> = legs.iter().filter_map(|(event, _)| *event).collect();
    ahead.sort_unstable();
    let complete = due.eq(ahead);

    let (endless, rounding) = (Time::from_seconds(crate::limits::PLAN_SECONDS), Time(Time::TOLERANCE.0 / 2));
    let hurried = |amount: &dyn Fn(usize) -> Time| Easing::of_hurry(spec, amount, false);
    let tiers: [&dyn Fn() -> Vec<Easing>; 4] = [
        &|| hurried(&|_| Time::ZERO),
        &|| hurried(&|rule| if conceded.contains(&rule) { endless } else { rounding }),
        &|| hurried(&|_| endless),
        &|| vec![Easing::DROPPED; spec.rules.len()],
    ];
    let ends = tiers
        .iter()
        .find_map(|easing| solve::retime(&Demands::new(site, past, &easing()), &legs, touched))
        .unwrap_or_default();

    let (mut run, mut waits, mut free): (Vec<Performed>, _, _) = (
        past.done.iter().copied().filter(|done| spec.events[done.event].when.holds(touched)).collect(),
        Vec::new(),
        past.now,
    );
    for (&(event, travel), &end) in legs.iter().zip(&ends) {
        let Some(event) = event else { break };
        let (start, end) = (past.now + end - spec.events[event].duration, past.now + end);
        run.push(Performed { event, start, end });
        waits.push(start - std::mem::replace(&mut free, end) - travel);
    }
    let slacks = plan::slacks(spec, &run, &waits, touched);
    Forecast {
        events: run[run.len() - waits.len()..].iter().copied().zip(slacks).collect(),
        makespan: past.now + ends.last().copied().unwrap_or_default(),
        missed: plan::missed_bounds(spec, &run),
        arrival: past.now + legs.first().map_or(Time::ZERO, |(_, travel)| *travel),
        complete,
    }
}
