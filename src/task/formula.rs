//! Activation formulas over regions: what `when` says.

use crate::limits;
use crate::sets::Regions;
use crate::task::lexer::{Lexer, check_expression};
use crate::task::names::Names;

/// Beyond this many regions, a formula's truth table is not written out.
const ENUMERABLE_REGIONS: usize = 12;

/// A region is true if the route touches it. A choice is a region that is touched if the planner says so.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Formula {
    Constant(bool),
    Region(usize),
    Not(Box<Formula>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
    /// Only solvers have this: the route does the pending event of this index, which it is free to leave out. There may be far
    /// more of these than of regions. None is ever known beforehand, or negated.
    Taken(usize),
}

/// What is known of the regions: these are touched, those are not, and the rest are open.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Assignment {
    pub touched: Regions,
    pub untouched: Regions,
}

impl Assignment {
    fn value(self, region: usize) -> Option<bool> {
        if self.touched.has(region) {
            Some(true)
        } else if self.untouched.has(region) {
            Some(false)
        } else {
            None
        }
    }
}

impl Formula {
    pub const ALWAYS: Formula = Formula::Constant(true);
    pub const NEVER: Formula = Formula::Constant(false);

    pub fn all(parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut kept = Vec::new();
        for part in parts {
            match part {
                Formula::Constant(true) => {}
                Formula::Constant(false) => return Formula::NEVER,
                Formula::All(inner) => kept.extend(inner),
                other => kept.push(other),
            }
        }
        Formula::joined(kept, Formula::All).unwrap_or(Formula::ALWAYS)
    }

    pub fn any(parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut kept = Vec::new();
        for part in parts {
            match part {
                Formula::Constant(false) => {}
                Formula::Constant(true) => return Formula::ALWAYS,
                Formula::Any(inner) => kept.extend(inner),
                other => kept.push(other),
            }
        }
        Formula::joined(kept, Formula::Any).unwrap_or(Formula::NEVER)
    }

    /// Sorts the parts, so that formulas which say the same usually compare equal. `None` if there are none.
    fn joined(mut parts: Vec<Formula>, connective: fn(Vec<Formula>) -> Formula) -> Option<Formula> {
        parts.sort();
        parts.dedup();
        if parts.len() > 1 { Some(connective(parts)) } else { parts.pop() }
    }

    pub fn negated(self) -> Formula {
        match self {
            Formula::Constant(value) => Formula::Constant(!value),
            Formula::Not(inner) => *inner,
            other => Formula::Not(Box::new(other)),
        }
    }

    pub fn is_always(&self) -> bool {
        matches!(self, Formula::Constant(true))
    }

    pub fn is_never(&self) -> bool {
        matches!(self, Formula::Constant(false))
    }

    /// Whether it is true for a route that touches exactly these regions, and leaves nothing out.
    pub fn holds(&self, touched: Regions) -> bool {
        self.holds_with(touched, &|_| true)
    }

    /// Likewise for a route that does just the pending events which `is_taken` accepts.
    pub fn holds_with(&self, touched: Regions, is_taken: &impl Fn(usize) -> bool) -> bool {
        match self {
            Formula::Constant(value) => *value,
            Formula::Region(region) => touched.has(*region),
            Formula::Taken(pending) => is_taken(*pending),
            Formula::Not(inner) => !inner.holds_with(touched, is_taken),
            Formula::All(parts) => parts.iter().all(|part| part.holds_with(touched, is_taken)),
            Formula::Any(parts) => parts.iter().any(|part| part.holds_with(touched, is_taken)),
        }
    }

    /// Whether it is that of an event which a route is free to leave out.
    pub fn is_optional(&self) -> bool {
        match self {
            Formula::Taken(_) => true,
            Formula::All(parts) => parts.iter().any(Formula::is_optional),
            _ => false,
        }
    }

    /// What else it asks for, if the event is not left out.
    pub fn if_taken(&self) -> Formula {
        match self {
            Formula::Taken(_) => Formula::ALWAYS,
            Formula::All(parts) => Formula::all(parts.iter().map(Formula::if_taken)),
            other => other.clone(),
        }
    }

    /// What it asks of these propositions, if each of the others may be read in its favour wherever it stands.
    pub fn asked_of(&self, kept: Regions) -> Formula {
        self.with_others_as(true, kept)
    }

    fn with_others_as(&self, value: bool, kept: Regions) -> Formula {
        match self {
            Formula::Region(region) if !kept.has(*region) => Formula::Constant(value),
            Formula::Constant(_) | Formula::Region(_) | Formula::Taken(_) => self.clone(),
            Formula::Not(inner) => inner.with_others_as(!value, kept).negated(),
            Formula::All(parts) => Formula::all(parts.iter().map(|part| part.with_others_as(value, kept))),
            Formula::Any(parts) => Formula::any(parts.iter().map(|part| part.with_others_as(value, kept))),
        }
    }

    /// Whether what is known already makes it true.
    pub fn is_certain(&self, known: Assignment) -> bool {
        self.is_decided_as(true, known)
    }

    /// Whether what is known already makes it false.
    pub fn is_ruled_out(&self, known: Assignment) -> bool {
        self.is_decided_as(false, known)
    }

    fn is_decided_as(&self, value: bool, known: Assignment) -> bool {
        let decided = |part: &Formula| part.is_decided_as(value, known);
        match (self, value) {
            (Formula::Constant(constant), _) => *constant == value,
            (Formula::Region(region), _) => known.value(*region) == Some(value),
            (Formula::Taken(_), _) => false,
            (Formula::Not(inner), _) => inner.is_decided_as(!value, known),
            (Formula::All(parts), true) | (Formula::Any(parts), false) => parts.iter().all(decided),
            (Formula::All(parts), false) | (Formula::Any(parts), true) => parts.iter().any(decided),
        }
    }

    /// What is left of the formula once what is known is put in.
    pub fn given(&self, known: Assignment) -> Formula {
        match self {
            Formula::Constant(_) | Formula::Taken(_) => self.clone(),
            Formula::Region(region) => known.value(*region).map_or(Formula::Region(*region), Formula::Constant),
            Formula::Not(inner) => inner.given(known).negated(),
            Formula::All(parts) => Formula::all(parts.iter().map(|part| part.given(known))),
            Formula::Any(parts) => Formula::any(parts.iter().map(|part| part.given(known))),
        }
    }

    pub fn polarity(&self) -> Polarity {
        Polarity::of([self])
    }

    pub fn regions(&self) -> Regions {
        self.polarity().all()
    }

    /// False only if no choice of the `possible` regions makes the formula true.
    pub fn may_hold(&self, possible: Regions) -> bool {
        let open = self.regions() & possible;
        open.len() > ENUMERABLE_REGIONS || open.subsets().any(|touched| self.holds(touched))
    }

    pub fn parse(text: &str, regions: &Names) -> Result<Formula, String> {
        check_expression(text, "a formula")?;
        let mut parser = Parser { lexer: Lexer::new(text), regions };
        let formula = parser.disjunction(0)?;
        if parser.lexer.is_done() { Ok(formula) } else { Err(parser.lexer.expected("'and' or 'or'")) }
    }
}

/// Of formulas that only ever add to what a plan must do if they are true. Their regions are of two kinds, which may
/// overlap. An event that can help a plan counts with its formula and with the negation of that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Polarity {
    /// Touching one of these may make a formula true, so it may pay to avoid them.
    pub avoid: Regions,
    /// Touching one of these may make a formula false, so it may pay to enter them.
    pub seek: Regions,
}

impl Polarity {
    pub fn of<'a>(formulas: impl IntoIterator<Item = &'a Formula>) -> Polarity {
        let mut polarity = Polarity::default();
        for formula in formulas {
            polarity.note(formula, false);
        }
        polarity
    }

    fn note(&mut self, formula: &Formula, negated: bool) {
        match formula {
            Formula::Constant(_) | Formula::Taken(_) => {}
            Formula::Region(region) if negated => self.seek |= Regions::only(*region),
            Formula::Region(region) => self.avoid |= Regions::only(*region),
            Formula::Not(inner) => self.note(inner, !negated),
            Formula::All(parts) | Formula::Any(parts) => {
                for part in parts {
                    self.note(part, negated);
                }
            }
        }
    }

    pub fn without(self, regions: Regions) -> Polarity {
        Polarity { avoid: self.avoid - regions, seek: self.seek - regions }
    }

    pub fn all(self) -> Regions {
        self.avoid | self.seek
    }

    pub fn is_empty(self) -> bool {
        self.all().is_empty()
    }

    /// Whether touching `these` makes no formula true that touching `those` leaves false, whatever else is touched.
    pub fn no_worse(self, these: Regions, those: Regions) -> bool {
        (these & self.avoid).within(those) && (those & self.seek).within(these)
    }
}

/// Recursive descent. `depth` counts the brackets and negations around the place that it has reached.
struct Parser<'a> {
    lexer: Lexer<'a>,
    regions: &'a Names,
}

impl Parser<'_> {
    fn disjunction(&mut self, depth: usize) -> Result<Formula, String> {
        let mut parts = vec![self.conjunction(depth)?];
        while self.lexer.take_word("or") || self.lexer.take_symbol("||") || self.lexer.take_symbol("|") {
            parts.push(self.conjunction(depth)?);
        }
        Ok(Formula::any(parts))
    }

    fn conjunction(&mut self, depth: usize) -> Result<Formula, String> {
        let mut parts = vec![self.operand(depth)?];
        while self.lexer.take_word("and") || self.lexer.take_symbol("&&") || self.lexer.take_symbol("&") {
            parts.push(self.operand(depth)?);
        }
        Ok(Formula::all(parts))
    }

    fn operand(&mut self, depth: usize) -> Result<Formula, String> {
        if depth > limits::FORMULA_DEPTH {
            return Err(format!("the formula nests deeper than the limit of {}", limits::FORMULA_DEPTH));
        }
        if self.lexer.take_word("not") || self.lexer.take_symbol("!") {
            return Ok(self.operand(depth + 1)?.negated());
        }
        if self.lexer.take_symbol("(") {
            let inner = self.disjunction(depth + 1)?;
            self.lexer.require_symbol(")")?;
            return Ok(inner);
        }
        // A region may be named like a constant, and then wins.
        if !self.lexer.is_at_name(self.regions) {
            if self.lexer.take_word("true") || self.lexer.take_word("True") {
                return Ok(Formula::ALWAYS);
            }
            if self.lexer.take_word("false") || self.lexer.take_word("False") {
                return Ok(Formula::NEVER);
            }
        }
        self.lexer.take_name(self.regions).map(Formula::Region)
    }
}
