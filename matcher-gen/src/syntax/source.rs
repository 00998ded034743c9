//! Turns a file, as people save it, into clean text.
#![allow(missing_docs)]

use crate::syntax::diagnostic::{Diagnostic, Error};
use crate::syntax::limits;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// Text in NFC with LF line ends, and what to call it in messages.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn read(path: &Path) -> Result<Self, Error> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| Error::new(format!("cannot read {name}: {error}")))?;
        Self::from_reader(&name, file)
    }

    pub fn from_reader(name: &str, reader: impl Read) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        let read = reader.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes);
        read.map_err(|error| Error::new(format!("cannot read {name}: {error}")))?;
        if bytes.len() as u64 > limits::FILE_BYTES {
            return Err(Error::new(format!("{name} is larger than the limit of {} MiB", limits::FILE_BYTES >> 20)));
        }
        decode(&bytes).map(|text| Self::new(name, &text)).map_err(|(good, cause)| {
            let mut source = Self::new(name, &good);
            let start = source.text.len();
            source.text.push(char::REPLACEMENT_CHARACTER);
            let diagnostic = Diagnostic::error(start..source.text.len(), cause).help("save the file as UTF-8");
            Error::at(&source, &[diagnostic])
        })
    }

    pub fn new(name: &str, text: &str) -> Self {
        let text = text.trim_start_matches('\u{feff}');
        let text = if text.contains('\n') { text.replace("\r\n", "\n") } else { text.replace('\r', "\n") };
        Self { name: name.into(), text: if is_nfc(&text) { text } else { text.nfc().collect() } }
    }
}

/// On failure, gives the text before the fault, and the cause.
fn decode(bytes: &[u8]) -> Result<String, (String, String)> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Err((String::new(), "this file is in UTF-32".into())),
        // Without a byte-order mark, UTF-16 shows in the zero byte of its first character.
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => decode_utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => decode_utf16(bytes, u16::from_be_bytes),
        _ => std::str::from_utf8(bytes).map(String::from).map_err(|error| {
            let (good, bad) = bytes.split_at(error.valid_up_to());
            let cause = format!(
                "byte 0x{:02X} is not UTF-8: the file may be in a legacy code page such as Windows-1252, or cut short",
                bad[0]
            );
            (String::from_utf8_lossy(good).into(), cause)
        }),
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, (String, String)> {
    let (pairs, odd) = bytes.as_chunks();
    let mut text = String::new();
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match character {
            Ok(character) => text.push(character),
            Err(_) => return Err((text, "this UTF-16 file has half of a surrogate pair".into())),
        }
    }
    if odd.is_empty() { Ok(text) } else { Err((text, "this UTF-16 file ends in the middle of a character".into())) }
}
