//! Comparisons of a sum of times with a constant: what `timing` and `guard` say.

use crate::limits;
use crate::task::lexer::Lexer;
use crate::task::quantity::{check_signed_seconds, parse_signed_seconds};
use crate::time::Time;
use crate::wording::quoted;

/// A strict bound is the plain one, tightened by this.
const STRICTNESS: Time = Time::MILLISECOND;
const NO_COMPARISON: &str = "expected a comparison such as 'b - a <= 15min' or '5 <= b - a <= 10'";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Term<V> {
    pub variable: V,
    pub weight: i64,
}

/// `low <= sum of the terms <= high`. A term whose weight cancels stays, as its event still gates the comparison.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Comparison<V> {
    pub terms: Vec<Term<V>>,
    pub low: Option<Time>,
    pub high: Option<Time>,
}

impl<V: Copy + PartialEq> Comparison<V> {
    /// With no terms yet.
    pub fn between(low: Option<Time>, high: Option<Time>) -> Comparison<V> {
        Comparison { terms: Vec::new(), low, high }
    }

    pub fn add(&mut self, variable: V, weight: i64) {
        match self.terms.iter_mut().find(|term| term.variable == variable) {
            Some(term) => term.weight += weight,
            None => self.terms.push(Term { variable, weight }),
        }
    }

    pub fn drop_cancelled_terms(&mut self) {
        self.terms.retain(|term| term.weight != 0);
    }

    pub fn variables(&self) -> impl Iterator<Item = V> + '_ {
        self.terms.iter().map(|term| term.variable)
    }

    /// Those of `low` and `high` that it has.
    pub fn limits(&self) -> impl Iterator<Item = Time> + use<V> {
        self.low.into_iter().chain(self.high)
    }

    /// The sum, given each variable's time.
    pub fn value(&self, time: impl Fn(V) -> Time) -> Time {
        self.terms.iter().map(|term| time(term.variable) * term.weight).sum()
    }

    /// How far a sum of `value` may fall.
    pub fn room_below(&self, value: Time) -> Time {
        self.low.map_or(Time::NEVER, |low| value - low)
    }

    /// How far a sum of `value` may rise.
    pub fn room_above(&self, value: Time) -> Time {
        self.high.map_or(Time::NEVER, |high| high - value)
    }

    /// How far `value` is from breaking the comparison; negative if it does.
    pub fn room(&self, value: Time) -> Time {
        self.room_below(value).min(self.room_above(value))
    }
}

/// How a comparison was written, for suggesting a looser one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Notation {
    /// It bounds `abs(...)`, so its two limits move together.
    pub absolute: bool,
    /// By how much strict signs tightened the limits.
    pub low_tightened: Time,
    pub high_tightened: Time,
    /// Its limit is written as a time of day.
    pub is_time_of_day: bool,
    /// Its names and times stand on any side, so its limits are not as written.
    pub is_rearranged: bool,
}

/// Reads one variable of a sum: an event's start or end, or a clock.
pub(crate) type ReadVariable<'a, V> = &'a dyn Fn(&mut Lexer<'_>) -> Result<V, String>;

pub(crate) fn parse<V: Copy + PartialEq>(
    text: &str,
    read_variable: ReadVariable<'_, V>,
) -> Result<(Comparison<V>, Notation), String> {
    let text = text.replace('≤', "<=").replace('≥', ">=");
    let (sides, relations) = split_at_relations(&text)?;
    let problem = match parse_plain(&sides, &relations, read_variable) {
        Ok(parsed) => return Ok(parsed),
        Err(problem) => problem,
    };
    if sides.iter().any(|side| inside_abs(side).is_some()) {
        return Err(format!("{problem}; abs(...) is compared with a time, as in 'abs(a - b) <= 60'"));
    }
    let has_a_name = |side: &&&str| !side.trim().starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c));
    let has_names_on_both_sides = sides.iter().filter(has_a_name).count() > 1 && sides.len() <= 3;
    parse_rearranged(&sides, &relations, read_variable)
        .map_err(|other| if has_names_on_both_sides { other } else { problem })
}

/// With its brackets.
fn inside_abs(side: &str) -> Option<&str> {
    side.trim().strip_prefix("abs").map(str::trim_start).filter(|rest| rest.starts_with('('))
}

/// All its names are on one side.
fn parse_plain<V: Copy + PartialEq>(
    sides: &[&str],
    relations: &[Relation],
    read_variable: ReadVariable<'_, V>,
) -> Result<(Comparison<V>, Notation), String> {
    let (sum, limits) = separate_sum_and_limits(sides, relations)?;
    let inside_abs = inside_abs(sum);
    let mut parser = Parser {
        lexer: Lexer::new(inside_abs.unwrap_or(sum)),
        read_variable,
        comparison: Comparison::between(None, None),
        notation: Notation { absolute: inside_abs.is_some(), ..Notation::default() },
        seconds: None,
    };
    for limit in limits {
        parser.apply(limit.relation, parse_signed_seconds(limit.time)?);
    }
    if parser.notation.absolute {
        parser.read_absolute_value()?;
    } else {
        parser.read_sum(1, 0)?;
        parser.require_end("'+', '-' or a comparison")?;
    }
    Ok((parser.comparison, parser.notation))
}

/// Each side is a sum of names and times, as in `deliver <= pickup + 2min`. The names are moved to the second side if there
/// are three, and else to the first.
fn parse_rearranged<V: Copy + PartialEq>(
    sides: &[&str],
    relations: &[Relation],
    read_variable: ReadVariable<'_, V>,
) -> Result<(Comparison<V>, Notation), String> {
    let difference = |left: &str, relation: Relation, right: &str| {
        let mut comparison = Comparison::between(None, None);
        let mut seconds = Some(0.0);
        let notation = Notation { is_rearranged: true, ..Notation::default() };
        for (side, sign) in [(left, 1), (right, -1)] {
            let mut parser = Parser { lexer: Lexer::new(side), read_variable, comparison, notation, seconds };
            parser.read_sum(sign, 0)?;
            parser.require_end("'+', '-' or a comparison")?;
            comparison = parser.comparison;
            seconds = parser.seconds;
        }
        let mut parser = Parser { lexer: Lexer::new(""), read_variable, comparison, notation, seconds };
        parser.apply(relation, check_signed_seconds(-seconds.unwrap_or_default(), "the sum of its times")?);
        if parser.comparison.terms.is_empty() { Err(NO_COMPARISON.to_owned()) } else { Ok(parser) }
    };
    match (sides, relations) {
        (&[left, right], &[relation]) => difference(left, relation, right).map(|only| (only.comparison, only.notation)),
        (&[low, middle, high], &[first, second]) => {
            let mut both = difference(middle, first.flipped(), low)?;
            let upper = difference(middle, second, high)?;
            if both.comparison.terms != upper.comparison.terms {
                return Err("its two outer sides have different names; write it as two comparisons".into());
            }
            both.apply(second, -upper.seconds.unwrap_or_default());
            Ok((both.comparison, both.notation))
        }
        _ => Err(NO_COMPARISON.into()),
    }
}

/// One of `<`, `<=`, `==`, `>=` and `>`.
#[derive(Clone, Copy)]
struct Relation {
    at_most: bool,
    at_least: bool,
    strict: bool,
}

impl Relation {
    fn parse(sign: &str) -> Result<Relation, String> {
        if !matches!(sign, "<" | "<=" | "==" | ">=" | ">") {
            return Err(format!("{} is not one of <, <=, ==, >= and >", quoted(sign)));
        }
        Ok(Relation { at_most: !sign.starts_with('>'), at_least: !sign.starts_with('<'), strict: sign.len() == 1 })
    }

    /// The same, read from right to left.
    fn flipped(self) -> Relation {
        Relation { at_most: self.at_least, at_least: self.at_most, ..self }
    }
}

/// The sum stands in `relation` to `time`.
struct Limit<'a> {
    relation: Relation,
    time: &'a str,
}

fn split_at_relations(text: &str) -> Result<(Vec<&str>, Vec<Relation>), String> {
    const SIGNS: [char; 3] = ['<', '>', '='];
    if text.contains("!=") {
        Relation::parse("!=")?;
    }
    let mut sides = Vec::new();
    let mut relations = Vec::new();
    let mut rest = text;
    while let Some(start) = rest.find(SIGNS) {
        let after_sign = rest[start..].trim_start_matches(SIGNS);
        relations.push(Relation::parse(&rest[start..rest.len() - after_sign.len()])?);
        sides.push(&rest[..start]);
        rest = after_sign;
    }
    sides.push(rest);
    Ok((sides, relations))
}

fn separate_sum_and_limits<'a>(sides: &[&'a str], relations: &[Relation]) -> Result<(&'a str, Vec<Limit<'a>>), String> {
    let is_time = |side: &str| parse_signed_seconds(side).is_ok();
    match (sides, relations) {
        (&[low, sum, high], &[first, second]) => {
            Ok((sum, vec![Limit { relation: first.flipped(), time: low }, Limit { relation: second, time: high }]))
        }
        (&[time, sum], &[relation]) if is_time(time) && sum.contains(char::is_alphabetic) && !is_time(sum) => {
            Ok((sum, vec![Limit { relation: relation.flipped(), time }]))
        }
        (&[sum, time], &[relation]) => Ok((sum, vec![Limit { relation, time }])),
        _ => Err(NO_COMPARISON.into()),
    }
}

/// Recursive descent. `sign` is what the minus signs around the place that it has reached come to.
struct Parser<'a, V> {
    lexer: Lexer<'a>,
    read_variable: ReadVariable<'a, V>,
    comparison: Comparison<V>,
    notation: Notation,
    /// The sum of the times that it has read, where those may stand among the names.
    seconds: Option<f64>,
}

impl<V: Copy + PartialEq> Parser<'_, V> {
    /// The sum stands in `relation` to these seconds.
    fn apply(&mut self, relation: Relation, seconds: f64) {
        let tightened = if relation.strict { STRICTNESS } else { Time::ZERO };
        if relation.at_most {
            self.notation.high_tightened = tightened;
            self.comparison.high =
                Some(self.comparison.high.unwrap_or(Time::NEVER).min(Time::rounded_up(seconds) - tightened));
        }
        if relation.at_least {
            self.notation.low_tightened = tightened;
            self.comparison.low =
                Some(self.comparison.low.unwrap_or(-Time::NEVER).max(Time::rounded_down(seconds) + tightened));
        }
    }

    fn read_absolute_value(&mut self) -> Result<(), String> {
        if self.comparison.low.is_some() {
            return Err("abs(...) takes an upper bound only".into());
        }
        self.comparison.low = self.comparison.high.map(|high| -high);
        self.read_operand(1, 0)?;
        self.require_end("a comparison after abs(...)")
    }

    fn read_sum(&mut self, sign: i64, depth: usize) -> Result<(), String> {
        self.read_operand(sign, depth)?;
        loop {
            if self.lexer.take_symbol("+") {
                self.read_operand(sign, depth)?;
            } else if self.lexer.take_symbol("-") {
                self.read_operand(-sign, depth)?;
            } else {
                return Ok(());
            }
        }
    }

    fn read_operand(&mut self, sign: i64, depth: usize) -> Result<(), String> {
        if depth > limits::FORMULA_DEPTH {
            return Err(format!("the sum nests deeper than the limit of {}", limits::FORMULA_DEPTH));
        }
        if self.lexer.take_symbol("-") {
            return self.read_operand(-sign, depth + 1);
        }
        if self.lexer.take_symbol("(") {
            self.read_sum(sign, depth + 1)?;
            return self.lexer.require_symbol(")");
        }
        self.lexer.take_symbol("+");
        let mut as_a_time = self.lexer.clone();
        match ((self.read_variable)(&mut self.lexer), &mut self.seconds, as_a_time.take_quantity()) {
            (Ok(variable), ..) => self.comparison.add(variable, sign),
            (Err(_), Some(seconds), Some(time)) => {
                *seconds += sign as f64 * parse_signed_seconds(time)?;
                self.lexer = as_a_time;
            }
            (Err(problem), ..) => return Err(problem),
        }
        Ok(())
    }

    fn require_end(&self, expected: &str) -> Result<(), String> {
        if self.lexer.is_done() { Ok(()) } else { Err(self.lexer.expected(expected)) }
    }
}
