//! One parameter's value.

use std::fmt;

use r2r::rcl_interfaces::msg::{ParameterType, ParameterValue};

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Flag(bool),
    Whole(i64),
    Number(f64),
    Text(String),
    /// A list, or nothing. No parameter takes one.
    Other,
}

const FLAG: u8 = ParameterType::PARAMETER_BOOL as u8;
const WHOLE: u8 = ParameterType::PARAMETER_INTEGER as u8;
const NUMBER: u8 = ParameterType::PARAMETER_DOUBLE as u8;
const TEXT: u8 = ParameterType::PARAMETER_STRING as u8;

impl Value {
    pub fn of(message: &ParameterValue) -> Value {
        match message.type_ {
            FLAG => Value::Flag(message.bool_value),
            WHOLE => Value::Whole(message.integer_value),
            NUMBER => Value::Number(message.double_value),
            TEXT => Value::Text(message.string_value.clone()),
            _ => Value::Other,
        }
    }

    pub fn to_message(&self) -> ParameterValue {
        let unset = ParameterValue::default();
        match self.clone() {
            Value::Flag(bool_value) => ParameterValue { type_: FLAG, bool_value, ..unset },
            Value::Whole(integer_value) => ParameterValue { type_: WHOLE, integer_value, ..unset },
            Value::Number(double_value) => ParameterValue { type_: NUMBER, double_value, ..unset },
            Value::Text(string_value) => ParameterValue { type_: TEXT, string_value, ..unset },
            Value::Other => unset,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Flag(flag) => flag.fmt(f),
            Value::Whole(whole) => whole.fmt(f),
            Value::Number(number) => write!(f, "{number:?}"),
            Value::Text(text) => write!(f, "'{text}'"),
            Value::Other => f.write_str("no single value"),
        }
    }
}
