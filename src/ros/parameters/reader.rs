//! Typed values from the store of parameters.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use ctpo_planner::Time;

use crate::parameters::store::Store;
use crate::parameters::value::Value;

/// For a length in metres or a time in seconds.
const AMOUNTS: RangeInclusive<f64> = 0.0..=1e8;

/// Reading a parameter that was not given declares it, with its default.
pub struct Reader<'a> {
    store: &'a mut Store,
    names_read: Vec<&'static str>,
}

impl Reader<'_> {
    pub fn new(store: &mut Store) -> Reader<'_> {
        Reader { store, names_read: Vec::new() }
    }

    /// Takes the parameters that nothing has read out of the store, and gives their names.
    pub fn remove_unknown(self) -> Vec<String> {
        let is_known = |name: &String| self.names_read.contains(&name.as_str());
        let unknown = self.store.keys().filter(|name| !is_known(name)).cloned().collect();
        self.store.retain(|name, _| is_known(name));
        unknown
    }

    /// False by default.
    pub fn flag(&mut self, name: &'static str) -> Result<bool, String> {
        self.flag_or(name, false)
    }

    pub fn flag_or(&mut self, name: &'static str, default: bool) -> Result<bool, String> {
        match self.value(name, Value::Flag(default)) {
            Value::Flag(flag) => Ok(flag),
            other => Err(format!("{name} is {other}; expected true or false")),
        }
    }

    pub fn text(&mut self, name: &'static str, default: &str) -> Result<String, String> {
        match self.value(name, Value::Text(default.into())) {
            Value::Text(text) => Ok(text),
            other => Err(format!("{name} is {other}; expected text")),
        }
    }

    /// `None` if it is empty, as it is by default.
    pub fn path(&mut self, name: &'static str) -> Result<Option<PathBuf>, String> {
        Ok(Some(self.path_or(name, "")?).filter(|path| !path.as_os_str().is_empty()))
    }

    /// No shell has seen it, so `~/` is still there.
    pub fn path_or(&mut self, name: &'static str, default: &str) -> Result<PathBuf, String> {
        let path = self.text(name, default)?;
        let in_home = path.strip_prefix("~/").zip(std::env::home_dir()).map(|(rest, home)| home.join(rest));
        Ok(in_home.unwrap_or_else(|| path.into()))
    }

    pub fn number(&mut self, name: &'static str, default: f64) -> Result<f64, String> {
        match self.value(name, Value::Number(default)) {
            Value::Number(number) if number.is_finite() => Ok(number),
            Value::Whole(number) => {
                // A parameter keeps its type.
                self.store.insert(name.to_owned(), Value::Number(number as f64));
                Ok(number as f64)
            }
            other => Err(format!("{name} is {other}; expected a finite number")),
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
        let value = self.value(name, Value::Whole(default as i64));
        if let Value::Whole(number) = value
            && let Ok(number) = usize::try_from(number)
            && range.contains(&number)
        {
            return Ok(number);
        }
        Err(format!("{name} is {value}; expected a whole number from {} to {}", range.start(), range.end()))
    }

    fn value(&mut self, name: &'static str, default: Value) -> Value {
        self.names_read.push(name);
        self.store.entry(name.to_owned()).or_insert(default).clone()
    }
}
