//! Comparisons of a sum of times with a constant: what `timing` and `guard` say.

use crate::limits;
use crate::task::lexer::Lexer;
use crate::task::quantity::parse_signed_seconds;
use crate::time::Time;
use crate::wording::quoted;

/// A strict bound is the plain one, tightened by this.
const STRICTNESS: Time = Time::MILLISECOND;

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
}

/// Reads one variable of a sum: an event's start or end, or a clock.
pub(crate) type ReadVariable<'a, V> = &'a dyn Fn(&mut Lexer<'_>) -> Result<V, String>;

pub(crate) fn parse<V: Copy + PartialEq>(
    text: &str,
    read_variable: ReadVariable<'_, V>,
) -> Result<(Comparison<V>, Notation), String> {
    let text = text.replace('≤', "<=").replace('≥', ">=");
    let (sum, limits) = separate_sum_and_limits(&text)?;
    let inside_abs = sum.trim().strip_prefix("abs").map(str::trim_start).filter(|rest| rest.starts_with('('));
    let mut parser = Parser {
        lexer: Lexer::new(inside_abs.unwrap_or(sum)),
        read_variable,
        comparison: Comparison::between(None, None),
        notation: Notation { absolute: inside_abs.is_some(), ..Notation::default() },
    };
    for limit in limits {
        parser.apply(&limit)?;
    }
    if parser.notation.absolute {
        parser.read_absolute_value()?;
    } else {
        parser.read_sum(1, 0)?;
        parser.require_end("'+', '-' or a comparison")?;
    }
    Ok((parser.comparison, parser.notation))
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

fn separate_sum_and_limits(text: &str) -> Result<(&str, Vec<Limit<'_>>), String> {
    const SIGNS: [char; 3] = ['<', '>', '='];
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

    let is_time = |side: &str| parse_signed_seconds(side).is_ok();
    match (&sides[..], &relations[..]) {
        (&[low, sum, high], &[first, second]) => {
            Ok((sum, vec![Limit { relation: first.flipped(), time: low }, Limit { relation: second, time: high }]))
        }
        (&[time, sum], &[relation]) if is_time(time) && sum.contains(char::is_alphabetic) && !is_time(sum) => {
            Ok((sum, vec![Limit { relation: relation.flipped(), time }]))
        }
        (&[sum, time], &[relation]) => Ok((sum, vec![Limit { relation, time }])),
        _ => Err("expected a comparison such as 'b - a <= 15min' or '5 <= b - a <= 10'".into()),
    }
}

/// Recursive descent. `sign` is what the minus signs around the place that it has reached come to.
struct Parser<'a, V> {
    lexer: Lexer<'a>,
    read_variable: ReadVariable<'a, V>,
    comparison: Comparison<V>,
    notation: Notation,
}

impl<V: Copy + PartialEq> Parser<'_, V> {
    fn apply(&mut self, limit: &Limit<'_>) -> Result<(), String> {
        let seconds = parse_signed_seconds(limit.time)?;
        let tightened = if limit.relation.strict { STRICTNESS } else { Time::ZERO };
        if limit.relation.at_most {
            self.notation.high_tightened = tightened;
            self.comparison.high =
                Some(self.comparison.high.unwrap_or(Time::NEVER).min(Time::rounded_up(seconds) - tightened));
        }
        if limit.relation.at_least {
            self.notation.low_tightened = tightened;
            self.comparison.low =
                Some(self.comparison.low.unwrap_or(-Time::NEVER).max(Time::rounded_down(seconds) + tightened));
        }
        Ok(())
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
        let variable = (self.read_variable)(&mut self.lexer)?;
        self.comparison.add(variable, sign);
        Ok(())
    }

    fn require_end(&self, expected: &str) -> Result<(), String> {
        if self.lexer.is_done() { Ok(()) } else { Err(self.lexer.expected(expected)) }
    }
}
