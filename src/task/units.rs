//! Times with units, as people spell them: `90s`, `1h30min`, `1 hour 30 minutes`.

/// From the longest down: each unit's length in seconds, and its spellings.
const UNITS: [(f64, &[&str]); 4] = [
    (3600.0, &["h", "hr", "hrs", "hour", "hours"]),
    (60.0, &["min", "mins", "minute", "minutes", MINUTES_OR_METRES]),
    (1.0, &["s", "sec", "secs", "second", "seconds"]),
    (1e-3, &["ms", "msec", "millisecond", "milliseconds"]),
];
/// It counts as minutes only beside another unit of time.
const MINUTES_OR_METRES: &str = "m";

/// In seconds. Each number has a unit, and each unit is shorter than the one before. A sign in front is the whole time's.
pub(super) fn parse(text: &str) -> Option<f64> {
    let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
    let mut rest = text.strip_prefix(['-', '+']).unwrap_or(text);
    let mut units = UNITS.iter();
    let mut seconds = 0.0;
    let mut is_surely_a_time = false;
    while !rest.is_empty() {
        let (number, after) = rest.split_at(number_length(rest));
        let after = after.trim_start();
        let (word, after) = after.split_at(after.find(|c: char| !c.is_alphabetic()).unwrap_or(after.len()));
        let (length, _) =
            units.find(|(_, spellings)| spellings.iter().any(|known| known.eq_ignore_ascii_case(word)))?;
        seconds += number.parse::<f64>().ok()? * length;
        is_surely_a_time |= !word.eq_ignore_ascii_case(MINUTES_OR_METRES);
        rest = after.trim_start();
        rest = rest.strip_prefix("and ").unwrap_or(rest);
    }
    (is_surely_a_time && seconds.is_finite()).then_some(sign * seconds)
}

/// In bytes, of the unsigned number that the text begins with. No unit begins with an `e`, so that is an exponent's.
pub(super) fn number_length(text: &str) -> usize {
    let mut previous = ' ';
    for (index, c) in text.char_indices() {
        let begins_exponent = matches!(c, 'e' | 'E') && index > 0;
        let signs_exponent = matches!(c, '+' | '-') && matches!(previous, 'e' | 'E');
        if !(c.is_ascii_digit() || c == '.' || begins_exponent || signs_exponent) {
            return index;
        }
        previous = c;
    }
    text.len()
}
