//! One way from a place to another, and how ways are asked for.

use std::sync::Arc;

use crate::sets::Regions;
use crate::task::formula::Polarity;
use crate::time::Time;
use crate::world::pace::Pace;
use crate::world::state::{ANYWHERE, State};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WayQuery {
    pub forbidden: Regions,
    /// A leg gets a way for each trade between its time and these regions. With none it gets only its quickest.
    pub tracked: Polarity,
}

/// All that a solver needs to know of a way.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Travel {
    pub time: Time,
    pub regions: Regions,
}

/// An entry of the tree that the ways from one source share.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TreeEntry {
    pub state: State,
    pub parent: Option<u32>,
}

#[derive(Clone, Debug)]
pub(crate) struct Way {
    /// Of its moves alone.
    pub time: Time,
    pub regions: Regions,
    pub(super) tree: Arc<Vec<TreeEntry>>,
    /// The entry of the tree at which it ends.
    pub(super) leaf: u32,
}

impl Way {
    /// A way through no other state.
    pub(super) fn direct(time: Time, from: State, to: State) -> Way {
        let mut tree = vec![TreeEntry { state: from, parent: None }];
        if to != from && to != ANYWHERE {
            tree.push(TreeEntry { state: to, parent: Some(0) });
        }
        Way { time, regions: Regions::NONE, leaf: tree.len() as u32 - 1, tree: Arc::new(tree) }
    }

    /// False if it stays in place. One that comes back to where it began does move, even if that takes no time.
    pub fn moves(&self) -> bool {
        self.tree[self.leaf as usize].parent.is_some()
    }

    pub(super) fn travel_at(&self, pace: Pace) -> Travel {
        let time = if pace != Pace::PLAIN && self.moves() { pace.of_leg(self.time) } else { self.time };
        Travel { time, regions: self.regions }
    }

    /// The states of the roadmap that it passes. On a grid one way serves both directions, so this is told the start.
    pub(super) fn roadmap_states(&self, from: State) -> Vec<State> {
        let mut states = Vec::new();
        let mut next = Some(self.leaf);
        while let Some(index) = next {
            let entry = self.tree[index as usize];
            states.push(entry.state);
            next = entry.parent;
        }
        if states.last() == Some(&from) {
            states.reverse();
        }
        states
    }
}
