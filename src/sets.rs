//! Sets of small numbers.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use smallvec::{SmallVec, smallvec};

/// The positions of the ones in a word.
pub(crate) fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(bit)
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
        self.0 >> region & 1 == 1
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn meets(self, other: Regions) -> bool {
        self.0 & other.0 != 0
    }

    pub fn within(self, other: Regions) -> bool {
        self.0 & !other.0 == 0
    }

    pub fn iter(self) -> impl Iterator<Item = usize> {
        ones(self.0 as u64).chain(ones((self.0 >> 64) as u64).map(|bit| bit + 64))
    }

    pub fn subsets(self) -> impl Iterator<Item = Regions> {
        std::iter::successors(Some(self), move |subset| (!subset.is_empty()).then(|| Regions((subset.0 - 1) & self.0)))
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
    pub fn empty(capacity: usize) -> Set {
        Set(smallvec![0; capacity.div_ceil(64)])
    }

    pub fn of(capacity: usize, members: impl IntoIterator<Item = usize>) -> Set {
        let mut set = Set::empty(capacity);
        members.into_iter().for_each(|member| set.insert(member));
        set
    }

    pub fn words(&self) -> &[u64] {
        &self.0
    }

    pub fn copy_from(&mut self, words: &[u64]) {
        self.0.copy_from_slice(words);
    }

    pub fn has(&self, member: usize) -> bool {
        self.0[member / 64] >> (member % 64) & 1 == 1
    }

    pub fn insert(&mut self, member: usize) {
        self.0[member / 64] |= 1 << (member % 64);
    }

    pub fn remove(&mut self, member: usize) {
        self.0[member / 64] &= !(1 << (member % 64));
    }

    pub fn add_all(&mut self, other: &Set) {
        self.0.iter_mut().zip(&other.0).for_each(|(mine, theirs)| *mine |= theirs);
    }

    pub fn remove_all(&mut self, other: &Set) {
        self.0.iter_mut().zip(&other.0).for_each(|(mine, theirs)| *mine &= !theirs);
    }

    pub fn meets(&self, other: &Set) -> bool {
        self.0.iter().zip(&other.0).any(|(mine, theirs)| mine & theirs != 0)
    }

    pub fn within(&self, other: &Set) -> bool {
        self.0.iter().zip(&other.0).all(|(mine, theirs)| mine & !theirs == 0)
    }

    pub fn common<'a>(&'a self, other: &'a Set) -> impl Iterator<Item = usize> + 'a {
        members(self.0.iter().zip(&other.0).map(|(mine, theirs)| mine & theirs))
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        members(self.0.iter().copied())
    }
}

pub(crate) fn members(words: impl Iterator<Item = u64>) -> impl Iterator<Item = usize> {
    words.enumerate().flat_map(|(index, word)| ones(word).map(move |bit| index * 64 + bit))
}

/// Makes a relation transitive, going only through the members that `through` accepts.
pub(crate) fn close(relation: &mut [Set], through: impl Fn(usize) -> bool) {
    for middle in (0..relation.len()).filter(|&middle| through(middle)) {
        let onward = relation[middle].clone();
        if !onward.is_empty() {
            relation.iter_mut().filter(|set| set.has(middle)).for_each(|set| set.add_all(&onward));
        }
    }
}

pub(crate) fn inverse(relation: &[Set], capacity: usize) -> Vec<Set> {
    let mut inverse = vec![Set::empty(capacity); relation.len()];
    for (index, set) in relation.iter().enumerate() {
        set.iter().for_each(|member| inverse[member].insert(index));
    }
    inverse
}
