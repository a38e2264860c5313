//! Activation formulas over regions.

use super::lexer::{Lexer, Names};
use crate::limits;
use crate::sets::Regions;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Formula {
    Constant(bool),
    Region(usize),
    Not(Box<Formula>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

/// Beyond this many regions, a formula's truth table is not written out.
const ENUMERABLE_REGIONS: usize = 12;

impl Formula {
    pub const ALWAYS: Formula = Formula::Constant(true);

    pub fn all(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::join(parts, true)
    }

    pub fn any(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::join(parts, false)
    }

    /// Flattened and sorted, so that formulas which say the same usually compare equal.
    fn join(parts: impl IntoIterator<Item = Formula>, conjunction: bool) -> Formula {
        let mut kept = Vec::new();
        for part in parts {
            match part {
                Formula::Constant(value) if value == conjunction => {}
                Formula::Constant(_) => return part,
                Formula::All(inner) if conjunction => kept.extend(inner),
                Formula::Any(inner) if !conjunction => kept.extend(inner),
                _ => kept.push(part),
            }
        }
        kept.sort();
        kept.dedup();
        match kept.len() {
            0 | 1 => kept.pop().unwrap_or(Formula::Constant(conjunction)),
            _ if conjunction => Formula::All(kept),
            _ => Formula::Any(kept),
        }
    }

    pub fn negated(self) -> Formula {
        match self {
            Formula::Constant(value) => Formula::Constant(!value),
            Formula::Not(inner) => *inner,
            other => Formula::Not(Box::new(other)),
        }
    }

    pub fn is_always(&self) -> bool {
        *self == Formula::ALWAYS
    }

    pub fn holds(&self, touched: Regions) -> bool {
        self.settle(&|region| Some(touched.has(region))) == Some(true)
    }

    /// The formula's value if what is `known` of the regions already decides it.
    pub fn settle(&self, known: &impl Fn(usize) -> Option<bool>) -> Option<bool> {
        let (parts, neutral) = match self {
            Formula::Constant(value) => return Some(*value),
            Formula::Region(region) => return known(*region),
            Formula::Not(inner) => return inner.settle(known).map(|value| !value),
            Formula::All(parts) => (parts, true),
            Formula::Any(parts) => (parts, false),
        };
        let mut value = Some(neutral);
        for part in parts {
            match part.settle(known) {
                Some(settled) if settled != neutral => return Some(settled),
                Some(_) => {}
                None => value = None,
            }
        }
        value
    }

    /// What is left of the formula once the `known` regions are put in.
    pub fn given(&self, known: &impl Fn(usize) -> Option<bool>) -> Formula {
        match self {
            Formula::Constant(_) => self.clone(),
            Formula::Region(region) => known(*region).map_or(Formula::Region(*region), Formula::Constant),
            Formula::Not(inner) => inner.given(known).negated(),
            Formula::All(parts) => Formula::all(parts.iter().map(|part| part.given(known))),
            Formula::Any(parts) => Formula::any(parts.iter().map(|part| part.given(known))),
        }
    }

    pub fn regions(&self) -> Regions {
        Polarity::of([self]).all()
    }

    /// False only if no choice of the `possible` regions makes the formula true.
    pub fn may_hold(&self, possible: Regions) -> bool {
        let open = self.regions() & possible;
        open.len() > ENUMERABLE_REGIONS || open.subsets().any(|touched| self.holds(touched))
    }

    pub(super) fn parse(text: &str, regions: &Names) -> Result<Formula, String> {
        let mut parser = Parser { lexer: Lexer::new(text), regions };
        let formula = parser.any(0)?;
        if parser.lexer.is_done() { Ok(formula) } else { Err(parser.lexer.expected("'and' or 'or'")) }
    }
}

/// A true formula only ever adds to what a plan must do, so its regions are of two kinds, which may overlap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Polarity {
    /// Touching one of these may make a formula true.
    pub avoid: Regions,
    /// Touching one of these may make a formula false.
    pub seek: Regions,
}

impl Polarity {
    pub fn of<'a>(formulas: impl IntoIterator<Item = &'a Formula>) -> Polarity {
        let mut polarity = Polarity::default();
        formulas.into_iter().for_each(|formula| polarity.note(formula, false));
        polarity
    }

    fn note(&mut self, formula: &Formula, negated: bool) {
        match formula {
            Formula::Constant(_) => {}
            Formula::Region(region) if negated => self.seek |= Regions::only(*region),
            Formula::Region(region) => self.avoid |= Regions::only(*region),
            Formula::Not(inner) => self.note(inner, !negated),
            Formula::All(parts) | Formula::Any(parts) => parts.iter().for_each(|part| self.note(part, negated)),
        }
    }

    pub fn all(self) -> Regions {
        self.avoid | self.seek
    }

    /// Whether touching `these` makes no formula true that touching `those` leaves false, whatever else is touched.
    pub fn no_worse(self, these: Regions, those: Regions) -> bool {
        (these & self.avoid).within(those) && (those & self.seek).within(these)
    }
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    regions: &'a Names,
}

impl Parser<'_> {
    fn any(&mut self, depth: usize) -> Result<Formula, String> {
        let mut parts = vec![self.all(depth)?];
        while self.lexer.word("or") || self.lexer.symbol("||") || self.lexer.symbol("|") {
            parts.push(self.all(depth)?);
        }
        Ok(Formula::any(parts))
    }

    fn all(&mut self, depth: usize) -> Result<Formula, String> {
        let mut parts = vec![self.operand(depth)?];
        while self.lexer.word("and") || self.lexer.symbol("&&") || self.lexer.symbol("&") {
            parts.push(self.operand(depth)?);
        }
        Ok(Formula::all(parts))
    }

    fn operand(&mut self, depth: usize) -> Result<Formula, String> {
        if depth > limits::FORMULA_DEPTH {
            return Err(format!("the formula nests deeper than the limit of {}", limits::FORMULA_DEPTH));
        }
        if self.lexer.word("not") || self.lexer.symbol("!") {
            return Ok(self.operand(depth + 1)?.negated());
        }
        if self.lexer.symbol("(") {
            let inner = self.any(depth + 1)?;
            return if self.lexer.symbol(")") { Ok(inner) } else { Err(self.lexer.expected("')'")) };
        }
        if !self.lexer.at_name(self.regions) {
            for (word, value) in [("true", true), ("True", true), ("false", false), ("False", false)] {
                if self.lexer.word(word) {
                    return Ok(Formula::Constant(value));
                }
            }
        }
        self.lexer.name(self.regions).map(Formula::Region)
    }
}
