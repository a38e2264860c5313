//! Typed values from r2r's store of parameters.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use ctpo_planner::Time;
use r2r::indexmap::IndexMap;
use r2r::{Parameter, ParameterValue};

/// r2r's parameter services write to it.
pub type Store = Arc<Mutex<IndexMap<String, Parameter>>>;

/// For a length in metres or a time in seconds.
const AMOUNTS: RangeInclusive<f64> = 0.0..=1e8;

/// Reading a parameter that was not given declares it, with its default.
pub struct Reader<'a> {
    store: MutexGuard<'a, IndexMap<String, Parameter>>,
    names_read: Vec<&'static str>,
}

impl Reader<'_> {
    pub fn new(store: &Store) -> Reader<'_> {
        Reader { store: store.lock().unwrap_or_else(PoisonError::into_inner), names_read: Vec::new() }
    }

    pub fn names_not_read(&self) -> Vec<String> {
        self.store.keys().filter(|name| !self.names_read.contains(&name.as_str())).cloned().collect()
    }

    /// False by default.
    pub fn flag(&mut self, name: &'static str) -> Result<bool, String> {
        self.flag_or(name, false)
    }

    pub fn flag_or(&mut self, name: &'static str, default: bool) -> Result<bool, String> {
        match self.value(name, ParameterValue::Bool(default)) {
            ParameterValue::Bool(flag) => Ok(flag),
            other => Err(format!("{name} is {other:?}; expected true or false")),
        }
    }

    pub fn text(&mut self, name: &'static str, default: &str) -> Result<String, String> {
        match self.value(name, ParameterValue::String(default.into())) {
            ParameterValue::String(text) => Ok(text),
            other => Err(format!("{name} is {other:?}; expected text")),
        }
    }

    /// `None` if it is empty, as it is by default.
    pub fn path(&mut self, name: &'static str) -> Result<Option<PathBuf>, String> {
        let path = self.text(name, "")?;
        Ok(if path.is_empty() { None } else { Some(path.into()) })
    }

    pub fn number(&mut self, name: &'static str, default: f64) -> Result<f64, String> {
        match self.value(name, ParameterValue::Double(default)) {
            ParameterValue::Double(number) if number.is_finite() => Ok(number),
            ParameterValue::Integer(number) => Ok(number as f64),
            other => Err(format!("{name} is {other:?}; expected a finite number")),
        }
    }

    pub fn amount(&mut self, name: &'static str, default: f64) -> Result<f64, String> {
        let number = self.number(name, default)?;
        if !AMOUNTS.contains(&number) {
            return Err(format!("{name} is {number}; expected 0 to {:e}", AMOUNTS.end()));
        }
        Ok(number)
    }

    pub fn amount_up_to(&mut self, name: &'static str, default: f64, most: f64) -> Result<f64, String> {
        match self.amount(name, default)? {
            number if number > most => Err(format!("{name} is {number}; expected 0 to {most}")),
            number => Ok(number),
        }
    }

    pub fn duration(&mut self, name: &'static str, default: Duration) -> Result<Duration, String> {
        self.amount(name, default.as_secs_f64()).map(Duration::from_secs_f64)
    }

    pub fn time(&mut self, name: &'static str, default: Time) -> Result<Time, String> {
        self.amount(name, default.seconds()).map(Time::from_seconds)
    }

    pub fn whole(&mut self, name: &'static str, default: usize, range: RangeInclusive<usize>) -> Result<usize, String> {
        let value = self.value(name, ParameterValue::Integer(default as i64));
        if let ParameterValue::Integer(number) = value
            && let Ok(number) = usize::try_from(number)
            && range.contains(&number)
        {
            return Ok(number);
        }
        Err(format!("{name} is {value:?}; expected a whole number from {} to {}", range.start(), range.end()))
    }

    fn value(&mut self, name: &'static str, default: ParameterValue) -> ParameterValue {
        self.names_read.push(name);
        self.store.entry(name.to_owned()).or_insert_with(|| Parameter::new(default)).value.clone()
    }
}
