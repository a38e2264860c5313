//! The cells of a grid, and the moves between them.

/// A column and a row; row 0 is at the bottom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Cell {
    pub x: i32,
    pub y: i32,
}

/// The way from a cell to one of its eight neighbours. Each part is -1, 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Offset {
    pub dx: i32,
    pub dy: i32,
}

impl Cell {
    pub fn new(x: i32, y: i32) -> Cell {
        Cell { x, y }
    }

    /// The cell that `count` moves by `offset` lead to.
    pub fn moved(self, offset: Offset, count: i32) -> Cell {
        Cell::new(self.x + offset.dx * count, self.y + offset.dy * count)
    }

    /// The four neighbours that share a side with it.
    pub fn sides(self) -> [Cell; 4] {
        Offset::STRAIGHT.map(|offset| self.moved(offset, 1))
    }

    pub fn transposed(self) -> Cell {
        Cell::new(self.y, self.x)
    }
}

impl Offset {
    pub const RIGHT: Offset = Offset::new(1, 0);
    pub const LEFT: Offset = Offset::new(-1, 0);
    pub const STRAIGHT: [Offset; 4] = [Offset::RIGHT, Offset::LEFT, Offset::new(0, 1), Offset::new(0, -1)];

    pub const fn new(dx: i32, dy: i32) -> Offset {
        Offset { dx, dy }
    }

    pub fn is_diagonal(self) -> bool {
        self.dx != 0 && self.dy != 0
    }

    /// In cells.
    pub fn length(self) -> f64 {
        if self.is_diagonal() { std::f64::consts::SQRT_2 } else { 1.0 }
    }
}
