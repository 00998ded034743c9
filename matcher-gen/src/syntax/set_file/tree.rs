//! RON and JSON as one kind of tree. Typed deserialization would stop at the first error, and give no places.

use super::locate::{Landmarks, Text};
use crate::syntax::diagnostic::{Diagnostic, Span};
use serde::de::{
    DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor, {self},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Ron,
    Json,
}

pub struct Tree {
    pub data: Data,
    pub span: Span,
}

pub enum Data {
    Null,
    Flag(bool),
    Count(u64),
    Text(Text),
    List(Vec<Tree>),
    /// In the order of the file, repeated keys included.
    Map(Vec<(Text, Tree)>),
    /// What no field takes, described.
    Other(&'static str),
}

impl Data {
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

pub fn parse(text: &str, format: Format) -> Result<Tree, Diagnostic> {
    if text.trim().is_empty() {
        return Err(Diagnostic::error(0..0, "the file is empty; a set needs at least `patterns`"));
    }
    let seed = Seed { landmarks: &mut Landmarks::new(text), format };
    let line = |number: usize| text.split_inclusive('\n').take(number.saturating_sub(1)).map(str::len).sum::<usize>();
    match format {
        Format::Ron => ron::Options::default().with_recursion_limit(32).from_str_seed(text, seed).map_err(|error| {
            let offset = |at: ron::error::Position| {
                line(at.line) + text[line(at.line)..].chars().take(at.col - 1).map(char::len_utf8).sum::<usize>()
            };
            let message = match error.code {
                ron::Error::ExceededRecursionLimit => "brackets are nested too deeply".into(),
                code => code.to_string(),
            };
            syntax_error(text, offset(error.span.end), "RON", &message)
        }),
        Format::Json => {
            let mut reader = serde_json::Deserializer::from_str(text);
            seed.deserialize(&mut reader).and_then(|tree| reader.end().map(|()| tree)).map_err(|error| {
                let message = error.to_string();
                let message = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
                syntax_error(text, line(error.line()) + error.column().saturating_sub(1), "JSON", message)
            })
        }
    }
}

fn syntax_error(text: &str, offset: usize, format: &str, message: &str) -> Diagnostic {
    let start = (0..=offset.min(text.trim_end().len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
    let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
    let line = text[line_start..].lines().next().unwrap_or_default();
    let near = |&(at, _): &(usize, &str)| line_start + at <= start + 1;
    if let Some((at, quote)) = line.match_indices(['“', '”', '„', '‘', '’']).take_while(near).last() {
        let span = line_start + at..line_start + at + quote.len();
        let help = format!("{quote} is a curly quote; use a straight \"");
        return Diagnostic::error(span, format!("this is not valid {format}: {message}")).help(help);
    }
    let end = start + text[start..].chars().next().map_or(0, char::len_utf8);
    Diagnostic::error(start..end, format!("this is not valid {format}: {message}"))
}

struct Seed<'a, 't> {
    landmarks: &'a mut Landmarks<'t>,
    format: Format,
}

impl<'t> Seed<'_, 't> {
    fn inner(&mut self) -> Seed<'_, 't> {
        Seed { landmarks: self.landmarks, format: self.format }
    }

    fn leaf<E>(self, data: Data) -> Result<Tree, E> {
        Ok(Tree { data, span: self.landmarks.value().0 })
    }
}

impl<'de> DeserializeSeed<'de> for Seed<'_, '_> {
    type Value = Tree;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Tree, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Seed<'_, '_> {
    type Value = Tree;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("a string, number, list or fields")
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Tree, E> {
        self.leaf(Data::Flag(flag))
    }

    fn visit_u64<E>(self, count: u64) -> Result<Tree, E> {
        self.leaf(Data::Count(count))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Tree, E> {
        self.leaf(number.try_into().map_or(Data::Other("a negative number"), Data::Count))
    }

    fn visit_f64<E>(self, _: f64) -> Result<Tree, E> {
        self.leaf(Data::Other("a float"))
    }

    fn visit_char<E>(self, _: char) -> Result<Tree, E> {
        self.leaf(Data::Other("a character in single quotes"))
    }

    fn visit_str<E>(self, value: &str) -> Result<Tree, E> {
        let span = self.landmarks.next();
        Ok(Tree { data: Data::Text(Text { value: value.into(), span: span.clone() }), span })
    }

    fn visit_none<E>(self) -> Result<Tree, E> {
        self.leaf(Data::Null)
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<Tree, D::Error> {
        self.deserialize(deserializer)
    }

    /// RON gives this for `()`, and also for any bare word.
    fn visit_unit<E>(self) -> Result<Tree, E> {
        let data = match self.format {
            Format::Json => Data::Null,
            Format::Ron if self.landmarks.value().1 => Data::Map(Vec::new()),
            Format::Ron => Data::Other("a word without quotes"),
        };
        self.leaf(data)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut access: A) -> Result<Tree, A::Error> {
        let (span, mut items) = (self.landmarks.value().0, Vec::new());
        while let Some(item) = access.next_element_seed(self.inner())? {
            items.push(item);
        }
        Ok(Tree { data: Data::List(items), span })
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut access: A) -> Result<Tree, A::Error> {
        let (span, mut entries) = (self.landmarks.value().0, Vec::<(Text, Tree)>::new());
        while let Some(key) = access.next_key_seed(self.inner())? {
            let Data::Text(key) = key.data else { return Err(de::Error::custom("a key must be in double quotes")) };
            entries.push((key, access.next_value_seed(self.inner())?));
        }
        let span = entries.first().map_or(span, |(key, _)| key.span.clone());
        Ok(Tree { data: Data::Map(entries), span })
    }
}
