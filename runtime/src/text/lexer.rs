//! The tokens of terms, patterns and expressions, and the cursor that parsers move over them.

use super::scan::{INTEGER_TOO_LARGE, scan_token};
use crate::text::ParseError;
use alloc::borrow::Cow;
use alloc::format;
use alloc::string::String;
use core::ops::Range;
use matcher_core::Node;

/// An error message quotes at most this many characters of a token.
const MAX_QUOTED_CHARS: usize = 40;

/// One token. Its text is borrowed unless it had escapes.
#[derive(Clone, Debug, PartialEq)]
pub enum Token<'a> {
    /// An identifier other than `_`.
    Name(&'a str),
    /// The contents of single quotes.
    QuotedName(Cow<'a, str>),
    /// The `x` of `?x`.
    Variable(&'a str),
    /// The digits alone: a minus sign is a mark.
    Int(u64),
    /// A hexadecimal or binary integer, whose bits are read as two's complement.
    Bits(u64),
    /// A float without its sign.
    Float(f64),
    /// The contents of double quotes.
    Str(Cow<'a, str>),
    /// An operator or a punctuation mark.
    Mark(&'static str),
    /// The end of the text.
    End,
}

/// A cursor over the tokens of a text, with one token of lookahead. To look further ahead, clone it.
#[derive(Clone)]
pub struct Lexer<'a> {
    text: &'a str,
    /// The current token, which the parser has not taken yet.
    pub token: Token<'a>,
    /// The bytes of the current token.
    pub span: Range<usize>,
    /// Where the token before this one ended.
    pub previous_end: usize,
}

impl<'a> Lexer<'a> {
    /// A lexer at the first token of `text`.
    pub fn new(text: &'a str) -> Result<Self, ParseError> {
        let mut lexer = Self { text, token: Token::End, span: 0..0, previous_end: 0 };
        lexer.advance()?;
        Ok(lexer)
    }

    /// Moves on, and gives the token that was current.
    pub fn advance(&mut self) -> Result<Token<'a>, ParseError> {
        let previous_end = self.span.end;
        let rest = skip_space_and_comments(&self.text[previous_end..]);
        let start = self.text.len() - rest.len();
        let next = scan_token(rest).map_err(|error| shift_error(error, start))?;
        self.previous_end = previous_end;
        // The end stands right after the last token, so that an error there does not point past a trailing comment.
        self.span = if next.value == Token::End { previous_end..previous_end } else { start..start + next.length };
        Ok(core::mem::replace(&mut self.token, next.value))
    }

    /// Whether the current token is this mark.
    pub fn at(&self, mark: &str) -> bool {
        matches!(self.token, Token::Mark(current) if current == mark)
    }

    /// Whether this character comes right after the current token, with no space between.
    pub fn is_followed_by(&self, character: char) -> bool {
        self.text[self.span.end..].starts_with(character)
    }

    /// Takes this mark if it comes next, and tells whether it did.
    pub fn eat(&mut self, mark: &str) -> Result<bool, ParseError> {
        if !self.at(mark) {
            return Ok(false);
        }
        self.advance()?;
        Ok(true)
    }

    /// Takes this mark, which must come next.
    pub fn expect(&mut self, mark: &str) -> Result<(), ParseError> {
        if self.eat(mark)? { Ok(()) } else { Err(self.unexpected(&format!("`{mark}`"))) }
    }

    /// Takes the comma after an element of a list, unless the mark `close` comes next.
    pub fn separator(&mut self, close: &str) -> Result<(), ParseError> {
        if self.at(close) || self.eat(",")? { Ok(()) } else { Err(self.unexpected(&format!("`,` or `{close}`"))) }
    }

    /// Checks that no token is left.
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
        self.advance()?;
        Ok(Some(name))
    }

    /// Takes a number with its sign, if one comes next.
    pub fn number(&mut self) -> Result<Option<Node<'static>>, ParseError> {
        // A minus sign with no number after it must be left for the caller, so a copy reads ahead.
        let mut ahead = self.clone();
        let is_negative = ahead.eat("-")?;
        let number = match ahead.token {
            Token::Int(digits) => {
                let signed = if is_negative { -i128::from(digits) } else { i128::from(digits) };
                let Ok(value) = i64::try_from(signed) else {
                    let message = if is_negative { INTEGER_TOO_LARGE.into() } else { only_fits_unsigned(digits) };
                    return Err(ParseError::new(self.span.start..ahead.span.end, message));
                };
                Node::Int(value)
            }
            Token::Bits(bits) => Node::Int(if is_negative { bits.wrapping_neg() } else { bits } as i64),
            Token::Float(value) => Node::Float(if is_negative { -value } else { value }),
            _ => return Ok(None),
        };
        ahead.advance()?;
        *self = ahead;
        Ok(Some(number))
    }

    /// The error for finding the current token where `wanted` should be.
    pub fn unexpected(&self, wanted: &str) -> ParseError {
        let found = if self.token == Token::End {
            String::from("the end")
        } else {
            let excerpt: String = self.text[self.span.clone()].chars().take(MAX_QUOTED_CHARS).collect();
            format!("`{excerpt}`")
        };
        ParseError::new(self.span.clone(), format!("expected {wanted}, found {found}"))
    }
}

/// The message for an integer from 2^63 up to 2^64, which is most often a mask of bits.
fn only_fits_unsigned(value: u64) -> String {
    let cause = "this integer fits in 64 bits only unsigned, but integers are signed";
    format!("{cause}; the same bits are {}, or {value:#x}", value as i64)
}

/// The text from its first token on. A comment runs from `#` to the end of its line.
fn skip_space_and_comments(text: &str) -> &str {
    let mut rest = text.trim_start();
    while rest.starts_with('#') {
        let line_end = rest.find('\n').unwrap_or(rest.len());
        rest = rest[line_end..].trim_start();
    }
    rest
}

/// Makes an error's span count from the start of the whole text, given where its token starts.
fn shift_error(error: ParseError, token_start: usize) -> ParseError {
    ParseError::new(token_start + error.span.start..token_start + error.span.end, error.message)
}
