//! The partial routes with the same number of jobs done, without those that another dominates.

use std::hash::BuildHasher;
use std::num::NonZeroU32;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::routing::coverage::prunes;
use crate::routing::zone::is_no_tighter;
use crate::time::Time;

/// What a label takes beyond its slot: its share of the hash table, and of the copies that growing and trimming make.
const OVERHEAD_BYTES: usize = 32;
/// With many open lags, thousands of labels may share a key and none dominate. Keeping one too many is always safe.
const MOST_COMPARISONS: usize = 64;

/// How a partial route extends one of the layer before. One is kept for every label of every layer, so it is small.
#[derive(Clone, Copy, Default)]
pub(crate) struct BackPointer {
    pub parent: u32,
    pub way: u32,
    pub node: u16,
    pub mode: u16,
}

/// A partial route. The layer holds its key and its zone beside it.
#[derive(Clone, Copy)]
pub(crate) struct Label {
    /// When it leaves its last node.
    pub now: Time,
    /// No completion ends sooner; [`Time::NEVER`] once the label is dominated.
    pub bound: Time,
    /// The duals that any completion still has to pay.
    pub duals_left: Time,
    pub back: BackPointer,
}

#[derive(Clone, Copy)]
struct Slot {
    label: Label,
    /// The next label with the same key and node. Label 0 is always a first one.
    next: Option<NonZeroU32>,
    zone_start: u32,
    zone_length: u32,
}

impl Slot {
    fn zone_range(&self) -> std::ops::Range<usize> {
        self.zone_start as usize..(self.zone_start + self.zone_length) as usize
    }
}

/// Labels in flat lists, as there may be millions.
struct Labels {
    slots: Vec<Slot>,
    /// For each label, the words of a set: the jobs done, and the required regions touched.
    keys: Vec<u64>,
    words_per_key: usize,
    zones: Vec<Time>,
}

/// Labels that agree in this have the same completions.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Subproblem<'a> {
    key: &'a [u64],
    node: u16,
}

impl Subproblem<'_> {
    fn hash(self) -> u64 {
        /// The golden ratio in 64 bits, which spreads sets that differ in few members.
        const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;
        let mut hash = u64::from(self.node);
        for word in self.key {
            hash = FxBuildHasher.hash_one(hash.rotate_left(32).wrapping_mul(MIXER) ^ word);
        }
        hash
    }
}

impl Labels {
    fn key(&self, index: usize) -> &[u64] {
        &self.keys[index * self.words_per_key..][..self.words_per_key]
    }

    fn subproblem(&self, index: u32) -> Subproblem<'_> {
        Subproblem { key: self.key(index as usize), node: self.slots[index as usize].label.back.node }
    }

    fn push(&mut self, label: Label, key: &[u64], zone: &[Time]) {
        self.slots.push(Slot {
            label,
            next: None,
            zone_start: self.zones.len() as u32,
            zone_length: zone.len() as u32,
        });
        self.keys.extend_from_slice(key);
        self.zones.extend_from_slice(zone);
    }
}

/// Of equal bounds the older label comes first, so that no two ranks tie.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    bound: Time,
    index: u32,
}

pub(crate) struct Layer {
    labels: Labels,
    /// The first label of each subproblem.
    firsts: HashTable<u32>,
    /// The least bound that was dropped for lack of width. Labels with this bound or more are no longer taken.
    pub threshold: Time,
}

impl Layer {
    pub fn new(words_per_key: usize) -> Layer {
        let labels = Labels { slots: Vec::new(), keys: Vec::new(), words_per_key, zones: Vec::new() };
        Layer { labels, firsts: HashTable::new(), threshold: Time::NEVER }
    }

    pub fn clear(&mut self) {
        self.labels.slots.clear();
        self.labels.keys.clear();
        self.labels.zones.clear();
        self.firsts.clear();
        self.threshold = Time::NEVER;
    }

    pub fn len(&self) -> usize {
        self.labels.slots.len()
    }

    pub fn bytes(&self) -> usize {
        let Labels { keys, zones, .. } = &self.labels;
        self.len() * (size_of::<Slot>() + OVERHEAD_BYTES) + size_of_val(&keys[..]) + size_of_val(&zones[..])
    }

    pub fn label(&self, index: usize) -> &Label {
        &self.labels.slots[index].label
    }

    pub fn key(&self, index: usize) -> &[u64] {
        self.labels.key(index)
    }

    pub fn zone_paths(&self, index: usize) -> &[Time] {
        &self.labels.zones[self.labels.slots[index].zone_range()]
    }

    /// Routes that have done the same jobs and stand at the same node have the same endings, so of two such routes
    /// the one that is no later, and whose zone is no tighter, is enough.
    pub fn insert(&mut self, label: Label, key: &[u64], zone: &[Time]) {
        let Layer { labels, firsts, .. } = self;
        let new_index = labels.slots.len() as u32;
        let subproblem = Subproblem { key, node: label.back.node };
        let is_same = |&index: &u32| labels.subproblem(index) == subproblem;
        let entry = firsts.entry(subproblem.hash(), is_same, |&index| labels.subproblem(index).hash());
        let mut index = *entry.or_insert(new_index).get();
        if index == new_index {
            labels.push(label, key, zone);
            return;
        }
        // The new label takes the slot of the first one that it dominates.
        let mut has_a_slot = false;
        let first = index as usize;
        for _ in 0..MOST_COMPARISONS {
            let slot = &mut labels.slots[index as usize];
            let known_zone = &mut labels.zones[slot.zone_range()];
            if prunes(!has_a_slot && slot.label.now <= label.now && is_no_tighter(known_zone, zone)) {
                return;
            }
            if prunes(label.now <= slot.label.now && is_no_tighter(zone, known_zone)) {
                if has_a_slot {
                    slot.label.bound = Time::NEVER;
                } else {
                    slot.label = label;
                    known_zone.copy_from_slice(zone);
                    has_a_slot = true;
                }
            }
            let Some(next) = slot.next else { break };
            index = next.get();
        }
        if !has_a_slot {
            // It goes near the front, as the next few labels come from its siblings and are the most like it.
            labels.push(label, key, zone);
            labels.slots[new_index as usize].next = labels.slots[first].next;
            labels.slots[first].next = NonZeroU32::new(new_index);
        }
    }

    /// Replaces the labels of `sorted` by its own, in the order of their keys. No more may be inserted there.
    pub fn sort_into(&self, sorted: &mut Layer) {
        let mut order: Vec<(u64, u32)> = (0..self.len()).map(|index| (self.key(index)[0], index as u32)).collect();
        order.sort_unstable();
        sorted.clear();
        for index in order.into_iter().map(|(_, index)| index as usize) {
            sorted.labels.push(*self.label(index), self.key(index), self.zone_paths(index));
        }
    }

    /// Keeps the `width` labels of least bound. More may be inserted afterwards.
    pub fn trim(&mut self, width: usize) {
        self.close(width);
        let Layer { labels, firsts, .. } = self;
        for index in (0..labels.slots.len() as u32).rev() {
            let subproblem = labels.subproblem(index);
            let is_same = |&other: &u32| labels.subproblem(other) == subproblem;
            let entry = firsts.entry(subproblem.hash(), is_same, |&other| labels.subproblem(other).hash());
            let old_first = std::mem::replace(entry.or_insert(index).get_mut(), index);
            if old_first != index {
                labels.slots[index as usize].next = NonZeroU32::new(old_first);
            }
        }
    }

    /// Keeps the `width` labels of least bound, and takes no more.
    pub fn close(&mut self, width: usize) {
        let Labels { slots, keys, words_per_key, zones } = &mut self.labels;
        let rank = |index: usize, slot: &Slot| Rank { bound: slot.label.bound, index: index as u32 };
        let mut first_dropped = Rank { bound: Time::NEVER, index: 0 };
        if slots.len() > width {
            let mut ranks: Vec<_> = slots.iter().enumerate().map(|(index, slot)| rank(index, slot)).collect();
            ranks.select_nth_unstable(width);
            first_dropped = ranks[width];
            self.threshold = self.threshold.min(first_dropped.bound);
        }
        let mut kept = 0;
        let mut zones_end = 0;
        for index in 0..slots.len() {
            let slot = slots[index];
            if rank(index, &slot) < first_dropped && slot.label.bound < Time::NEVER {
                keys.copy_within(index * *words_per_key..(index + 1) * *words_per_key, kept * *words_per_key);
                zones.copy_within(slot.zone_range(), zones_end);
                slots[kept] = Slot { next: None, zone_start: zones_end as u32, ..slot };
                kept += 1;
                zones_end += slot.zone_length as usize;
            }
        }
        slots.truncate(kept);
        keys.truncate(kept * *words_per_key);
        zones.truncate(zones_end);
        self.firsts.clear();
    }
}
