//! The error that reading a text gives.

use alloc::string::String;
use core::fmt;
use core::ops::Range;

/// Why a text is not a term or a declaration.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParseError {
    /// The bytes of the text that are at fault.
    pub span: Range<usize>,
    /// The cause.
    pub message: String,
}

impl ParseError {
    /// The parsers of the generator make these errors too.
    #[doc(hidden)]
    pub fn new(span: Range<usize>, message: impl Into<String>) -> Self {
        Self { span, message: message.into() }
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} (at byte {})", self.message, self.span.start)
    }
}

impl core::error::Error for ParseError {}
