//! One bit for each cell of a grid, so that whole rows are scanned and inflated a word at a time.

use std::ops::Range;

use crate::map::cell::Cell;
use crate::sets::ones;

const BITS: usize = u64::BITS as usize;

/// Has a rim one cell wide, so that the neighbours of any cell can be read without a range check.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Bitmap {
    width: usize,
    height: usize,
    words_per_row: usize,
    words: Vec<u64>,
}

impl Bitmap {
    pub fn new(width: usize, height: usize) -> Bitmap {
        let words_per_row = (width + 2).div_ceil(BITS);
        Bitmap { width, height, words_per_row, words: vec![0; words_per_row * (height + 2)] }
    }

    /// Of the same size, with nothing set.
    pub fn blank(&self) -> Bitmap {
        Bitmap::new(self.width, self.height)
    }

    /// The cells of a row-major grid whose value passes `test`.
    pub fn of(width: usize, values: &[i8], test: impl Fn(i8) -> bool) -> Bitmap {
        let mut bitmap = Bitmap::new(width, values.len() / width);
        // Testing into bytes first, and packing them afterwards, lets the compiler vectorise both.
        let mut flags = vec![0u8; bitmap.words_per_row * BITS];
        let inner_rows = bitmap.words.chunks_mut(bitmap.words_per_row).skip(1);
        for (row, words) in values.chunks(width).zip(inner_rows) {
            for (flag, &value) in flags[1..].iter_mut().zip(row) {
                *flag = u8::from(test(value));
            }
            for (word, flags) in words.iter_mut().zip(flags.chunks_exact(BITS)) {
                *word = pack(flags);
            }
        }
        bitmap
    }

    fn bit_index(&self, cell: Cell) -> usize {
        (cell.y + 1) as usize * self.words_per_row * BITS + (cell.x + 1) as usize
    }

    /// Whether the cell is on the grid, and not on its rim or beyond.
    pub fn is_inside(&self, cell: Cell) -> bool {
        (0..self.width as i32).contains(&cell.x) && (0..self.height as i32).contains(&cell.y)
    }

    pub fn get(&self, cell: Cell) -> bool {
        let bit = self.bit_index(cell);
        (self.words[bit / BITS] >> (bit % BITS)) & 1 == 1
    }

    pub fn set(&mut self, cell: Cell) {
        let bit = self.bit_index(cell);
        self.words[bit / BITS] |= 1 << (bit % BITS);
    }

    pub fn clear(&mut self, cell: Cell) {
        let bit = self.bit_index(cell);
        self.words[bit / BITS] &= !(1 << (bit % BITS));
    }

    /// Sets the cells `first..=last` of a row.
    pub fn set_span(&mut self, row: i32, first: i32, last: i32) {
        let low = self.bit_index(Cell::new(first, row));
        let high = self.bit_index(Cell::new(last, row));
        for index in low / BITS..=high / BITS {
            let from_low = if index == low / BITS { !0 << (low % BITS) } else { !0 };
            let up_to_high = if index == high / BITS { !0 >> (BITS - 1 - high % BITS) } else { !0 };
            self.words[index] |= from_low & up_to_high;
        }
    }

    /// Sets the rim, and the bits that fill up each row's last word.
    pub fn set_rim(&mut self) {
        let height = self.height as i32;
        let last_column = (self.words_per_row * BITS) as i32 - 2;
        self.set_span(-1, -1, last_column);
        self.set_span(height, -1, last_column);
        for row in 0..height {
            self.set(Cell::new(-1, row));
            self.set_span(row, self.width as i32, last_column);
        }
    }

    pub fn add(&mut self, other: &Bitmap) {
        self.combine(other, |mine, theirs| mine | theirs);
    }

    pub fn remove(&mut self, other: &Bitmap) {
        self.combine(other, |mine, theirs| mine & !theirs);
    }

    pub fn keep_only(&mut self, other: &Bitmap) {
        self.combine(other, |mine, theirs| mine & theirs);
    }

    fn combine(&mut self, other: &Bitmap, operation: impl Fn(u64, u64) -> u64) {
        for (mine, &theirs) in self.words.iter_mut().zip(&other.words) {
            *mine = operation(*mine, theirs);
        }
    }

    /// The cells that are set, row by row, without the rim.
    pub fn cells(&self) -> impl Iterator<Item = Cell> + '_ {
        let rows = self.words.chunks(self.words_per_row).zip(-1..);
        let with_rim =
            rows.flat_map(|(words, y)| ones(words.iter().copied()).map(move |bit| Cell::new(bit as i32 - 1, y)));
        with_rim.filter(|&cell| self.is_inside(cell))
    }

    /// The columns of each run of clear cells in a row, from left to right. The rim must be set.
    pub fn clear_runs(&self, row: usize) -> impl Iterator<Item = Range<i32>> + '_ {
        let words = &self.words[(row + 1) * self.words_per_row..][..self.words_per_row];
        let previous_words = std::iter::once(&u64::MAX).chain(words);
        let changes =
            words.iter().zip(previous_words).map(|(word, previous)| word ^ ((word << 1) | (previous >> (BITS - 1))));
        let mut columns = ones(changes).map(|bit| bit as i32 - 1);
        std::iter::from_fn(move || Some(columns.next()?..columns.next()?))
    }

    pub fn is_empty(&self) -> bool {
        self.cells().next().is_none()
    }

    /// The steps to the next cell on the right that is set; `None` if they are more than `most`.
    pub fn steps_to_next_on_right(&self, from: Cell, most: i32) -> Option<i32> {
        let start = self.bit_index(from);
        let mut steps = 1;
        while steps <= most as usize {
            let bit = start + steps;
            let ahead = self.words[bit / BITS] >> (bit % BITS);
            if ahead != 0 {
                let found = steps as i32 + ahead.trailing_zeros() as i32;
                return (found <= most).then_some(found);
            }
            steps += BITS - bit % BITS;
        }
        None
    }

    /// The steps to the next cell on the left that is set; `None` if they are more than `most`.
    pub fn steps_to_next_on_left(&self, from: Cell, most: i32) -> Option<i32> {
        let start = self.bit_index(from);
        let mut steps = 1;
        while steps <= most as usize {
            let bit = start - steps;
            let ahead = self.words[bit / BITS] << (BITS - 1 - bit % BITS);
            if ahead != 0 {
                let found = steps as i32 + ahead.leading_zeros() as i32;
                return (found <= most).then_some(found);
            }
            steps += bit % BITS + 1;
        }
        None
    }

    /// With columns and rows swapped.
    pub fn transposed(&self) -> Bitmap {
        let mut result = Bitmap::new(self.height, self.width);
        for (band, band_words) in self.words.chunks(self.words_per_row * BITS).enumerate() {
            for column in 0..self.words_per_row {
                let mut block = [0; BITS];
                for (slot, word) in block.iter_mut().zip(band_words[column..].iter().step_by(self.words_per_row)) {
                    *slot = *word;
                }
                transpose(&mut block);
                let first = column * BITS * result.words_per_row + band;
                for (slot, word) in result.words.iter_mut().skip(first).step_by(result.words_per_row).zip(block) {
                    *slot = word;
                }
            }
        }
        result
    }

    /// The cells whose centres are within `radius` cells of a set cell's. The rim must be clear, and may come out set.
    pub fn inflated(&self, radius: f64) -> Bitmap {
        let mut result = self.clone();
        let mut spread = vec![0; self.words_per_row];
        for (row, words) in self.words.chunks(self.words_per_row).enumerate() {
            if words.iter().all(|&word| word == 0) {
                continue;
            }
            // The disc is drawn from its top and bottom to its middle, so the row only ever has to be widened.
            spread.copy_from_slice(words);
            let mut half_width = 0;
            for rise in (0..=radius as usize).rev() {
                while f64::from(half_width + 1).hypot(rise as f64) <= radius {
                    widen(&mut spread);
                    half_width += 1;
                }
                if let Some(below) = row.checked_sub(rise) {
                    result.add_to_row(below, &spread);
                }
                if row + rise <= self.height {
                    result.add_to_row(row + rise, &spread);
                }
            }
        }
        result
    }

    /// Here the rim is row 0.
    fn add_to_row(&mut self, row: usize, words: &[u64]) {
        for (word, more) in self.words[row * self.words_per_row..].iter_mut().zip(words) {
            *word |= more;
        }
    }

    /// The clear cells that have a set cell diagonally next to them and clear cells on both sides of it.
    pub fn corners(&self) -> Bitmap {
        let mut corners = self.blank();
        let word = |index: usize| self.words.get(index).copied().unwrap_or(!0);
        // In these, each cell's bit says whether its neighbour on that side is set.
        let right = |index: usize| (word(index) >> 1) | (word(index + 1) << (BITS - 1));
        let left = |index: usize| (word(index) << 1) | (word(index.wrapping_sub(1)) >> (BITS - 1));
        for index in self.words_per_row..self.words.len() - self.words_per_row {
            for next_row in [index - self.words_per_row, index + self.words_per_row] {
                let diagonal_alone = right(next_row) & !right(index) | left(next_row) & !left(index);
                corners.words[index] |= !word(index) & !word(next_row) & diagonal_alone;
            }
        }
        corners
    }
}

/// One bit for each of 64 bytes that are 0 or 1.
fn pack(flags: &[u8]) -> u64 {
    /// Multiplying by this gathers the low bits of eight bytes in the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let (groups, _) = flags.as_chunks::<8>();
    let mut word = 0;
    for &bytes in groups.iter().rev() {
        word = (word << 8) | (u64::from_le_bytes(bytes).wrapping_mul(GATHER) >> 56);
    }
    word
}

/// Sets the neighbours of every set bit.
fn widen(row: &mut [u64]) {
    let mut previous = 0;
    for index in 0..row.len() {
        let word = row[index];
        let next = row.get(index + 1).copied().unwrap_or(0);
        row[index] = word | (word << 1) | (word >> 1) | (previous >> (BITS - 1)) | (next << (BITS - 1));
        previous = word;
    }
}

/// Transposes a square of bits by swapping ever smaller blocks.
fn transpose(block: &mut [u64; BITS]) {
    let mut mask = u64::from(u32::MAX);
    for size in [32, 16, 8, 4, 2, 1] {
        for row in (0..BITS).filter(|row| row & size == 0) {
            let swapped = ((block[row] >> size) ^ block[row + size]) & mask;
            block[row] ^= swapped << size;
            block[row + size] ^= swapped;
        }
        mask ^= mask << (size / 2);
    }
}
