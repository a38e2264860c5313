//! A map's walls, unknown cells, keepout zones and slow zones, as runs of pixels.

use crate::map::cell::Cell;
use crate::render::picture::canvas::{Canvas, Viewport};
use crate::world::dts::World;
use crate::world::grid::cells::Grid;
use crate::world::grid::free_space::FreeSpace;

/// A pixel shows the greatest of its cells, so that no thin wall is lost.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Shade {
    Free,
    Slow,
    Unknown,
    Keepout,
    Occupied,
}

/// Free cells are left white.
const FILLS: [(Shade, &str); 4] =
    [(Shade::Slow, "#fdf3d0"), (Shade::Unknown, "#e6e6e6"), (Shade::Keepout, "#f3c6c6"), (Shade::Occupied, "#3d4450")];

pub(super) fn draw_cells(canvas: &mut Canvas, viewport: &Viewport, world: &World) {
    let Some(free_space) = world.free_space() else { return };
    let lattice = free_space.lattice;
    let cells_a_pixel = ((1.0 / (lattice.resolution * viewport.pixels_a_metre)).round() as usize).max(1);
    let rows: Vec<Vec<Shade>> = (0..lattice.height)
        .step_by(cells_a_pixel)
        .map(|y| pixel_row(free_space, world.grid(), y, cells_a_pixel))
        .collect();

    // The paths count in pixels along the map's own axes, which may be rotated.
    let side = cells_a_pixel as f64;
    let [[x, y], across, up] =
        [[0.0, 0.0], [side, 0.0], [0.0, side]].map(|corner| viewport.on_page(lattice.to_map(corner)));
    let matrix = format!("{:.5} {:.5} {:.5} {:.5} {x:.2} {y:.2}", across[0] - x, across[1] - y, up[0] - x, up[1] - y);
    for (shade, fill) in FILLS {
        let path = path_of(&rows, shade);
        if !path.is_empty() {
            canvas.add(&format!(r#"<path transform="matrix({matrix})" fill="{fill}" d="{path}"/>"#));
        }
    }
}

/// Only a grid has slow zones.
fn pixel_row(free_space: &FreeSpace, grid: Option<&Grid>, first_y: usize, cells_a_pixel: usize) -> Vec<Shade> {
    let lattice = free_space.lattice;
    let mut pixels = vec![Shade::Free; lattice.width.div_ceil(cells_a_pixel)];
    for y in first_y..lattice.height.min(first_y + cells_a_pixel) {
        for x in 0..lattice.width {
            let pixel = &mut pixels[x / cells_a_pixel];
            *pixel = shade_of(free_space, grid, Cell::new(x as i32, y as i32)).max(*pixel);
        }
    }
    pixels
}

fn shade_of(free_space: &FreeSpace, grid: Option<&Grid>, cell: Cell) -> Shade {
    let obstacles = &free_space.obstacles;
    match obstacles.map.value(cell) {
        value if value >= obstacles.occupied_from => Shade::Occupied,
        value if value < 0 => Shade::Unknown,
        _ if free_space.is_wall(cell) => Shade::Keepout,
        _ if grid.is_some_and(|grid| grid.class(cell).speed < grid.rules.speed) => Shade::Slow,
        _ => Shade::Free,
    }
}

/// A rectangle for each run of pixels of the shade.
fn path_of(rows: &[Vec<Shade>], shade: Shade) -> String {
    let mut path = String::new();
    for (y, row) in rows.iter().enumerate() {
        let mut x = 0;
        for run in row.chunk_by(|a, b| a == b) {
            let length = run.len();
            if run[0] == shade {
                path += &format!("M{x} {y}h{length}v1h-{length}z");
            }
            x += length;
        }
    }
    path
}
