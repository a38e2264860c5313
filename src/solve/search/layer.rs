//! The partial routes with the same number of jobs done, without those that another dominates.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::zone::no_longer;
use crate::Time;

/// How a partial route extends one of the layer before.
#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    pub parent: u32,
    pub way: u32,
    pub node: u16,
    pub run: u16,
}

#[derive(Clone, Copy)]
pub(super) struct Label {
    pub now: Time,
    /// No completion ends sooner; [`Time::NEVER`] once the label is dominated.
    pub bound: Time,
    /// The prices that any completion pays.
    pub owed: Time,
    pub link: Link,
}

#[derive(Clone, Copy)]
struct Slot {
    label: Label,
    /// The next label in the same state, and the place of this one's zone.
    next: Option<std::num::NonZeroU32>,
    zone: u32,
    cells: u32,
}

pub(super) struct Layer {
    slots: Vec<Slot>,
    /// The jobs done and the required regions touched, `words` words to a label.
    keys: Vec<u64>,
    words: usize,
    zones: Vec<Time>,
    firsts: HashTable<u32>,
    /// Labels with this bound or more are no longer taken; it is also the least bound that was dropped.
    pub threshold: Time,
}

fn hash(key: &[u64], node: u16) -> u64 {
    key.iter().fold(u64::from(node), |hash, word| {
        FxBuildHasher.hash_one(hash.rotate_left(32).wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ word)
    })
}

impl Layer {
    pub fn new(words: usize) -> Layer {
        Layer {
            slots: Vec::new(),
            keys: Vec::new(),
            words,
            zones: Vec::new(),
            firsts: HashTable::new(),
            threshold: Time::NEVER,
        }
    }

    pub fn clear(&mut self) {
        self.slots.clear();
        self.keys.clear();
        self.zones.clear();
        self.firsts.clear();
        self.threshold = Time::NEVER;
    }

    pub fn len(&self) -> usize {
        self.slots.len()
    }

    /// With room for the copies that growing and trimming make.
    pub fn bytes(&self) -> usize {
        self.len() * (size_of::<Slot>() + 32) + size_of_val(&self.keys[..]) + size_of_val(&self.zones[..])
    }

    pub fn get(&self, index: usize) -> (&Label, &[u64], &[Time]) {
        let slot = &self.slots[index];
        (
            &slot.label,
            &self.keys[index * self.words..][..self.words],
            &self.zones[slot.zone as usize..][..slot.cells as usize],
        )
    }

    pub fn links(&self) -> Vec<Link> {
        self.slots.iter().map(|slot| slot.label.link).collect()
    }

    /// Routes that have done the same jobs and stand at the same node have the same endings, so of two such routes
    /// the one that is no later, and whose zone is no tighter, is enough.
    pub fn insert(&mut self, label: Label, key: &[u64], zone: &[Time]) {
        let Layer { slots, keys, words, zones, firsts, .. } = self;
        let state = |index: u32| (&keys[index as usize * *words..][..*words], slots[index as usize].label.link.node);
        let node = label.link.node;
        let entry = firsts.entry(
            hash(key, node),
            |&index| state(index) == (key, node),
            |&index| hash(state(index).0, state(index).1),
        );
        let first = *entry.or_insert(slots.len() as u32).get() as usize;
        let (mut at, mut last, mut placed) = (Some(first).filter(|&first| first < slots.len()), None, false);
        while let Some(index) = at {
            let slot = &mut slots[index];
            let known = &mut zones[slot.zone as usize..][..zone.len()];
            if !placed && slot.label.now <= label.now && no_longer(known, zone) {
                return;
            }
            if label.now <= slot.label.now && no_longer(zone, known) {
                if std::mem::replace(&mut placed, true) {
                    slot.label.bound = Time::NEVER;
                } else {
                    slot.label = label;
                    known.copy_from_slice(zone);
                }
            }
            (last, at) = (at, slot.next.map(|next| next.get() as usize));
        }
        if !placed {
            if let Some(last) = last {
                slots[last].next = std::num::NonZeroU32::new(slots.len() as u32);
            }
            slots.push(Slot { label, next: None, zone: zones.len() as u32, cells: zone.len() as u32 });
            keys.extend_from_slice(key);
            zones.extend_from_slice(zone);
        }
    }

    /// Keeps the `width` labels of least bound. Unless the layer is `complete`, more may be inserted afterwards.
    pub fn trim(&mut self, width: usize, complete: bool) {
        let rank = |index: usize, slot: &Slot| (slot.label.bound, index as u32);
        let mut ranks: Vec<(Time, u32)> =
            self.slots.iter().enumerate().map(|(index, slot)| rank(index, slot)).collect();
        let cut = if ranks.len() > width { *ranks.select_nth_unstable(width).1 } else { (Time::NEVER, 0) };
        self.threshold = self.threshold.min(cut.0);
        let (mut kept, mut cells) = (0, 0);
        for index in 0..self.len() {
            let slot = self.slots[index];
            if rank(index, &slot) < cut && slot.label.bound < Time::NEVER {
                self.keys.copy_within(index * self.words..(index + 1) * self.words, kept * self.words);
                self.zones.copy_within(slot.zone as usize..(slot.zone + slot.cells) as usize, cells);
                self.slots[kept] = Slot { next: None, zone: cells as u32, ..slot };
                (kept, cells) = (kept + 1, cells + slot.cells as usize);
            }
        }
        self.slots.truncate(kept);
        self.keys.truncate(kept * self.words);
        self.zones.truncate(cells);
        self.firsts.clear();
        for index in (0..kept as u32).rev().filter(|_| !complete) {
            let Layer { slots, keys, words, firsts, .. } = self;
            let state =
                |index: u32| (&keys[index as usize * *words..][..*words], slots[index as usize].label.link.node);
            let hash_of = |&index: &u32| hash(state(index).0, state(index).1);
            let mut entry =
                firsts.entry(hash_of(&index), |&other| state(other) == state(index), hash_of).or_insert(index);
            let next = std::mem::replace(entry.get_mut(), index);
            slots[index as usize].next = std::num::NonZeroU32::new(next).filter(|_| next != index);
        }
    }
}
