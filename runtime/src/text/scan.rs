//! Reads one token from the start of a text. The spans of errors count from that start.

use super::lexer::Token;
use crate::text::ParseError;
use alloc::borrow::Cow;
use alloc::format;
use alloc::string::String;
use core::num::IntErrorKind;
use matcher_core::internal::identifier::{continues_identifier, identifier_length};
use matcher_core::internal::print::write_name;

/// The first that fits is taken, so `==` comes before `=`.
const MARKS: [&str; 31] = [
    "==", "!=", "<=", ">=", "&&", "||", "<<", ">>", "&", "^", "(", ")", ",", "-", ":", "[", "]", "{", "}", "|", "@",
    "!", "*", "+", "?", "=", "<", ">", "/", "%", "_",
];

/// Word processors put these in place of straight quotes.
const CURLY_QUOTES: &str = "‘’‚“”„";

pub const INTEGER_TOO_LARGE: &str = "this integer does not fit in 64 bits";
const UNKNOWN_ESCAPE: &str = r#"unknown escape; the escapes are \\ \' \" \n \r \t and \u{hex}"#;

/// Something that was read from the start of a text.
pub struct Scanned<T> {
    pub value: T,
    /// How many bytes it took.
    pub length: usize,
}

/// Reads the token that `text` starts with. The caller has skipped spaces and comments.
pub fn scan_token(text: &str) -> Result<Scanned<Token<'_>>, ParseError> {
    let Some(first) = text.chars().next() else { return Ok(Scanned { value: Token::End, length: 0 }) };
    let name = &text[..identifier_length(text)];
    if !name.is_empty() && name != "_" {
        check_end_of_name(text, name.len())?;
        return Ok(Scanned { value: Token::Name(name), length: name.len() });
    }
    match first {
        '0' if text.starts_with("0x") => scan_bits(text, 16),
        '0' if text.starts_with("0b") => scan_bits(text, 2),
        '0'..='9' => scan_number(text),
        '"' | '\'' => {
            let Scanned { value: contents, length } = scan_quoted(text, first)?;
            let token = if first == '"' { Token::Str(contents) } else { Token::QuotedName(contents) };
            Ok(Scanned { value: token, length })
        }
        '?' if identifier_length(&text[1..]) > 0 => {
            let length = 1 + identifier_length(&text[1..]);
            check_end_of_name(text, length)?;
            Ok(Scanned { value: Token::Variable(&text[1..length]), length })
        }
        _ => match MARKS.iter().find(|&mark| text.starts_with(mark)) {
            Some(mark) => Ok(Scanned { value: Token::Mark(mark), length: mark.len() }),
            None => Err(unexpected_character(first)),
        },
    }
}

/// Whether people write the character in names although no identifier has it, as in `x'`, `x′`, `x₁` and `x²`.
fn is_decoration(character: char) -> bool {
    matches!(character, '\'' | '′' | '″') || character.is_numeric()
}

/// Refuses a name or a variable of `length` bytes that goes on with a decoration, and says how to write it.
fn check_end_of_name(text: &str, length: usize) -> Result<(), ParseError> {
    let Some(decoration) = text[length..].chars().next().filter(|&next| is_decoration(next)) else { return Ok(()) };
    let rest = text[length..].trim_start_matches(|next| is_decoration(next) || continues_identifier(next));
    let word = &text[..text.len() - rest.len()];
    let message = if word.starts_with('?') {
        format!("a variable's name cannot contain `{decoration}` or be quoted; use letters, digits and `_`")
    } else {
        let mut quoted = String::new();
        write_name(&mut quoted, word);
        format!("a name that contains `{decoration}` needs single quotes: write {quoted}")
    };
    Err(ParseError::new(0..word.len(), message))
}

fn unexpected_character(character: char) -> ParseError {
    let message = if CURLY_QUOTES.contains(character) {
        format!("{character} is a curly quote; use a straight ' or \"")
    } else {
        let is_visible = character.escape_debug().len() == 1;
        let advice = match character {
            '.' => "; a float needs a digit on each side of it, and a name that contains it needs single quotes",
            _ if is_visible => "; a name that contains it needs single quotes",
            _ => "",
        };
        format!("unexpected character {character:?} (U+{:04X}){advice}", u32::from(character))
    };
    ParseError::new(0..character.len_utf8(), message)
}

/// Reads a hexadecimal or binary integer, whose digits follow a prefix of two characters.
fn scan_bits(text: &str, radix: u32) -> Result<Scanned<Token<'_>>, ParseError> {
    let length = text.find(|character| !continues_identifier(character)).unwrap_or(text.len());
    let digits = text[2..length].replace('_', "");
    match u64::from_str_radix(&digits, radix) {
        Ok(bits) => Ok(Scanned { value: Token::Bits(bits), length }),
        Err(error) if *error.kind() == IntErrorKind::PosOverflow => Err(ParseError::new(0..length, INTEGER_TOO_LARGE)),
        Err(_) if radix == 2 => Err(ParseError::new(0..length, "`0b` must be followed by the digits 0 and 1")),
        Err(_) => Err(ParseError::new(0..length, "`0x` must be followed by hexadecimal digits")),
    }
}

/// Reads an integer, or a float if a fraction or an exponent follows the first digits.
fn scan_number(text: &str) -> Result<Scanned<Token<'_>>, ParseError> {
    let digits_at = |start: usize| text.bytes().skip(start).take_while(u8::is_ascii_digit).count();
    let integer_length = digits_at(0);
    if text[integer_length..].starts_with('_') {
        return scan_grouped_integer(text);
    }
    let mut length = integer_length;
    if text[length..].starts_with('.') && digits_at(length + 1) > 0 {
        length += 1 + digits_at(length + 1);
    }
    if text[length..].starts_with(['e', 'E']) {
        let has_sign = text[length + 1..].starts_with(['+', '-']);
        let exponent_start = length + 1 + usize::from(has_sign);
        if digits_at(exponent_start) > 0 {
            length = exponent_start + digits_at(exponent_start);
        }
    }
    let literal = &text[..length];
    let token = if length == integer_length {
        match literal.parse() {
            Ok(value) => Token::Int(value),
            Err(_) => return Err(ParseError::new(0..length, INTEGER_TOO_LARGE)),
        }
    } else {
        match literal.parse::<f64>() {
            Ok(value) if value.is_finite() => Token::Float(value),
            _ => return Err(ParseError::new(0..length, "this float is too large")),
        }
    };
    Ok(Scanned { value: token, length })
}

/// Reads an integer with underscores among its digits.
fn scan_grouped_integer(text: &str) -> Result<Scanned<Token<'_>>, ParseError> {
    let length = text.bytes().take_while(|&byte| byte.is_ascii_digit() || byte == b'_').count();
    if text[length..].starts_with('.') {
        return Err(ParseError::new(0..length, "a float is written without underscores"));
    }
    match text[..length].replace('_', "").parse() {
        Ok(value) => Ok(Scanned { value: Token::Int(value), length }),
        Err(_) => Err(ParseError::new(0..length, INTEGER_TOO_LARGE)),
    }
}

/// Reads from an opening `quote` to its closing one, and gives what is between them with its escapes resolved.
fn scan_quoted(text: &str, quote: char) -> Result<Scanned<Cow<'_, str>>, ParseError> {
    // The contents up to and including the last escape. It stays empty if there is none.
    let mut unescaped = String::new();
    let mut plain_start = 1;
    while let Some(plain_length) = text[plain_start..].find([quote, '\\']) {
        let plain_end = plain_start + plain_length;
        let plain = &text[plain_start..plain_end];
        if text[plain_end..].starts_with(quote) {
            let contents = if unescaped.is_empty() { Cow::Borrowed(plain) } else { Cow::Owned(unescaped + plain) };
            return Ok(Scanned { value: contents, length: plain_end + 1 });
        }
        let after_backslash = &text[plain_end + 1..];
        let Some(escape) = scan_escape(after_backslash) else {
            let letter_length = after_backslash.chars().next().map_or(0, char::len_utf8);
            return Err(ParseError::new(plain_end..plain_end + 1 + letter_length, UNKNOWN_ESCAPE));
        };
        unescaped.push_str(plain);
        unescaped.push(escape.value);
        plain_start = plain_end + 1 + escape.length;
    }
    Err(ParseError::new(0..1, format!("this {quote} is never closed")))
}

/// Reads what follows a backslash, and gives the character that it stands for.
fn scan_escape(text: &str) -> Option<Scanned<char>> {
    let character = match text.chars().next()? {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        itself @ ('\\' | '\'' | '"') => itself,
        _ => return scan_unicode_escape(text),
    };
    Some(Scanned { value: character, length: 1 })
}

/// Reads `u{hex}`.
fn scan_unicode_escape(text: &str) -> Option<Scanned<char>> {
    let (hex, _) = text.strip_prefix("u{")?.split_once('}')?;
    // `from_str_radix` would accept a sign.
    if hex.starts_with('+') {
        return None;
    }
    let code = u32::from_str_radix(hex, 16).ok()?;
    Some(Scanned { value: char::from_u32(code)?, length: "u{}".len() + hex.len() })
}
