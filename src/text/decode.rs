//! Bytes to text, whatever the editor saved.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

use crate::error::{Error, Result};
use crate::{files, limits};

pub(crate) struct Decoded {
    pub text: String,
    /// The first line that is not UTF-8, if Windows-1252 had to be assumed.
    pub guessed_at: Option<u32>,
}

pub(crate) fn decode(bytes: &[u8]) -> Result<Decoded> {
    if bytes.len() > limits::TEXT_BYTES {
        return Err(files::too_large(limits::TEXT_BYTES));
    }
    decode_without_limit(bytes)
}

pub(crate) fn decode_without_limit(bytes: &[u8]) -> Result<Decoded> {
    let (declared, body) = match (Encoding::for_bom(bytes), bytes) {
        (_, [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..]) => {
            return Err(Error::input("the text is UTF-32; save it as UTF-8"));
        }
        (Some((encoding, mark)), _) => (Some(encoding), &bytes[mark..]),
        // YAML begins with an ASCII character, which gives unmarked UTF-16 away.
        (None, [0, 1..=0x7f, ..]) => (Some(UTF_16BE), bytes),
        (None, [1..=0x7f, 0, ..]) => (Some(UTF_16LE), bytes),
        (None, _) => (None, bytes),
    };
    let encoding = declared.unwrap_or(UTF_8);
    let (text, guessed_at) = match encoding.decode_without_bom_handling_and_without_replacement(body) {
        Some(text) => (text, None),
        None if declared.is_some() => {
            return Err(Error::input(format!("the text starts as {} but is not valid as such", encoding.name())));
        }
        None => {
            let valid = &body[..Encoding::utf8_valid_up_to(body)];
            (WINDOWS_1252.decode_without_bom_handling(body).0, Some(line_after(valid)))
        }
    };
    let text = tidy(text.into_owned());
    // The YAML parser would take a NUL for the end, and silently drop the rest.
    if let Some(index) = text.find('\0') {
        return Err(Error::at(Some(line_after(&text.as_bytes()[..index])), "a NUL byte: this is not a text file"));
    }
    Ok(Decoded { text, guessed_at })
}

fn line_after(bytes: &[u8]) -> u32 {
    1 + bytes.iter().filter(|&&byte| byte == b'\n').count() as u32
}

/// Gives text that looks the same one spelling: line ends, accents, spaces and the minus sign.
fn tidy(mut text: String) -> String {
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.ends_with('\u{1a}') {
        text.pop(); // DOS's end-of-file mark
    }
    if text.is_ascii() {
        return text;
    }
    let plain = |c| match c {
        '\u{a0}' | '\u{2009}' | '\u{202f}' => ' ',
        '\u{2212}' => '-',
        other => other,
    };
    text.trim_start_matches('\u{feff}').nfc().map(plain).collect()
}
