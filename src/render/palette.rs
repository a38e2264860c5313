//! Colours that more than one kind of picture uses.

pub(super) type Rgb = [u8; 3];

/// The route goes from blue through purple to crimson, so its order can be read without the numbers.
const FIRST_LEG: Rgb = [21, 101, 192];
const LAST_LEG: Rgb = [190, 24, 93];

pub(super) fn leg_colour(leg: usize, leg_count: usize) -> Rgb {
    let share = leg as f64 / (leg_count.max(2) - 1) as f64;
    std::array::from_fn(|channel| {
        let first = f64::from(FIRST_LEG[channel]);
        (first + (f64::from(LAST_LEG[channel]) - first) * share) as u8
    })
}

pub(super) fn hex([red, green, blue]: Rgb) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
