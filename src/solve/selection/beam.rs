//! One pass of dynamic programming over (jobs done, node, zone), in which any label that owes nothing may end its route.

use crate::budget::{Budget, Halt};
use crate::routing::prize::Score;
use crate::routing::route::{Route, Solution};
use crate::solve::schedule;
use crate::solve::search::beam::{Room, last_way, steps_to};
use crate::solve::search::layer::{BackPointer, Label};
use crate::solve::selection::extension::{Extender, points_of};
use crate::solve::selection::menu::Menu;
use crate::solve::selection::prospects::Appraiser;
use crate::solve::work::Work;
use crate::task::worth::Worth;
use crate::time::Time;

const LABELS_PER_CANCEL_CHECK: usize = 256;
/// A growing layer is trimmed once it holds twice the width and this many labels more, so that trimming stays rare.
const SPARE_LABELS: usize = 32;

/// Which routes a beam goes on looking for, once it has one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wish {
    MoreWorth,
    /// Or more worth.
    EndSooner,
}

#[derive(Default)]
pub(super) struct Harvest {
    /// The best route found.
    pub found: Option<Solution>,
    /// It has overlooked none that it wished for.
    pub is_complete: bool,
    /// Memory, not the width, limited a layer.
    pub hit_memory_limit: bool,
    pub work: Work,
}

pub(super) struct Beam<'a> {
    menu: &'a Menu,
    extender: Extender<'a>,
    wish: Wish,
    least_worth: Worth,
    /// The back pointers of each layer after the first.
    history: Vec<Vec<BackPointer>>,
    best: Option<(Score, Route)>,
}

impl<'a> Beam<'a> {
    /// For routes that are worth at least so much, and that end by the menu's horizon.
    pub fn new(appraiser: Appraiser<'a>, least_worth: Worth, wish: Wish) -> Beam<'a> {
        let menu = appraiser.menu;
        let extender = Extender::new(appraiser, menu.points_needed_for(least_worth));
        Beam { menu, extender, wish, least_worth, history: Vec::new(), best: None }
    }

    pub fn run(mut self, mut width: usize, budget: &Budget) -> Result<Harvest, Halt> {
        let mut harvest = Harvest::default();
        let mut layer = self.extender.first_layer();
        let mut best_dropped = Time::NEVER;
        while layer.len() > 0 {
            let history_bytes = self.history.iter().map(|pointers| size_of_val(&pointers[..])).sum();
            let room =
                Room::for_layer(budget, history_bytes, self.menu.problem().jobs.len() + 1 - self.history.len(), 1);
            for index in 0..layer.len() {
                if index % LABELS_PER_CANCEL_CHECK == 0 {
                    budget.check()?;
                }
                if self.extender.extend(&layer, index) {
                    self.try_to_end(layer.label(index), index, budget)?;
                }
                let next = &mut self.extender.next;
                if !room.holds(next, width) {
                    width = width.min(next.len() / 2).max(1);
                    harvest.hit_memory_limit = true;
                }
                if next.len() >= 2 * width + SPARE_LABELS {
                    next.trim(width);
                }
            }
            self.extender.next.close(width);
            best_dropped = best_dropped.min(self.extender.next.threshold);
            std::mem::swap(&mut layer, &mut self.extender.next);
            self.extender.next.clear();
            self.history.push((0..layer.len()).map(|index| layer.label(index).back).collect());
        }
        harvest.is_complete = !best_dropped.is_finite() || points_of(best_dropped) < self.extender.points_needed;
        harvest.work = self.extender.work;
        harvest.found = self.best.map(|(score, route)| Solution { route, makespan: score.makespan });
        Ok(harvest)
    }

    /// For the label that the extender has in hand.
    fn try_to_end(&mut self, label: &Label, index: usize, budget: &Budget) -> Result<(), Halt> {
        let Extender { prospects, done, .. } = &self.extender;
        let network = &self.menu.network;
        let is_better = |score: Score| {
            let score_to_beat = self.best.as_ref().map_or(Score::NO_PLAN, |(best, _)| *best);
            score.makespan <= network.horizon && score > score_to_beat
        };
        let worth = prospects.worth;
        if worth < self.least_worth || !prospects.owed.is_empty() {
            return Ok(());
        }
        let Some((way, travel)) = last_way(network, done, label.back.node.into()) else { return Ok(()) };
        if !is_better(Score { worth, makespan: label.now + travel }) {
            return Ok(());
        }
        let route = Route::new(steps_to(&self.history, index), way);
        // Only general sums, which the zones do not apply, can make a route later than its label.
        if let Some(makespan) = schedule::makespan(&network.problem, &route, budget)?
            && is_better(Score { worth, makespan })
        {
            self.best = Some((Score { worth, makespan }, route));
            let wished = if self.wish == Wish::MoreWorth { worth + 1 } else { worth };
            self.extender.points_needed = self.menu.points_needed_for(wished);
        }
        Ok(())
    }
}
