//! The tokens of terms, patterns and expressions.

use crate::error::ParseError;
use crate::terms::print::identifier_length;
use alloc::borrow::Cow;
use alloc::format;
use alloc::string::String;
use core::ops::Range;

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'a> {
    Name(&'a str),
    QuotedName(Cow<'a, str>),
    Variable(&'a str),
    /// The digits alone: a minus sign is a mark.
    Int(u64),
    Float(f64),
    Str(Cow<'a, str>),
    Mark(&'static str),
    End,
}

const MARKS: [&str; 27] = [
    "==", "!=", "<=", ">=", "&&", "||", "(", ")", ",", "-", ":", "[", "]", "{", "}", "|", "@", "!", "*", "+", "?", "=",
    "<", ">", "/", "%", "_",
];

/// Holds one token of lookahead.
#[derive(Clone)]
pub struct Lexer<'a> {
    text: &'a str,
    pub token: Token<'a>,
    pub span: Range<usize>,
    /// Where the token before this one ended.
    pub previous_end: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Result<Self, ParseError> {
        let mut lexer = Self { text, token: Token::End, span: 0..0, previous_end: 0 };
        lexer.advance()?;
        Ok(lexer)
    }

    /// Moves on, and gives the token that was current.
    pub fn advance(&mut self) -> Result<Token<'a>, ParseError> {
        let mut rest = self.text[self.span.end..].trim_start();
        while rest.starts_with('#') {
            rest = rest[rest.find('\n').unwrap_or(rest.len())..].trim_start();
        }
        let start = self.text.len() - rest.len();
        let (token, length) = scan(rest)
            .map_err(|error| ParseError::new(start + error.span.start..start + error.span.end, error.message))?;
        self.previous_end = self.span.end;
        self.span = if token == Token::End { self.span.end..self.span.end } else { start..start + length };
        Ok(core::mem::replace(&mut self.token, token))
    }

    pub fn at(&self, mark: &str) -> bool {
        matches!(self.token, Token::Mark(current) if current == mark)
    }

    pub fn is_followed_by(&self, character: char) -> bool {
        self.text[self.span.end..].starts_with(character)
    }

    pub fn eat(&mut self, mark: &str) -> Result<bool, ParseError> {
        Ok(self.at(mark) && self.advance().map(|_| true)?)
    }

    pub fn expect(&mut self, mark: &str) -> Result<(), ParseError> {
        if self.eat(mark)? { Ok(()) } else { Err(self.unexpected(&format!("`{mark}`"))) }
    }

    /// After an element of a list: takes its comma, unless `close` follows.
    pub fn separator(&mut self, close: &str) -> Result<(), ParseError> {
        if self.at(close) || self.eat(",")? { Ok(()) } else { Err(self.unexpected(&format!("`,` or `{close}`"))) }
    }

    pub fn finish(&self) -> Result<(), ParseError> {
        if self.token == Token::End { Ok(()) } else { Err(self.unexpected("the end")) }
    }

    /// Takes a name, quoted or not, if one comes next.
    pub fn name(&mut self) -> Result<Option<Cow<'a, str>>, ParseError> {
        let name = match &self.token {
            Token::Name(name) => Cow::Borrowed(*name),
            Token::QuotedName(name) => name.clone(),
            _ => return Ok(None),
        };
        self.advance().map(|_| Some(name))
    }

    /// Takes a number with its sign, if one comes next.
    pub fn number(&mut self) -> Result<Option<crate::terms::Node<'static>>, ParseError> {
        let mut ahead = self.clone();
        let negative = ahead.eat("-")?;
        let number = match ahead.token {
            Token::Int(digits) => i64::try_from(if negative { -i128::from(digits) } else { digits.into() })
                .map(crate::terms::Node::Int)
                .map_err(|_| ParseError::new(self.span.start..ahead.span.end, INTEGER_TOO_LARGE))?,
            Token::Float(value) => crate::terms::Node::Float(if negative { -value } else { value }),
            _ => return Ok(None),
        };
        ahead.advance()?;
        *self = ahead;
        Ok(Some(number))
    }

    pub fn unexpected(&self, wanted: &str) -> ParseError {
        let found: String = self.text[self.span.clone()].chars().take(40).collect();
        let found = if self.token == Token::End { "the end".into() } else { format!("`{found}`") };
        ParseError::new(self.span.clone(), format!("expected {wanted}, found {found}"))
    }
}

const INTEGER_TOO_LARGE: &str = "this integer does not fit in 64 bits";

fn scan(text: &str) -> Result<(Token<'_>, usize), ParseError> {
    let Some(first) = text.chars().next() else { return Ok((Token::End, 0)) };
    let length = identifier_length(text);
    if length > 0 && &text[..length] != "_" {
        return Ok((Token::Name(&text[..length]), length));
    }
    match first {
        '0'..='9' => scan_number(text),
        '"' => scan_quoted(text, first).map(|(text, length)| (Token::Str(text), length)),
        '\'' => scan_quoted(text, first).map(|(text, length)| (Token::QuotedName(text), length)),
        '?' if identifier_length(&text[1..]) > 0 => {
            let length = 1 + identifier_length(&text[1..]);
            Ok((Token::Variable(&text[1..length]), length))
        }
        _ => match MARKS.iter().find(|&mark| text.starts_with(mark)) {
            Some(mark) => Ok((Token::Mark(mark), mark.len())),
            None if "‘’‚“”„".contains(first) => {
                Err(ParseError::new(0..first.len_utf8(), format!("{first} is a curly quote; use a straight ' or \"")))
            }
            None => {
                let message = format!("unexpected character {first:?} (U+{:04X})", u32::from(first));
                Err(ParseError::new(0..first.len_utf8(), message))
            }
        },
    }
}

fn scan_number(text: &str) -> Result<(Token<'_>, usize), ParseError> {
    let digits = |from: usize| text.bytes().skip(from).take_while(u8::is_ascii_digit).count();
    let whole = digits(0);
    let mut end = whole;
    if text[end..].starts_with('.') && digits(end + 1) > 0 {
        end += 1 + digits(end + 1);
    }
    if text[end..].starts_with(['e', 'E']) {
        let exponent = end + 1 + usize::from(text[end + 1..].starts_with(['+', '-']));
        if digits(exponent) > 0 {
            end = exponent + digits(exponent);
        }
    }
    let token = if end == whole {
        text[..end].parse().map(Token::Int).map_err(|_| INTEGER_TOO_LARGE)
    } else {
        let value = text[..end].parse().ok().filter(|value: &f64| value.is_finite());
        value.map(Token::Float).ok_or("this float is too large")
    };
    token.map(|token| (token, end)).map_err(|message| ParseError::new(0..end, message))
}

fn scan_quoted(text: &str, quote: char) -> Result<(Cow<'_, str>, usize), ParseError> {
    let (mut contents, mut at) = (String::new(), 1);
    while let Some(offset) = text[at..].find([quote, '\\']) {
        let (plain, stop) = (&text[at..at + offset], at + offset);
        if text[stop..].starts_with(quote) {
            return Ok((if at == 1 { Cow::Borrowed(plain) } else { Cow::Owned(contents + plain) }, stop + 1));
        }
        let Some((character, length)) = unescape(&text[stop + 1..]) else {
            let end = stop + 1 + text[stop + 1..].chars().next().map_or(0, char::len_utf8);
            return Err(ParseError::new(stop..end, r#"unknown escape; the escapes are \\ \' \" \n \r \t and \u{hex}"#));
        };
        contents.push_str(plain);
        contents.push(character);
        at = stop + 1 + length;
    }
    Err(ParseError::new(0..1, format!("this {quote} is never closed")))
}

fn unescape(text: &str) -> Option<(char, usize)> {
    match text.chars().next()? {
        'n' => Some(('\n', 1)),
        'r' => Some(('\r', 1)),
        't' => Some(('\t', 1)),
        plain @ ('\\' | '\'' | '"') => Some((plain, 1)),
        _ => {
            let (hex, _) = text.strip_prefix("u{")?.split_once('}')?;
            let code = u32::from_str_radix(hex, 16).ok().filter(|_| !hex.starts_with('+'))?;
            Some((char::from_u32(code)?, hex.len() + 3))
        }
    }
}
