//! Sets of small numbers, as bits.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use smallvec::{SmallVec, smallvec};

const WORD_BITS: usize = u64::BITS as usize;

/// The positions of the ones in a sequence of words, lowest first.
pub(crate) fn ones(mut words: impl Iterator<Item = u64>) -> impl Iterator<Item = usize> {
    let mut word = 0u64;
    let mut bits_read = 0;
    std::iter::from_fn(move || {
        while word == 0 {
            word = words.next()?;
            bits_read += WORD_BITS;
        }
        let lowest = word.trailing_zeros() as usize;
        word &= word - 1;
        Some(bits_read - WORD_BITS + lowest)
    })
}

/// A set of regions, by their index in the task.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Regions(u128);

impl Regions {
    pub const NONE: Regions = Regions(0);

    pub fn only(region: usize) -> Regions {
        Regions(1 << region)
    }

    pub fn has(self, region: usize) -> bool {
        (self.0 >> region) & 1 == 1
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Whether they have a member in common.
    pub fn meets(self, other: Regions) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether this is a subset of `other`.
    pub fn within(self, other: Regions) -> bool {
        self.0 & !other.0 == 0
    }

    pub fn iter(self) -> impl Iterator<Item = usize> {
        ones([self.0 as u64, (self.0 >> WORD_BITS) as u64].into_iter())
    }

    pub fn first(self) -> Option<usize> {
        self.iter().next()
    }

    /// From the whole set down to the empty one.
    pub fn subsets(self) -> impl Iterator<Item = Regions> {
        std::iter::successors(Some(self), move |subset| Some(Regions(subset.0.checked_sub(1)? & self.0)))
    }
}

impl BitOr for Regions {
    type Output = Regions;
    fn bitor(self, other: Regions) -> Regions {
        Regions(self.0 | other.0)
    }
}

impl BitOrAssign for Regions {
    fn bitor_assign(&mut self, other: Regions) {
        self.0 |= other.0;
    }
}

impl BitAnd for Regions {
    type Output = Regions;
    fn bitand(self, other: Regions) -> Regions {
        Regions(self.0 & other.0)
    }
}

impl Sub for Regions {
    type Output = Regions;
    fn sub(self, other: Regions) -> Regions {
        Regions(self.0 & !other.0)
    }
}

impl FromIterator<usize> for Regions {
    fn from_iter<I: IntoIterator<Item = usize>>(regions: I) -> Regions {
        regions.into_iter().map(Regions::only).collect()
    }
}

/// The union.
impl FromIterator<Regions> for Regions {
    fn from_iter<I: IntoIterator<Item = Regions>>(sets: I) -> Regions {
        sets.into_iter().fold(Regions::NONE, Regions::bitor)
    }
}

/// A set of events or jobs. Up to 256 need no allocation, and the search reads the words directly.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Set(SmallVec<[u64; 4]>);

impl Set {
    /// With room for the members below `capacity`.
    pub fn empty(capacity: usize) -> Set {
        Set(smallvec![0; capacity.div_ceil(WORD_BITS)])
    }

    pub fn of(capacity: usize, members: impl IntoIterator<Item = usize>) -> Set {
        let mut set = Set::empty(capacity);
        for member in members {
            set.insert(member);
        }
        set
    }

    pub fn words(&self) -> &[u64] {
        &self.0
    }

    pub fn copy_from(&mut self, words: &[u64]) {
        self.0.copy_from_slice(words);
    }

    pub fn has(&self, member: usize) -> bool {
        (self.0[member / WORD_BITS] >> (member % WORD_BITS)) & 1 == 1
    }

    pub fn insert(&mut self, member: usize) {
        self.0[member / WORD_BITS] |= 1 << (member % WORD_BITS);
    }

    pub fn extend(&mut self, members: &[usize]) {
        for &member in members {
            self.insert(member);
        }
    }

    pub fn clear(&mut self) {
        self.0.fill(0);
    }

    pub fn remove(&mut self, member: usize) {
        self.0[member / WORD_BITS] &= !(1 << (member % WORD_BITS));
    }

    pub fn add_all(&mut self, other: &Set) {
        for (mine, theirs) in self.0.iter_mut().zip(&other.0) {
            *mine |= theirs;
        }
    }

    pub fn remove_all(&mut self, other: &Set) {
        for (mine, theirs) in self.0.iter_mut().zip(&other.0) {
            *mine &= !theirs;
        }
    }

    /// Whether they have a member in common.
    pub fn meets(&self, other: &Set) -> bool {
        self.0.iter().zip(&other.0).any(|(mine, theirs)| mine & theirs != 0)
    }

    /// Whether this is a subset of `other`.
    pub fn within(&self, other: &Set) -> bool {
        self.0.iter().zip(&other.0).all(|(mine, theirs)| mine & !theirs == 0)
    }

    /// The members of both.
    pub fn common<'a>(&'a self, other: &'a Set) -> impl Iterator<Item = usize> + 'a {
        ones(self.0.iter().zip(&other.0).map(|(mine, theirs)| mine & theirs))
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        ones(self.0.iter().copied())
    }

    pub fn first(&self) -> Option<usize> {
        self.iter().next()
    }
}

/// Makes a relation transitive (Warshall), going only through the members that `through` accepts.
pub(crate) fn close_transitively(relation: &mut [Set], through: impl Fn(usize) -> bool) {
    for middle in 0..relation.len() {
        if !through(middle) || relation[middle].is_empty() {
            continue;
        }
        let onward = relation[middle].clone();
        for set in relation.iter_mut() {
            if set.has(middle) {
                set.add_all(&onward);
            }
        }
    }
}

/// The relation with each pair the other way round.
pub(crate) fn inverse(relation: &[Set], capacity: usize) -> Vec<Set> {
    let mut inverse = vec![Set::empty(capacity); relation.len()];
    for (index, set) in relation.iter().enumerate() {
        for member in set.iter() {
            inverse[member].insert(index);
        }
    }
    inverse
}
