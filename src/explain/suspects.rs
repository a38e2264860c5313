//! Narrows a task's rules down to some that cannot hold together, and have none to spare.
//!
//! They are first grown from nothing, the tightest rules first, until they are infeasible. So the probes stay as small as
//! the conflict allows. Then every rule is dropped that they stay infeasible without.

use crate::budget::Halt;
use crate::explain::bisection::refused_items;
use crate::explain::findings::BlamedRule;
use crate::explain::prober::{EFFORTS, Prober, Verdict};
use crate::routing::relaxation::Relaxation;
use crate::sets::Set;
use crate::solve::work::Work;
use crate::sync::lock;
use crate::task::rule::{Bound, RuleKind};
use crate::task::spec::Spec;
use crate::time::Time;

/// More rules than this say that there is too much to do. By how much then matters more than which can be spared.
const MANY_RULES: usize = 12;

/// The rules that are not dropped are proven infeasible together.
pub(super) struct Suspects<'a> {
    prober: &'a Prober<'a>,
    pub relaxations: Vec<Relaxation>,
    /// The others have a plan without any one of these.
    needed: Vec<usize>,
}

impl<'a> Suspects<'a> {
    /// They are posted at once, and again whenever they get fewer.
    pub fn new(prober: &'a Prober<'a>, relaxations: Vec<Relaxation>) -> Suspects<'a> {
        let suspects = Suspects { prober, relaxations, needed: Vec::new() };
        suspects.blame();
        suspects
    }

    pub fn are_many(&self) -> bool {
        self.rules().len() > MANY_RULES
    }

    pub fn rules(&self) -> Vec<usize> {
        (0..self.relaxations.len()).filter(|&rule| !self.relaxations[rule].dropped).collect()
    }

    fn blame(&self) {
        lock(self.prober.findings).rules = self.rules().into_iter().map(BlamedRule::new).collect();
    }

    /// Keeps only `fewer` if they are infeasible too. `None` if it cannot tell.
    fn narrow_to(&mut self, fewer: Vec<Relaxation>, effort: Work) -> Result<Option<bool>, Halt> {
        let verdict = self.prober.probe(&fewer, effort)?;
        if let Verdict::Infeasible = verdict {
            self.relaxations = fewer;
            self.blame();
        }
        Ok(verdict.has_plan().map(|has_plan| !has_plan))
    }

    /// Takes twice as many of the tightest rules each time, with all the rules among their events and predecessors.
    pub fn grow(&mut self) -> Result<(), Halt> {
        let spec = self.prober.instance.spec();
        let events_by_rule = events_by_rule(spec);
        let mut events = Set::empty(spec.events.len());
        let mut size_tried = 0;
        for rule in tightest_first(spec) {
            for event in events_by_rule[rule].iter() {
                events.insert(event);
                events.add_all(&spec.before[event]);
            }
            if events.len() == spec.events.len() {
                break;
            }
            if events.len() >= 2 * size_tried {
                size_tried = events.len();
                let keep_if_among =
                    |named: &Set| if named.within(&events) { Relaxation::default() } else { Relaxation::DROPPED };
                if self.narrow_to(events_by_rule.iter().map(keep_if_among).collect(), EFFORTS[0])? == Some(true) {
                    break;
                }
            }
        }
        Ok(())
    }

    /// True once none can be spared.
    pub fn shrink(&mut self, effort: Work) -> Result<bool, Halt> {
        let spec = self.prober.instance.spec();
        let mut undecided = self.rules();
        undecided.retain(|rule| !self.needed.contains(rule));
        // The order and the groups go last, as they keep the proofs short.
        undecided.sort_by_key(|&rule| matches!(spec.rules[rule].kind, RuleKind::After { .. } | RuleKind::Group(_)));
        refused_items(&undecided, &mut |batch| {
            let mut fewer = self.relaxations.clone();
            for &rule in batch {
                fewer[rule] = Relaxation::DROPPED;
            }
            let is_still_infeasible = self.narrow_to(fewer, effort)?;
            if let (Some(false), &[rule]) = (is_still_infeasible, batch) {
                self.needed.push(rule);
            }
            Ok(is_still_infeasible == Some(true))
        })?;
        Ok(self.needed.len() == self.rules().len())
    }
}

pub(super) fn events_by_rule(spec: &Spec) -> Vec<Set> {
    let of_kind = |kind: &RuleKind| match kind {
        RuleKind::After { earlier, later } => vec![*earlier, *later],
        RuleKind::Group(members) => members.clone(),
        RuleKind::Capacity(_) | RuleKind::OnlyWhatIsAboard(_) => {
            (0..spec.events.len()).filter(|&event| !spec.events[event].load.is_empty()).collect()
        }
        _ => Vec::new(),
    };
    let mut events: Vec<Set> = spec.rules.iter().map(|rule| Set::of(spec.events.len(), of_kind(&rule.kind))).collect();
    for bound in &spec.bounds {
        for moment in bound.comparison.variables() {
            events[bound.rule].insert(moment.event());
        }
    }
    events
}

/// The rules on time, by the room between their limits; a deadline's is counted from when its event may begin. The rooms
/// of deadlines and of other rules do not compare, so the two kinds take turns.
fn tightest_first(spec: &Spec) -> Vec<usize> {
    let mut opens = vec![Time::ZERO; spec.events.len()];
    for rule in &spec.rules {
        if let RuleKind::Earliest { event, time } = rule.kind {
            opens[event] = time;
        }
    }
    let mut deadlines = Vec::new();
    let mut others = Vec::new();
    for Bound { rule, comparison, .. } in &spec.bounds {
        match spec.rules[*rule].kind {
            RuleKind::Deadline { event, time } => deadlines.push((time - opens[event], *rule)),
            _ => others.push((comparison.high.unwrap_or(Time::NEVER) - comparison.low.unwrap_or_default(), *rule)),
        }
    }
    let mut ranked = Vec::new();
    for mut rooms in [deadlines, others] {
        rooms.sort_unstable();
        ranked.extend(rooms.into_iter().map(|(_, rule)| rule).enumerate());
    }
    ranked.sort_by_key(|&(rank, _)| rank);
    ranked.into_iter().map(|(_, rule)| rule).collect()
}
