//! Elements read as names, numbers, times and flags.

use std::ops::RangeInclusive;

use crate::error::Result;
use crate::formats::yaml::tree::Element;
use crate::task::builder::parts::Text;
use crate::task::quantity::{parse_number, parse_seconds};
use crate::task::stated::Stated;

pub(crate) fn read_name(element: &Element) -> Result<Text> {
    Ok(element.stated(element.name()?.to_owned()))
}

/// A list of names, of which one may be written bare.
pub(crate) fn read_names(element: &Element) -> Result<Vec<Text>> {
    element.as_list().iter().map(read_name).collect()
}

pub(crate) fn read_text(element: &Element, what: &str) -> Result<Text> {
    Ok(element.stated(element.text(what)?.to_owned()))
}

pub(crate) fn read_number(element: &Element) -> Result<Stated<f64>> {
    let number = parse_number(element.text("a number")?).map_err(|message| element.error(message))?;
    Ok(element.stated(number))
}

pub(crate) fn read_seconds(element: &Element) -> Result<Stated<f64>> {
    let seconds = parse_seconds(element.text("a time")?).map_err(|message| element.error(message))?;
    Ok(element.stated(seconds))
}

pub(crate) fn read_flag(element: &Element) -> Result<Stated<bool>> {
    let flag = element.scalar().and_then(parse_flag).ok_or_else(|| element.expected("true or false"))?;
    Ok(element.stated(flag))
}

pub(crate) fn parse_flag(text: &str) -> Option<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "yes" | "on" => Some(true),
        "false" | "no" | "off" => Some(false),
        _ => None,
    }
}

/// A list of exactly `N` numbers; `form` shows the user how it should look.
pub(crate) fn read_array<const N: usize>(element: &Element, form: &str) -> Result<[f64; N]> {
    read_numbers(element, N..=N, form)?.try_into().map_err(|_| element.expected(form))
}

/// A list of numbers whose length is in `counts`; `form` shows the user how it should look.
pub(crate) fn read_numbers(element: &Element, counts: RangeInclusive<usize>, form: &str) -> Result<Vec<f64>> {
    let items = element.items().ok_or_else(|| element.expected(form))?;
    if let Some([whole, decimals]) = suspected_decimal_comma(items) {
        let advice = format!("write '{whole}.{decimals}' or '{whole}, {decimals}'");
        return Err(element.error(format!("'{whole},{decimals}' may have a decimal comma: {advice}")));
    }
    if !counts.contains(&items.len()) {
        return Err(element.expected(form));
    }
    items.iter().map(|item| Ok(read_number(item)?.value)).collect()
}

/// Two whole numbers with only a comma between them, in a list whose writer puts spaces after commas elsewhere.
fn suspected_decimal_comma(items: &[Element]) -> Option<[&str; 2]> {
    let uses_spaces = items.windows(2).any(|pair| !pair[1].is_glued() && pair[0].line == pair[1].line);
    let is_whole = |item: &Element| item.scalar().is_some_and(|text| text.parse::<i64>().is_ok());
    let pair = items.windows(2).find(|pair| uses_spaces && pair[1].is_glued() && pair.iter().all(is_whole))?;
    Some([pair[0].scalar()?, pair[1].scalar()?])
}
