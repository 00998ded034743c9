//! The errors that the runtime gives: of searching and rewriting, and of parsing.
//!
//! May use: nothing.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

/// Why a search or a rewrite stopped without its result.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The bound given to [`Matcher::set_work_limit`](crate::Matcher::set_work_limit) was reached.
    #[non_exhaustive]
    WorkLimit {
        /// The bound.
        limit: u64,
        /// When rewriting, the names of the rules that fired last, oldest first.
        last_rules: Vec<String>,
    },
    /// The bound given to [`Matcher::set_step_limit`](crate::Matcher::set_step_limit) was reached.
    #[non_exhaustive]
    StepLimit {
        /// The bound.
        limit: u64,
        /// The names of the rules that fired last, oldest first.
        last_rules: Vec<String>,
    },
    /// The terms follow other declarations than the patterns do.
    ForeignSignature,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::WorkLimit { limit, last_rules } => write_limit_reached(f, "work", *limit, last_rules),
            Self::StepLimit { limit, last_rules } => write_limit_reached(f, "step", *limit, last_rules),
            Self::ForeignSignature => f.write_str("the terms and the patterns have different declarations"),
        }
    }
}

/// Writes the message for a limit. It names the last rules, since they most often show a cycle.
fn write_limit_reached(f: &mut fmt::Formatter<'_>, kind: &str, limit: u64, last_rules: &[String]) -> fmt::Result {
    write!(f, "the {kind} limit of {limit} was reached")?;
    for (index, rule) in last_rules.iter().enumerate() {
        let separator = if index == 0 { "; the last rules to fire were " } else { ", " };
        write!(f, "{separator}{rule:?}")?;
    }
    Ok(())
}

impl core::error::Error for Error {}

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
