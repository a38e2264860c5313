//! Whether some route is worth so much and ends by some horizon, and which piece of work comes next in finding out.

use std::sync::Arc;

use crate::budget::{Budget, Halt};
use crate::routing::problem::Problem;
use crate::routing::propagate::network_of;
use crate::solve::selection::beam::{Beam, Harvest, Wish};
use crate::solve::selection::menu::Menu;
use crate::solve::selection::prices::PricedWalks;
use crate::solve::selection::prospects::Appraiser;
use crate::solve::selection::walks::{MOST_REMEMBERED, Walks};
use crate::solve::work::Work;
use crate::task::worth::Worth;
use crate::time::Time;

/// Beams up to this width cost little, and usually find a first plan.
const GREEDY_WIDTH: usize = 16;
const WIDTH_GROWTH: usize = 4;
const UNLIMITED_WIDTH: usize = 1 << 30;
const WORK_PER_ARC_TO_BUILD: Work = 150;
/// A table may take one part in so many of the memory.
const MEMORY_PARTS: usize = 4;

/// One round of tuning the prices.
struct Tuning {
    remembered: usize,
    steps: u32,
}

/// Small memories find rough prices quickly, and large ones then need few steps.
const TUNINGS: [Tuning; 4] = [
    Tuning { remembered: 2, steps: 15 },
    Tuning { remembered: 4, steps: 40 },
    Tuning { remembered: 6, steps: 40 },
    Tuning { remembered: MOST_REMEMBERED, steps: 80 },
];

pub(super) struct Question {
    wish: Wish,
    pub least_worth: Worth,
    pub horizon: Time,
    /// It is proven that there is no such route.
    pub is_answered: bool,
    /// For the latest horizon, once it is needed.
    menu: Option<Menu>,
    priced: Option<PricedWalks>,
    /// Whether its table was filled for that menu.
    is_table_current: bool,
    tunings_done: usize,
    width: usize,
    /// What the last beam took.
    beam_work: Work,
    hit_memory_limit: bool,
}

impl Question {
    pub fn new(wish: Wish) -> Question {
        Question {
            wish,
            least_worth: 0,
            horizon: -Time::NEVER,
            is_answered: false,
            menu: None,
            priced: None,
            is_table_current: false,
            tunings_done: 0,
            width: 1,
            beam_work: 0,
            hit_memory_limit: false,
        }
    }

    /// The worth never falls, so an answer holds as long as the horizon is no later.
    pub fn ask(&mut self, least_worth: Worth, horizon: Time) {
        self.is_answered &= horizon <= self.horizon;
        self.hit_memory_limit &= least_worth == self.least_worth && horizon == self.horizon;
        if horizon != self.horizon {
            self.menu = None;
            self.is_table_current = false;
        }
        self.least_worth = least_worth;
        self.horizon = horizon;
    }

    pub fn table_bytes(&self) -> usize {
        self.priced.as_ref().map_or(0, |priced| priced.walks.bytes())
    }

    pub fn is_greedy(&self) -> bool {
        self.width <= GREEDY_WIDTH
    }

    pub fn has_work_to_do(&self) -> bool {
        !self.is_answered && !self.hit_memory_limit
    }

    pub fn expected_work(&self) -> Work {
        if self.has_work_to_do() { self.beam_work * WIDTH_GROWTH as Work } else { 0 }
    }

    /// No route of its worth ends by its horizon and before this.
    pub fn least_makespan(&self) -> Time {
        self.menu.as_ref().map_or(Time::ZERO, |menu| menu.least_makespan_for(self.least_worth))
    }

    /// Runs one more beam, with better prices if those are due. If that is complete, the caller is to ask for more than it
    /// has found, which is then answered.
    pub fn advance(&mut self, problem: &Arc<Problem>, budget: &Budget) -> Result<Harvest, Halt> {
        let mut work = 0;
        if self.menu.is_none() {
            work += WORK_PER_ARC_TO_BUILD * problem.nodes.len().pow(2) as Work;
            self.menu = network_of(problem.clone(), self.horizon, budget)?.map(Menu::new);
        }
        let Some(menu) = self.menu.take().filter(|menu| menu.least_makespan_for(self.least_worth) <= self.horizon)
        else {
            self.is_answered = true;
            return Ok(Harvest { is_complete: true, work, ..Harvest::default() });
        };
        let tuning_work = self.tune_if_due(&menu, budget)?;
        let appraiser = Appraiser::new(&menu, self.priced.as_ref());
        let harvest = Beam::new(appraiser, self.least_worth, self.wish).run(self.width, budget)?;
        self.menu = Some(menu);
        self.is_answered = harvest.is_complete;
        self.hit_memory_limit = harvest.hit_memory_limit;
        self.beam_work = harvest.work;
        self.width = (self.width * WIDTH_GROWTH).min(UNLIMITED_WIDTH);
        Ok(Harvest { work: work + tuning_work + harvest.work, ..harvest })
    }

    /// A round of tuning is due once the next beam would take about as long.
    fn tune_if_due(&mut self, menu: &Menu, budget: &Budget) -> Result<Work, Halt> {
        let is_due = |tuning: &&Tuning| {
            let (bytes, work_per_fill) = Walks::size(menu, tuning.remembered);
            bytes * MEMORY_PARTS <= budget.memory && work_per_fill * Work::from(tuning.steps) <= self.expected_work()
        };
        let (remembered, steps) = if let Some(tuning) = TUNINGS.get(self.tunings_done).filter(is_due) {
            self.tunings_done += 1;
            (tuning.remembered, tuning.steps)
        } else if self.priced.is_some() && !self.is_table_current {
            (TUNINGS[self.tunings_done - 1].remembered, 0)
        } else {
            return Ok(0);
        };
        let earlier = self.priced.take().map(|priced| priced.prices);
        let needed = menu.points_needed_for(self.least_worth);
        let priced = PricedWalks::tuned(menu, Walks::new(menu, remembered), earlier.as_deref(), needed, steps, budget)?;
        self.is_table_current = true;
        Ok(self.priced.insert(priced).work)
    }
}
