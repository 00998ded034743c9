//! Parses RON and JSON into one kind of untyped tree.
//!
//! Deserializing straight into typed fields would stop at the first error, and give no places.

use super::locate::{SpanScanner, Text};
use crate::syntax::diagnostic::{Diagnostic, Span};
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

/// The notation of a set file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Ron,
    Json,
}

/// A value of the file.
pub struct Tree {
    pub data: Data,
    /// What a message about the value underlines: a map's first key if it has one, and otherwise the first token.
    pub span: Span,
}

/// The contents of a [`Tree`].
pub enum Data {
    /// JSON's `null` or RON's `None`.
    Null,
    Flag(bool),
    Count(u64),
    Text(Text),
    List(Vec<Tree>),
    /// A map, or a struct of RON. The entries are in the order of the file, repeated keys included.
    Map(Vec<MapEntry>),
    /// A value that no field takes, such as a float. Only a description of it is kept.
    Other(&'static str),
}

/// A key and its value.
pub struct MapEntry {
    pub key: Text,
    pub value: Tree,
}

impl Data {
    /// The words that follow "found" in a message about a value of the wrong type.
    pub fn describe(&self) -> String {
        match self {
            Self::Null => "nothing".into(),
            Self::Flag(flag) => format!("`{flag}`"),
            Self::Count(count) => format!("the number {count}"),
            Self::Text(_) => "a string".into(),
            Self::List(_) => "a list".into(),
            Self::Map(_) => "fields or a map".into(),
            Self::Other(description) => (*description).into(),
        }
    }
}

/// Parses a whole file, or gives its first syntax error.
pub fn parse(text: &str, format: Format) -> Result<Tree, Diagnostic> {
    if text.trim().is_empty() {
        return Err(Diagnostic::error(0..0, "the file is empty; a set needs at least `patterns`"));
    }
    let builder = TreeBuilder { scanner: &mut SpanScanner::new(text), format };
    match format {
        Format::Ron => parse_ron(text, builder).map_err(|error| ron_error(text, error)),
        Format::Json => parse_json(text, builder).map_err(|error| json_error(text, &error)),
    }
}

/// A valid set nests only a few brackets deep, and the RON parser uses the stack for each.
const RON_RECURSION_LIMIT: usize = 32;

fn parse_ron(text: &str, builder: TreeBuilder<'_, '_>) -> ron::error::SpannedResult<Tree> {
    ron::Options::default().with_recursion_limit(RON_RECURSION_LIMIT).from_str_seed(text, builder)
}

fn parse_json(text: &str, builder: TreeBuilder<'_, '_>) -> serde_json::Result<Tree> {
    let mut deserializer = serde_json::Deserializer::from_str(text);
    let tree = builder.deserialize(&mut deserializer)?;
    deserializer.end()?;
    Ok(tree)
}

fn ron_error(text: &str, error: ron::error::SpannedError) -> Diagnostic {
    // RON counts columns in characters, from 1.
    let position = error.span.end;
    let line_start = start_of_line(text, position.line);
    let bytes_into_line: usize = text[line_start..].chars().take(position.col - 1).map(char::len_utf8).sum();
    let cause = match error.code {
        ron::Error::ExceededRecursionLimit => "brackets are nested too deeply".into(),
        code => code.to_string(),
    };
    syntax_error(text, line_start + bytes_into_line, format!("this is not valid RON: {cause}"))
}

fn json_error(text: &str, error: &serde_json::Error) -> Diagnostic {
    // serde_json counts columns in bytes, from 1.
    let offset = start_of_line(text, error.line()) + error.column().saturating_sub(1);
    // Its message ends with the position, which the excerpt shows better.
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
    syntax_error(text, offset, format!("this is not valid JSON: {cause}"))
}

/// The offset of the line with this number, counted from 1.
fn start_of_line(text: &str, line_number: usize) -> usize {
    text.split_inclusive('\n').take(line_number.saturating_sub(1)).map(str::len).sum()
}

/// An error at the character where a parser gave up, or at a curly quote that is the likely cause.
fn syntax_error(text: &str, offset: usize, message: String) -> Diagnostic {
    // An error at the end of the file is shown on the last line that has any text.
    let mut start = offset.min(text.trim_end().len());
    while !text.is_char_boundary(start) {
        start -= 1;
    }
    if let Some(quote) = curly_quote_before(text, start) {
        let help = format!("{} is a curly quote; use a straight \"", &text[quote.clone()]);
        return Diagnostic::error(quote, message).help(help);
    }
    let length = text[start..].chars().next().map_or(0, char::len_utf8);
    Diagnostic::error(start..start + length, message)
}

/// The last curly quote on the line of `offset` that starts no more than one byte after it.
fn curly_quote_before(text: &str, offset: usize) -> Option<Span> {
    let line_start = text[..offset].rfind('\n').map_or(0, |newline| newline + 1);
    let line = text[line_start..].lines().next().unwrap_or_default();
    line.match_indices(['“', '”', '„', '‘', '’'])
        .map(|(column, quote)| line_start + column..line_start + column + quote.len())
        .take_while(|quote| quote.start <= offset + 1)
        .last()
}

/// The serde visitor that builds the [`Tree`] of one value, and keeps the scanner in step with the deserializer.
struct TreeBuilder<'a, 't> {
    scanner: &'a mut SpanScanner<'t>,
    format: Format,
}

impl<'t> TreeBuilder<'_, 't> {
    /// A builder for one element, key or value inside this value.
    fn child(&mut self) -> TreeBuilder<'_, 't> {
        TreeBuilder { scanner: self.scanner, format: self.format }
    }

    /// The tree of a value that holds no string or key, so that the scanner stays where it is.
    fn leaf(self, data: Data) -> Tree {
        Tree { data, span: self.scanner.peek_value() }
    }
}

impl<'de> DeserializeSeed<'de> for TreeBuilder<'_, '_> {
    type Value = Tree;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Tree, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for TreeBuilder<'_, '_> {
    type Value = Tree;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("a string, number, list or fields")
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Tree, E> {
        Ok(self.leaf(Data::Flag(flag)))
    }

    fn visit_u64<E>(self, count: u64) -> Result<Tree, E> {
        Ok(self.leaf(Data::Count(count)))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Tree, E> {
        let data = match u64::try_from(number) {
            Ok(count) => Data::Count(count),
            Err(_) => Data::Other("a negative number"),
        };
        Ok(self.leaf(data))
    }

    fn visit_f64<E>(self, _: f64) -> Result<Tree, E> {
        Ok(self.leaf(Data::Other("a float")))
    }

    fn visit_char<E>(self, _: char) -> Result<Tree, E> {
        Ok(self.leaf(Data::Other("a character in single quotes")))
    }

    /// Keys come through here too, with or without quotes.
    fn visit_str<E>(self, value: &str) -> Result<Tree, E> {
        let span = self.scanner.next_string_or_key();
        let text = Text { value: value.into(), span: span.clone() };
        Ok(Tree { data: Data::Text(text), span })
    }

    fn visit_none<E>(self) -> Result<Tree, E> {
        Ok(self.leaf(Data::Null))
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<Tree, D::Error> {
        self.deserialize(deserializer)
    }

    /// RON reports both `()` and any bare word as a unit, so only the text tells them apart.
    fn visit_unit<E>(self) -> Result<Tree, E> {
        let data = match self.format {
            Format::Json => Data::Null,
            Format::Ron if self.scanner.is_value_bracketed() => Data::Map(Vec::new()),
            Format::Ron => Data::Other("a word without quotes"),
        };
        Ok(self.leaf(data))
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut access: A) -> Result<Tree, A::Error> {
        let span = self.scanner.peek_value();
        let mut items = Vec::new();
        while let Some(item) = access.next_element_seed(self.child())? {
            items.push(item);
        }
        Ok(Tree { data: Data::List(items), span })
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut access: A) -> Result<Tree, A::Error> {
        let first_token = self.scanner.peek_value();
        let mut entries = Vec::new();
        while let Some(key) = access.next_key_seed(self.child())? {
            let Data::Text(key) = key.data else { return Err(de::Error::custom("a key must be in double quotes")) };
            let value = access.next_value_seed(self.child())?;
            entries.push(MapEntry { key, value });
        }
        // The scanner finds a key exactly, while `first_token` may be a bracket of the list that holds this map.
        let span = entries.first().map_or(first_token, |entry| entry.key.span.clone());
        Ok(Tree { data: Data::Map(entries), span })
    }
}
