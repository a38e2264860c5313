//! One bit for each cell of a grid, so that whole rows are scanned and inflated a word at a time.

use crate::sets::ones;

/// A column and a row; row 0 is at the bottom.
pub(crate) type Cell = (i32, i32);

/// Has a rim one cell wide, so that the neighbours of any cell can be read without a range check.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Bitmap {
    pub width: usize,
    pub height: usize,
    /// Words to a row.
    stride: usize,
    words: Vec<u64>,
}

impl Bitmap {
    pub fn new(width: usize, height: usize) -> Bitmap {
        let stride = (width + 2).div_ceil(64);
        Bitmap { width, height, stride, words: vec![0; stride * (height + 2)] }
    }

    pub fn blank(&self) -> Bitmap {
        Bitmap::new(self.width, self.height)
    }

    /// The cells of a row-major grid whose value passes `test`.
    pub fn of(width: usize, values: &[i8], test: impl Fn(i8) -> bool) -> Bitmap {
        let mut bitmap = Bitmap::new(width, values.len() / width);
        let mut flags = vec![0u8; bitmap.stride * 64];
        for (row, words) in values.chunks(width).zip(bitmap.words.chunks_mut(bitmap.stride).skip(1)) {
            flags[1..].iter_mut().zip(row).for_each(|(flag, &value)| *flag = u8::from(test(value)));
            for (word, flags) in words.iter_mut().zip(flags.chunks_exact(64)) {
                // The product gathers the low bits of eight bytes in its top byte.
                let gather = |bytes: &[u8; 8]| u64::from_le_bytes(*bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56;
                *word = flags.as_chunks().0.iter().rev().fold(0, |word, bytes| word << 8 | gather(bytes));
            }
        }
        bitmap
    }

    fn bit(&self, (x, y): Cell) -> usize {
        (y + 1) as usize * self.stride * 64 + (x + 1) as usize
    }

    pub fn contains(&self, (x, y): Cell) -> bool {
        (0..self.width as i32).contains(&x) && (0..self.height as i32).contains(&y)
    }

    pub fn get(&self, cell: Cell) -> bool {
        let bit = self.bit(cell);
        self.words[bit / 64] >> (bit % 64) & 1 == 1
    }

    pub fn put(&mut self, cell: Cell, value: bool) {
        let bit = self.bit(cell);
        self.words[bit / 64] = self.words[bit / 64] & !(1 << (bit % 64)) | u64::from(value) << (bit % 64);
    }

    pub fn set(&mut self, cell: Cell) {
        self.put(cell, true);
    }

    /// Sets the cells `first..=last` of a row.
    pub fn set_span(&mut self, row: i32, first: i32, last: i32) {
        let (low, high) = (self.bit((first, row)), self.bit((last, row)));
        for index in low / 64..=high / 64 {
            let from = if index == low / 64 { !0 << (low % 64) } else { !0 };
            let to = if index == high / 64 { !0 >> (63 - high % 64) } else { !0 };
            self.words[index] |= from & to;
        }
    }

    pub fn set_rim(&mut self) {
        let (width, height) = (self.width as i32, self.height as i32);
        for row in -1..=height {
            self.set_span(row, -1, if row == -1 || row == height { width } else { -1 });
            self.set_span(row, width, self.stride as i32 * 64 - 2);
        }
    }

    pub fn combine(&mut self, other: &Bitmap, operation: impl Fn(u64, u64) -> u64) {
        self.words.iter_mut().zip(&other.words).for_each(|(mine, &theirs)| *mine = operation(*mine, theirs));
    }

    /// The cells that are set, row by row, without the rim.
    pub fn cells(&self) -> impl Iterator<Item = Cell> + '_ {
        let of_word = move |(index, &word): (usize, &u64)| {
            let (column, row) = ((index % self.stride * 64) as i32, (index / self.stride) as i32);
            ones(word).map(move |bit| (column + bit as i32 - 1, row - 1))
        };
        self.words
            .iter()
            .enumerate()
            .filter(|(_, word)| **word != 0)
            .flat_map(of_word)
            .filter(|&cell| self.contains(cell))
    }

    /// Steps along the row, to the right if `forward`, to the next cell that is set; `None` if that is more than `most`.
    pub fn distance(&self, from: Cell, forward: bool, most: i32) -> Option<i32> {
        let (start, mut steps) = (self.bit(from), 1);
        while steps <= most as usize {
            let bit = if forward { start + steps } else { start - steps };
            let word = self.words[bit / 64];
            let (ahead, clear, left) = if forward {
                (word >> (bit % 64), (word >> (bit % 64)).trailing_zeros(), 64 - bit % 64)
            } else {
                (word << (63 - bit % 64), (word << (63 - bit % 64)).leading_zeros(), bit % 64 + 1)
            };
            if ahead != 0 {
                return Some(steps as i32 + clear as i32).filter(|&found| found <= most);
            }
            steps += left;
        }
        None
    }

    /// With columns and rows swapped.
    pub fn transposed(&self) -> Bitmap {
        let mut result = Bitmap::new(self.height, self.width);
        for (band, rows) in self.words.chunks(self.stride * 64).enumerate() {
            for column in 0..self.stride {
                let mut block = [0; 64];
                block.iter_mut().zip(rows[column..].iter().step_by(self.stride)).for_each(|(slot, word)| *slot = *word);
                transpose(&mut block);
                let targets = result.words.iter_mut().skip(column * 64 * result.stride + band).step_by(result.stride);
                targets.zip(block).for_each(|(slot, word)| *slot = word);
            }
        }
        result
    }

    /// The cells whose centres are within `radius` cells of a set cell's. The rim must be clear, and may come out set.
    pub fn inflated(&self, radius: f64) -> Bitmap {
        let mut result = self.clone();
        let mut spread = vec![0; self.stride];
        for (row, words) in self.words.chunks(self.stride).enumerate() {
            if words.iter().all(|&word| word == 0) {
                continue;
            }
            spread.copy_from_slice(words);
            let mut reach = 0;
            for rise in (0..=radius as usize).rev() {
                while ((reach + 1) as f64).hypot(rise as f64) <= radius {
                    widen(&mut spread);
                    reach += 1;
                }
                for target in [row.wrapping_sub(rise), row + rise].into_iter().filter(|&target| target <= self.height) {
                    result.words[target * self.stride..].iter_mut().zip(&spread).for_each(|(word, more)| *word |= more);
                }
            }
        }
        result
    }

    /// The clear cells that have a set cell diagonally next to them and clear cells on both sides of it.
    pub fn corners(&self) -> Bitmap {
        let mut corners = self.blank();
        let word = |index: usize| self.words.get(index).copied().unwrap_or(!0);
        let right = |index: usize| word(index) >> 1 | word(index + 1) << 63;
        let left = |index: usize| word(index) << 1 | word(index.wrapping_sub(1)) >> 63;
        for index in self.stride..self.words.len() - self.stride {
            for beside in [index - self.stride, index + self.stride] {
                let across = right(beside) & !right(index) | left(beside) & !left(index);
                corners.words[index] |= !word(index) & !word(beside) & across;
            }
        }
        corners
    }
}

/// Sets the neighbours of every set bit.
fn widen(row: &mut [u64]) {
    let mut previous = 0;
    for index in 0..row.len() {
        let (word, next) = (row[index], row.get(index + 1).copied().unwrap_or(0));
        row[index] = word | word << 1 | word >> 1 | previous >> 63 | next << 63;
        previous = word;
    }
}

/// Transposes a 64 by 64 matrix of bits by swapping ever smaller blocks.
fn transpose(block: &mut [u64; 64]) {
    let mut mask = u64::from(u32::MAX);
    for size in [32, 16, 8, 4, 2, 1] {
        for row in (0..64).filter(|row| row & size == 0) {
            let swapped = (block[row] >> size ^ block[row + size]) & mask;
            block[row] ^= swapped << size;
            block[row + size] ^= swapped;
        }
        mask ^= mask << (size / 2);
    }
}
