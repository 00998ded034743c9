//! Turns a file, as people save it, into clean text.
//!
//! Editors and shells differ in encoding, byte-order marks and line ends. That is evened out here, so that a set means
//! the same wherever it was written. Accents are evened out later, by `unicode.rs`.

use crate::syntax::diagnostic::{Diagnostic, Error};
use crate::syntax::limits;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// The text of one input, and its name.
#[derive(Clone, Debug)]
pub struct Source {
    /// What messages call the input, which is usually its path.
    pub name: String,
    /// The text, with LF for CRLF and no byte-order mark. Spans are offsets into this.
    ///
    /// A file that mixes its line ends keeps each lone CR, since in a subject's string that is a character.
    pub text: String,
}

impl Source {
    /// Reads a file in UTF-8 or UTF-16.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| cannot_read(&name, error))?;
        Self::from_reader(&name, file)
    }

    /// Reads a stream in UTF-8 or UTF-16 to its end.
    pub fn from_reader(name: &str, reader: impl Read) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        // One byte more than the limit shows that the input is too large, even if it never ends.
        reader.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes).map_err(|error| cannot_read(name, error))?;
        if bytes.len() as u64 > limits::FILE_BYTES {
            return Err(Error::new(format!("{name} is larger than the limit of {} MiB", limits::FILE_BYTES >> 20)));
        }
        match decode(&bytes) {
            Ok(text) => Ok(Self::new(name, &text)),
            Err(error) => Err(error.report(name)),
        }
    }

    /// Cleans text that is already decoded.
    pub fn new(name: &str, text: &str) -> Self {
        let text = text.trim_start_matches('\u{feff}');
        let text = if text.contains('\n') { text.replace("\r\n", "\n") } else { text.replace('\r', "\n") };
        Self { name: name.into(), text }
    }
}

fn cannot_read(name: &str, error: io::Error) -> Error {
    Error::new(format!("cannot read {name}: {error}"))
}

/// Why some bytes are not text.
struct DecodeError {
    /// The text before the fault.
    valid_prefix: String,
    cause: String,
}

impl DecodeError {
    fn new(valid_prefix: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { valid_prefix: valid_prefix.into(), cause: cause.into() }
    }

    /// Shows the line up to the fault, with a replacement character underlined in its place.
    fn report(self, name: &str) -> Error {
        let mut source = Source::new(name, &self.valid_prefix);
        let start = source.text.len();
        source.text.push(char::REPLACEMENT_CHARACTER);
        let diagnostic = Diagnostic::error(start..source.text.len(), self.cause).help("save the file as UTF-8");
        Error::at(&source, &[diagnostic])
    }
}

/// Tells the encoding from the first bytes, and decodes them all.
fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Err(DecodeError::new("", "this file is in UTF-32")),
        // Without a byte-order mark, UTF-16 shows in the zero byte of its first character.
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => decode_utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => decode_utf16(bytes, u16::from_be_bytes),
        _ => decode_utf8(bytes),
    }
}

fn decode_utf8(bytes: &[u8]) -> Result<String, DecodeError> {
    std::str::from_utf8(bytes).map(String::from).map_err(|error| {
        let (valid, invalid) = bytes.split_at(error.valid_up_to());
        let cause = format!(
            "byte 0x{:02X} is not UTF-8: the file may be in a legacy code page such as Windows-1252, or cut short",
            invalid[0]
        );
        DecodeError::new(String::from_utf8_lossy(valid), cause)
    })
}

/// Decodes UTF-16, whose byte order is given by `code_unit`.
fn decode_utf16(bytes: &[u8], code_unit: fn([u8; 2]) -> u16) -> Result<String, DecodeError> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let mut text = String::new();
    for character in char::decode_utf16(pairs.iter().copied().map(code_unit)) {
        match character {
            Ok(character) => text.push(character),
            Err(_) => return Err(DecodeError::new(text, "this UTF-16 file has half of a surrogate pair")),
        }
    }
    if !odd_byte.is_empty() {
        return Err(DecodeError::new(text, "this UTF-16 file ends in the middle of a character"));
    }
    Ok(text)
}
