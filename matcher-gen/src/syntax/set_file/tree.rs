//! Parses RON and JSON into one kind of untyped tree.
//!
//! Deserializing straight into typed fields would stop at the first error, and give no places.

use super::Format;
use super::locate::SpanScanner;
use super::syntax_errors::{json_error, ron_error};
use super::text::Text;
use crate::syntax::diagnostic::{Diagnostic, Span};
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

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
    /// RON's `Name()` or `( )`, which is a struct without fields as much as a tuple without items.
    EmptyParentheses,
    /// A value that no field takes, such as a fraction. Only a description of it is kept.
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
            Self::Map(_) | Self::EmptyParentheses => "fields or a map".into(),
            Self::Other(description) => (*description).into(),
        }
    }
}

/// Parses a whole file, or gives its first syntax error.
pub fn parse(text: &str, format: Format) -> Result<Tree, Diagnostic> {
    if text.trim().is_empty() {
        return Err(Diagnostic::error(0..0, "the file is empty; a set needs at least `patterns`"));
    }
    // A lone CR ends a line too, but would not end a comment of RON. An LF in its place moves no offset.
    let text = &text.replace('\r', "\n");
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

    /// The tree of a value that is a single token.
    fn leaf(self, data: Data) -> Tree {
        Tree { data, span: self.scanner.take() }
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

    /// JSON has one kind of number, so that `2.0` is as whole as `2`. RON tells the two apart.
    fn visit_f64<E>(self, number: f64) -> Result<Tree, E> {
        let is_count = self.format == Format::Json && number.fract() == 0.0 && (0.0..u64::MAX as f64).contains(&number);
        Ok(self.leaf(if is_count { Data::Count(number as u64) } else { Data::Other("a float") }))
    }

    fn visit_bytes<E>(self, _: &[u8]) -> Result<Tree, E> {
        Ok(self.leaf(Data::Other("a byte string")))
    }

    fn visit_char<E>(self, _: char) -> Result<Tree, E> {
        Ok(self.leaf(Data::Other("a character in single quotes")))
    }

    /// Keys come through here too, with or without quotes.
    fn visit_str<E>(self, value: &str) -> Result<Tree, E> {
        let span = self.scanner.take_string_or_key();
        let text = Text::new(value, span.clone());
        Ok(Tree { data: Data::Text(text), span })
    }

    fn visit_none<E>(self) -> Result<Tree, E> {
        Ok(self.leaf(Data::Null))
    }

    fn visit_some<D: Deserializer<'de>>(mut self, deserializer: D) -> Result<Tree, D::Error> {
        let bracket = self.scanner.open();
        let tree = self.child().deserialize(deserializer)?;
        self.scanner.close(bracket);
        Ok(tree)
    }

    /// RON reports both `()` and any bare word as a unit, so only the text tells them apart.
    fn visit_unit<E>(self) -> Result<Tree, E> {
        if self.format == Format::Json {
            return Ok(self.leaf(Data::Null));
        }
        let span = self.scanner.peek();
        // RON's extension `unwrap_variant_newtypes` writes `Some(())` as `Some()`.
        if !matches!(self.scanner.written(&span), "(" | ")") {
            return Ok(self.leaf(Data::Other("a word without quotes")));
        }
        let bracket = self.scanner.open();
        self.scanner.close(bracket);
        Ok(Tree { data: Data::Map(Vec::new()), span })
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut access: A) -> Result<Tree, A::Error> {
        let span = self.scanner.peek();
        let bracket = self.scanner.open();
        let mut items = Vec::new();
        while let Some(item) = access.next_element_seed(self.child())? {
            items.push(item);
        }
        self.scanner.close(bracket);
        let data = if items.is_empty() && bracket == Some("(") { Data::EmptyParentheses } else { Data::List(items) };
        Ok(Tree { data, span })
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut access: A) -> Result<Tree, A::Error> {
        let first_token = self.scanner.peek();
        // RON reports `1..2` as a map, with keys that are not in the text.
        if self.scanner.written(&first_token).contains("..") {
            while access.next_entry::<IgnoredAny, IgnoredAny>()?.is_some() {}
            return Ok(self.leaf(Data::Other("a range")));
        }
        let bracket = self.scanner.open();
        let mut entries = Vec::new();
        while let Some(key) = access.next_key_seed(self.child())? {
            let Data::Text(key) = key.data else { return Err(de::Error::custom("a key must be in double quotes")) };
            let value = access.next_value_seed(self.child())?;
            entries.push(MapEntry { key, value });
        }
        self.scanner.close(bracket);
        // A bracket often has a line to itself, where it would not show which map is meant.
        let span = entries.first().map_or(first_token, |entry| entry.key.span.clone());
        Ok(Tree { data: Data::Map(entries), span })
    }
}
