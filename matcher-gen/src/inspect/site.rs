//! Finds where a part of a guard or a replacement is written, so that a message can underline and quote it.
//!
//! A checked expression does not know its place. But it has the shape of its syntax tree, so the text is parsed again,
//! and both trees are walked side by side.

use crate::model::display;
use crate::model::expression::{Condition, Conjunct, Expression};
use crate::model::set::Entry;
use crate::syntax::diagnostic::Span;
use crate::syntax::parse::{self, Form, Syntax};
use crate::syntax::set_file::Text;
use crate::syntax::source::Source;

/// A quotation is cut off after this many characters.
const QUOTED_CHARACTERS: usize = 60;

/// A condition or an expression. Equal ones may stand in several places, so a part is known by its address.
#[derive(Clone, Copy)]
pub enum Part<'e> {
    Condition(&'e Condition),
    Expression(&'e Expression),
}

impl<'e> Part<'e> {
    fn is(self, other: Part<'_>) -> bool {
        match (self, other) {
            (Part::Condition(left), Part::Condition(right)) => std::ptr::eq(left, right),
            (Part::Expression(left), Part::Expression(right)) => std::ptr::eq(left, right),
            _ => false,
        }
    }

    fn children(self) -> Vec<Self> {
        match self {
            Part::Condition(condition) => {
                let conditions = condition.children().iter().map(Part::Condition);
                conditions.chain(condition.operands().iter().map(Part::Expression)).collect()
            }
            Part::Expression(expression) => {
                let part = |child: &'e Expression| child.truth().map_or(Part::Expression(child), Part::Condition);
                expression.children().iter().map(part).collect()
            }
        }
    }
}

/// One conjunct of a guard, or a replacement, with the text that it came from.
#[derive(Clone)]
pub struct Site<'e> {
    root: Part<'e>,
    text: &'e Text,
    /// Where the root stands in the text.
    origin: Span,
}

impl<'e> Site<'e> {
    pub fn conjunct(entry: &'e Entry, conjunct: &'e Conjunct) -> Self {
        let text = entry.guard_text.as_ref().unwrap_or(&entry.pattern_text);
        Self { root: Part::Condition(&conjunct.condition), text, origin: conjunct.origin.0.clone() }
    }

    pub fn replacement(entry: &'e Entry, replacement: &'e Expression) -> Self {
        let text = entry.replacement_text.as_ref().unwrap_or(&entry.pattern_text);
        Self { root: Part::Expression(replacement), text, origin: 0..text.code().len() }
    }

    /// Where the part stands in the set's file.
    pub fn span(&self, file: &Source, part: Part<'_>) -> Span {
        self.text.locate(&file.text, self.span_in_text(part))
    }

    /// The part as it was written but with definitions spelt out, on one line and in backticks.
    pub fn quote(&self, part: Part<'_>) -> String {
        let written = display::one_line(&self.text.code()[self.span_in_text(part)]);
        match written.char_indices().nth(QUOTED_CHARACTERS) {
            Some((cut, _)) => format!("`{}...`", &written[..cut]),
            None => format!("`{written}`"),
        }
    }

    /// If the part cannot be found, the whole site stands in for it.
    fn span_in_text(&self, part: Part<'_>) -> Span {
        self.find(part).unwrap_or(self.origin.clone())
    }

    fn find(&self, wanted: Part<'_>) -> Option<Span> {
        let whole = parse::expression(self.text.code()).ok()?;
        let mut pending = vec![(self.root, self.root_syntax(&whole)?)];
        while let Some((part, syntax)) = pending.pop() {
            if part.is(wanted) {
                return Some(syntax.span.clone());
            }
            match (part, &syntax.form) {
                // `a != b` was checked as `!(a == b)`, so two parts share its syntax.
                (Part::Condition(Condition::Not(equality)), Form::Binary(..)) => {
                    pending.push((Part::Condition(equality), syntax));
                }
                _ => pending.extend(part.children().into_iter().zip(children(syntax))),
            }
        }
        None
    }

    /// Goes down through the `&&`s of a guard to the conjunct. A replacement has none.
    fn root_syntax<'s>(&self, whole: &'s Syntax) -> Option<&'s Syntax> {
        let mut syntax = whole;
        while let Form::Logic("&&", operands) = &syntax.form {
            syntax = operands.iter().find(|operand| operand.span.end >= self.origin.end)?;
        }
        Some(syntax)
    }
}

fn children(syntax: &Syntax) -> Vec<&Syntax> {
    match &syntax.form {
        Form::Call(_, args) | Form::WildcardCall(_, args) | Form::Logic(_, args) | Form::Each(_, args) => {
            args.iter().collect()
        }
        Form::Context(_, inner) | Form::Not(inner) | Form::Matches(inner, _) => vec![inner],
        Form::Binary(_, left, right) => vec![left, right],
        _ => Vec::new(),
    }
}
