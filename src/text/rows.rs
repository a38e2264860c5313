//! A short cut for large matrices, whose numbers the YAML parser would take longer to read than the solver needs to plan.
//!
//! Long rows of plain numbers are lifted out of the text and leave a marker. The result only counts if the task then
//! reads without error and the matrix takes back every row; otherwise the text is read again as it stands.

use std::fmt::Write;

use super::Node;
use crate::{Time, limits};

const MARKER: char = '\u{e000}';
const SHORTEST: usize = 12;

#[derive(Default)]
pub(crate) struct Rows(Vec<Option<Vec<Option<Time>>>>);

impl Rows {
    /// The rows and the text without them, which keeps its line numbers. `None` if there are none.
    pub fn lift(text: &str) -> Option<(Rows, String)> {
        let (head, mut rest) = text.split_at(text.find("times").filter(|_| !text.contains(MARKER))?);
        let (mut rows, mut shorter, mut values) = (Vec::new(), head.to_owned(), 0);
        while let Some(open) = rest.find('[') {
            shorter.push_str(&rest[..=open]);
            rest = &rest[open + 1..];
            let Some((row, length)) = read_row(rest.as_bytes()).filter(|(row, _)| row.len() >= SHORTEST) else {
                continue;
            };
            values += row.len();
            write!(shorter, "{MARKER}{}", rows.len()).ok()?;
            rest[..length]
                .split('\n')
                .skip(1)
                .for_each(|line| shorter.extend(["\n", &line[..line.len() - line.trim_start().len()]]));
            rows.push(Some(row));
            rest = &rest[length..];
        }
        (!rows.is_empty() && values <= limits::VALUES).then(|| (Rows(rows), shorter + rest))
    }

    /// The row that `node` stands for, if it is a marker.
    pub fn take(&mut self, node: &Node) -> Option<Vec<Option<Time>>> {
        let [marker] = node.items()? else { return None };
        self.0.get_mut(marker.scalar()?.strip_prefix(MARKER)?.parse::<usize>().ok()?)?.take()
    }

    pub fn all_taken(&self) -> bool {
        self.0.iter().all(Option::is_none)
    }
}

/// The times up to the closing bracket, and how many bytes they take.
fn read_row(text: &[u8]) -> Option<(Vec<Option<Time>>, usize)> {
    let (mut row, mut at) = (Vec::new(), 0);
    let skip = |at: &mut usize, part: fn(&u8) -> bool| *at += text[*at..].iter().take_while(|byte| part(byte)).count();
    loop {
        skip(&mut at, |byte| matches!(byte, b' ' | b'\n'));
        let start = at;
        skip(&mut at, |byte| matches!(byte, b'0'..=b'9' | b'.' | b'n' | b'u' | b'l'));
        row.push(match &text[start..at] {
            b"null" => None,
            digits if (1..8).contains(&digits.len()) && digits.iter().all(u8::is_ascii_digit) => {
                Some(Time::SECOND * digits.iter().fold(0, |value, digit| value * 10 + i64::from(digit - b'0')))
            }
            number => Some(Time::of_travel(
                str::from_utf8(number).ok()?.parse().ok().filter(|&seconds| seconds <= limits::SECONDS)?,
            )),
        });
        skip(&mut at, |byte| matches!(byte, b' ' | b'\n'));
        match text.get(at)? {
            b',' => at += 1,
            b']' => return Some((row, at)),
            _ => return None,
        }
    }
}
