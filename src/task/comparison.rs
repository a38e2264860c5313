//! Comparisons of a sum of times with a constant.

use super::lexer::Lexer;
use crate::text::{parse_time, quoted};
use crate::{Time, limits};

/// `low <= sum of weight * term <= high`. A term whose weight cancels stays, as its event still gates the comparison.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Comparison<T> {
    pub terms: Vec<(T, i64)>,
    pub low: Option<Time>,
    pub high: Option<Time>,
}

/// How a comparison was written, for suggesting a looser one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Style {
    /// It bounds `abs(...)`, so its two sides move together.
    pub absolute: bool,
    /// By how much strict signs tightened the limits.
    pub low_margin: Time,
    pub high_margin: Time,
}

type ReadTerm<'a, T> = &'a dyn Fn(&mut Lexer<'_>) -> Result<T, String>;

impl<T: Copy + PartialEq> Comparison<T> {
    pub fn between(low: Option<Time>, high: Option<Time>) -> Comparison<T> {
        Comparison { terms: Vec::new(), low, high }
    }

    pub fn add(&mut self, term: T, weight: i64) {
        match self.terms.iter_mut().find(|(known, _)| *known == term) {
            Some((_, total)) => *total += weight,
            None => self.terms.push((term, weight)),
        }
    }

    pub fn value(&self, time: impl Fn(T) -> Time) -> Time {
        self.terms.iter().map(|&(term, weight)| time(term) * weight).sum()
    }

    /// How far `value` is from breaking the comparison; negative if it does.
    pub fn room(&self, value: Time) -> Time {
        self.low.map_or(Time::NEVER, |low| value - low).min(self.high.map_or(Time::NEVER, |high| high - value))
    }

    pub(super) fn parse(text: &str, term: ReadTerm<'_, T>) -> Result<(Comparison<T>, Style), String> {
        let text = text.replace('≤', "<=").replace('≥', ">=");
        let (sum, limits) = match split(&text)? {
            (sides, ops) if ops.len() == 2 => (sides[1], vec![(ops[0].flipped(), sides[0]), (ops[1], sides[2])]),
            (sides, ops) if ops.len() != 1 || sides.len() != 2 => {
                return Err("expected a comparison such as 'b - a <= 15min' or '5 <= b - a <= 10'".into());
            }
            (sides, ops)
                if parse_time(sides[0]).is_ok()
                    && sides[1].contains(char::is_alphabetic)
                    && parse_time(sides[1]).is_err() =>
            {
                (sides[1], vec![(ops[0].flipped(), sides[0])])
            }
            (sides, ops) => (sides[0], vec![(ops[0], sides[1])]),
        };
        let (mut comparison, mut style) = (Comparison::between(None, None), Style::default());
        for (op, limit) in limits {
            let limit = parse_time(limit)?;
            let margin = if op.strict { Time::MILLISECOND } else { Time::ZERO };
            if op.at_most {
                style.high_margin = margin;
                comparison.high = Some(comparison.high.unwrap_or(Time::NEVER).min(limit - margin));
            }
            if op.at_least {
                style.low_margin = margin;
                comparison.low = comparison.low.max(Some(limit + margin));
            }
        }
        let absolute = sum.trim().strip_prefix("abs").map(str::trim_start).filter(|inner| inner.starts_with('('));
        let mut lexer = Lexer::new(absolute.unwrap_or(sum));
        if absolute.is_some() {
            if comparison.low.is_some() {
                return Err("abs(...) takes an upper bound only".into());
            }
            comparison.low = comparison.high.map(|high| -high);
            comparison.read_operand(&mut lexer, term, 1, 0)?;
        } else {
            comparison.read_sum(&mut lexer, term, 1, 0)?;
        }
        let next = if absolute.is_some() { "a comparison after abs(...)" } else { "'+', '-' or a comparison" };
        if lexer.is_done() {
            Ok((comparison, Style { absolute: absolute.is_some(), ..style }))
        } else {
            Err(lexer.expected(next))
        }
    }

    fn read_sum(
        &mut self,
        lexer: &mut Lexer<'_>,
        term: ReadTerm<'_, T>,
        sign: i64,
        depth: usize,
    ) -> Result<(), String> {
        self.read_operand(lexer, term, sign, depth)?;
        loop {
            match () {
                () if lexer.symbol("+") => self.read_operand(lexer, term, sign, depth)?,
                () if lexer.symbol("-") => self.read_operand(lexer, term, -sign, depth)?,
                () => return Ok(()),
            }
        }
    }

    fn read_operand(
        &mut self,
        lexer: &mut Lexer<'_>,
        term: ReadTerm<'_, T>,
        sign: i64,
        depth: usize,
    ) -> Result<(), String> {
        if depth > limits::FORMULA_DEPTH {
            return Err(format!("the sum nests deeper than the limit of {}", limits::FORMULA_DEPTH));
        }
        if lexer.symbol("-") {
            return self.read_operand(lexer, term, -sign, depth + 1);
        }
        if lexer.symbol("(") {
            self.read_sum(lexer, term, sign, depth + 1)?;
            return if lexer.symbol(")") { Ok(()) } else { Err(lexer.expected("')'")) };
        }
        lexer.symbol("+");
        self.add(term(lexer)?, sign);
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Op {
    at_most: bool,
    at_least: bool,
    strict: bool,
}

impl Op {
    fn flipped(self) -> Op {
        Op { at_most: self.at_least, at_least: self.at_most, ..self }
    }
}

/// The text around the comparison signs, and those signs.
fn split(mut text: &str) -> Result<(Vec<&str>, Vec<Op>), String> {
    const SIGNS: [char; 3] = ['<', '>', '='];
    let (mut sides, mut ops) = (Vec::new(), Vec::new());
    while let Some(start) = text.find(SIGNS) {
        let rest = text[start..].trim_start_matches(SIGNS);
        let sign = &text[start..text.len() - rest.len()];
        if !matches!(sign, "<" | "<=" | "==" | ">=" | ">") {
            return Err(format!("{} is not one of <, <=, ==, >= and >", quoted(sign)));
        }
        ops.push(Op { at_most: !sign.starts_with('>'), at_least: !sign.starts_with('<'), strict: sign.len() == 1 });
        sides.push(&text[..start]);
        text = rest;
    }
    sides.push(text);
    Ok((sides, ops))
}
