//! Bytes to text, whatever the editor saved.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Diagnostic, Error, Line, Result};
use crate::wording::normalised;

const BYTE_ORDER_MARK: char = '\u{feff}';
const DOS_END_OF_FILE: char = '\u{1a}';

pub(super) struct Decoded {
    pub text: String,
    /// The first line that is not UTF-8, if Windows-1252 had to be assumed.
    guessed_at: Line,
}

impl Decoded {
    pub fn warning(&self) -> Option<Diagnostic> {
        let message = "the text is not UTF-8, so it was read as Windows-1252; save it as UTF-8 if names look wrong";
        self.guessed_at.map(|line| Diagnostic::new(Some(line), message))
    }
}

pub(super) fn decode(bytes: &[u8]) -> Result<Decoded> {
    let (declared, body) = declared_encoding(bytes)?;
    let encoding = declared.unwrap_or(UTF_8);
    let mut guessed_at = None;
    let text = match encoding.decode_without_bom_handling_and_without_replacement(body) {
        Some(text) => text,
        None if declared.is_some() => {
            return Err(Error::input(format!("the text starts as {} but is not valid as such", encoding.name())));
        }
        None => {
            guessed_at = line_after(&body[..Encoding::utf8_valid_up_to(body)]);
            let (text, _) = WINDOWS_1252.decode_without_bom_handling(body);
            text
        }
    };
    let text = tidy(text.into_owned());
    // The YAML parser would take a NUL for the end, and silently drop the rest.
    if let Some(index) = text.find('\0') {
        return Err(Error::at(line_after(&text.as_bytes()[..index]), "a NUL byte: this is not a text file"));
    }
    Ok(Decoded { text, guessed_at })
}

/// The encoding that the first bytes show, if they do, and the bytes without any mark.
fn declared_encoding(bytes: &[u8]) -> Result<(Option<&'static Encoding>, &[u8])> {
    match (Encoding::for_bom(bytes), bytes) {
        (_, [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..]) => {
            Err(Error::input("the text is UTF-32; save it as UTF-8"))
        }
        (Some((encoding, mark_length)), _) => Ok((Some(encoding), &bytes[mark_length..])),
        // YAML begins with an ASCII character, which gives unmarked UTF-16 away.
        (None, [0, 1..=0x7f, ..]) => Ok((Some(UTF_16BE), bytes)),
        (None, [1..=0x7f, 0, ..]) => Ok((Some(UTF_16LE), bytes)),
        (None, _) => Ok((None, bytes)),
    }
}

/// The line that the byte after these is on.
fn line_after(bytes: &[u8]) -> Line {
    Some(1 + bytes.iter().filter(|&&byte| byte == b'\n').count() as u32)
}

/// Gives text that looks the same one spelling.
fn tidy(mut text: String) -> String {
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.ends_with(DOS_END_OF_FILE) {
        text.pop();
    }
    if text.is_ascii() { text } else { normalised(text.trim_start_matches(BYTE_ORDER_MARK)) }
}
