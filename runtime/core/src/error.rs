//! The errors of searching, and those of rewriting, since `matcher-rt` gives the same type.
//!
//! May use: nothing.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

/// Why a search or a rewrite stopped without its result.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The bound given to [`Matcher::set_work_limit`](crate::Matcher::set_work_limit) was reached.
    #[non_exhaustive]
    WorkLimit {
        /// The bound.
        limit: u64,
        /// The name of the pattern that used most of the work, as far as sampling can tell.
        pattern: Option<String>,
        /// When rewriting, the names of the rules that fired last, oldest first.
        last_rules: Vec<String>,
        /// If a term was seen to come back in its own derivation, the names of the rules that led from it to itself.
        cycle: Vec<String>,
    },
    /// The bound given to `matcher_rt::Matcher::set_step_limit` was reached.
    #[non_exhaustive]
    StepLimit {
        /// The bound.
        limit: u64,
        /// The names of the rules that fired last, oldest first.
        last_rules: Vec<String>,
        /// If a term was seen to come back in its own derivation, the names of the rules that led from it to itself.
        cycle: Vec<String>,
    },
    /// The terms follow other declarations than the patterns do.
    ForeignSignature,
    /// The bound given to `matcher_rt::Matcher::set_size_limit` was reached.
    #[non_exhaustive]
    SizeLimit {
        /// The bound.
        limit: u64,
        /// The names of the rules that fired last, oldest first.
        last_rules: Vec<String>,
        /// If a term was seen to come back in its own derivation, the names of the rules that led from it to itself.
        cycle: Vec<String>,
    },
    /// The subject is not in the normal form that [`Terms`](crate::Terms) asks for. Only debug builds check that.
    #[non_exhaustive]
    NotNormal {
        /// The name of the head of the application that is at fault.
        head: String,
        /// What is wrong with that application.
        cause: &'static str,
    },
    /// The result of rewriting a `matcher_rt::Tree` has a part that your types cannot hold.
    #[non_exhaustive]
    CannotHold {
        /// The text of that part, or of its head if it is large.
        term: String,
        /// The name of the rule that made it, or that put it in its place.
        rule: Option<String>,
        /// The name of the type that its place has, if the tree is a derived one.
        expected: Option<&'static str>,
    },
    /// The set and a `matcher_rt::Tree` do not fit together.
    #[non_exhaustive]
    TreeMismatch {
        /// How they differ, and what to do.
        cause: String,
    },
}

// Another crate cannot write a variant that is not exhaustive, so `matcher-rt` calls these.
#[doc(hidden)]
impl Error {
    pub fn work_limit(limit: u64, pattern: Option<String>, last_rules: Vec<String>, cycle: Vec<String>) -> Self {
        Self::WorkLimit { limit, pattern, last_rules, cycle }
    }

    pub fn step_limit(limit: u64, last_rules: Vec<String>, cycle: Vec<String>) -> Self {
        Self::StepLimit { limit, last_rules, cycle }
    }

    pub fn size_limit(limit: u64, last_rules: Vec<String>, cycle: Vec<String>) -> Self {
        Self::SizeLimit { limit, last_rules, cycle }
    }

    pub fn cannot_hold(term: String, rule: Option<String>, expected: Option<&'static str>) -> Self {
        Self::CannotHold { term, rule, expected }
    }

    pub fn tree_mismatch(cause: String) -> Self {
        Self::TreeMismatch { cause }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::WorkLimit { limit, pattern, last_rules, cycle } => {
                write!(f, "the work limit of {limit} was reached")?;
                if let Some(pattern) = pattern {
                    write!(f, ", mostly by the pattern {pattern:?}")?;
                }
                write_rules(f, last_rules, cycle)
            }
            Self::StepLimit { limit, last_rules, cycle } => {
                write!(f, "the step limit of {limit} was reached")?;
                write_rules(f, last_rules, cycle)
            }
            Self::SizeLimit { limit, last_rules, cycle } => {
                write!(f, "the size limit of {limit} was reached")?;
                write_rules(f, last_rules, cycle)
            }
            Self::CannotHold { term, rule, expected } => {
                f.write_str("the tree's type")?;
                expected.iter().try_for_each(|expected| write!(f, " `{expected}`"))?;
                write!(f, " cannot hold the term {term}")?;
                rule.iter().try_for_each(|rule| write!(f, ", which the rule {rule:?} has put there"))
            }
            Self::TreeMismatch { cause } => f.write_str(cause),
            Self::ForeignSignature => f.write_str("the terms and the patterns have different declarations"),
            Self::NotNormal { head, cause } => write!(f, "the subject is not in normal form: {head:?} {cause}"),
        }
    }
}

/// Names each rule of the cycle once or, if none is known, each of the last rules.
fn write_rules(f: &mut fmt::Formatter<'_>, last_rules: &[String], cycle: &[String]) -> fmt::Result {
    let rules = if cycle.is_empty() { last_rules } else { cycle };
    let Some(first) = rules.first() else { return Ok(()) };
    let introduction = match (cycle.is_empty(), rules.iter().all(|rule| rule == first)) {
        (true, true) => "the last rule to fire was",
        (true, false) => "the last rules to fire were",
        (false, true) => "a term came back through the rule",
        (false, false) => "a term came back through the rules",
    };
    write!(f, "; {introduction} {first:?}")?;
    for (index, rule) in rules.iter().enumerate().skip(1) {
        if !rules[..index].contains(rule) {
            write!(f, ", {rule:?}")?;
        }
    }
    f.write_str(if cycle.is_empty() { "" } else { ", which may loop" })
}

impl core::error::Error for Error {}
