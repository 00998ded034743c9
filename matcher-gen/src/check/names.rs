//! Looks names up, and says what was probably meant when they are missing.

use super::Checker;
use crate::model::pattern::{Atom, Sort, Width};
use crate::syntax::diagnostic::{Diagnostic, Span, closest, counted};
use crate::syntax::parse::{Form, Name, Syntax};
use matcher_rt::{Class, Head, Property, Signature};

pub const BUILT_IN_CLASSES: [(&str, Sort); 4] =
    [("Int", Sort::Int), ("Float", Sort::Float), ("Str", Sort::Str), ("Symbol", Sort::Symbol)];
pub const BUILT_IN_FUNCTIONS: [&str; 5] = ["has", "is", "free_of", "len", "sum"];

fn find_sort(signature: &Signature, name: &str, span: &Span) -> Result<Sort, Diagnostic> {
    let built_in = BUILT_IN_CLASSES.iter().find(|(built_in, _)| *built_in == name).map(|(_, sort)| *sort);
    built_in.or_else(|| signature.class(name).map(Sort::Class)).ok_or_else(|| {
        let known = signature.classes().iter().map(|class| &*class.name).chain(BUILT_IN_CLASSES.map(|(name, _)| name));
        let error = Diagnostic::error(span.clone(), format!("the class `{name}` is not declared"));
        error.help("declare it under `classes` in the set").suggest(name, known)
    })
}

/// The class of a symbol, which is `None` for `Symbol`.
pub fn find_class(signature: &Signature, name: &str, span: &Span) -> Result<Option<Class>, Diagnostic> {
    match find_sort(signature, name, span)? {
        Sort::Class(class) => Ok(Some(class)),
        Sort::Symbol => Ok(None),
        _ => Err(Diagnostic::error(span.clone(), format!("a symbol cannot be of the class `{name}`"))),
    }
}

pub fn find_property(signature: &Signature, name: &str, span: &Span) -> Result<Property, Diagnostic> {
    signature.property(name).ok_or_else(|| {
        let error = Diagnostic::error(span.clone(), format!("the property `{name}` is not declared"));
        let known = signature.properties().iter().map(|property| &**property);
        error.help("declare it under `properties` in the set").suggest(name, known)
    })
}

/// How to write a wildcard of Mathematica or MatchPy, such as `x_`, `x__`, `x___` or `x_Matrix`.
fn respelled(name: &str, signature: &Signature) -> Option<String> {
    let (stem, rest) = name.split_at(name.find('_')?);
    let class = rest.trim_start_matches('_');
    let repeat = ["", "+", "*"].get(rest.len() - class.len() - 1)?;
    let class = match class {
        "" => String::new(),
        "Integer" => ":Int".into(),
        _ => find_sort(signature, class, &(0..0)).ok().map(|_| format!(":{class}"))?,
    };
    Some(format!("{}{stem}{class}{repeat}", if stem.is_empty() { '_' } else { '?' }))
}

impl Checker<'_> {
    pub(super) fn sort(&mut self, name: &str, span: &Span) -> Sort {
        self.parsed(find_sort(&self.set.signature, name, span)).unwrap_or(Sort::Symbol)
    }

    /// `others` are the names that are not operations but could have been meant.
    pub(super) fn head(&mut self, Name { text, span }: &Name, others: &[&str]) -> Option<Head> {
        let signature = &self.set.signature;
        let head = signature.head(text);
        if head.is_none() {
            let known = signature.operations().iter().map(|operation| &*operation.name).chain(others.iter().copied());
            let help = match respelled(text, signature) {
                Some(wildcard) => format!("a variable head is written `{wildcard}(...)` here"),
                None => "declare it under `operations`".into(),
            };
            let error = Diagnostic::error(span.clone(), format!("the operation `{text}` is not declared"));
            self.errors.push(error.help(help).suggest(text, known));
        }
        head
    }

    /// The atom, if the syntax is one.
    pub(super) fn atom(&mut self, syntax: &Syntax) -> Option<Atom> {
        Some(match &syntax.form {
            Form::Int(value) => Atom::Int(*value),
            Form::Float(value) => Atom::Float(value.to_bits()),
            Form::Str(text) => Atom::Str(text.clone()),
            Form::Symbol { name, is_quoted } => match self.set.signature.symbol_index(name) {
                Some(index) => Atom::Symbol(index as u32),
                None => {
                    if !is_quoted {
                        self.undeclared_symbol(name, &syntax.span);
                    }
                    Atom::UndeclaredSymbol(name.clone())
                }
            },
            _ => return None,
        })
    }

    fn undeclared_symbol(&mut self, name: &str, span: &Span) {
        let signature = &self.set.signature;
        let help = if let Some(wildcard) = respelled(name, signature) {
            format!("this wildcard is written `{wildcard}` here")
        } else if self.variables.iter().any(|variable| variable.name == name) {
            format!("did you mean `?{name}`?")
        } else if let Some(close) = closest(name, signature.symbols().iter().map(|symbol| &*symbol.name)) {
            format!("did you mean `{close}`, or the variable `?{name}`?")
        } else {
            format!("did you mean `?{name}`? For a symbol, declare it under `symbols` or write `'{name}'`")
        };
        self.error_with_help(span, format!("the symbol `{name}` is not declared"), help);
    }

    /// `can_take` tells whether the list can take exactly so many arguments, given that they are within `width`.
    pub(super) fn check_arity(&mut self, head: Head, span: &Span, width: Width, can_take: impl Fn(usize) -> bool) {
        let operation = &self.set.signature.operations()[head.0 as usize];
        let least = operation.min_arity;
        if width.most >= least && operation.max_arity.is_none_or(|arity| width.least <= arity && can_take(arity)) {
            return;
        }
        let given = match width {
            _ if width.is_fixed() => format!("has {}", width.least),
            Width { most, .. } if most < least => format!("has at most {most}"),
            Width { least: given, .. } if given > least => format!("has at least {given}"),
            _ => "never has that many".into(),
        };
        let bound = if operation.max_arity.is_some() { "" } else { "at least " };
        let wanted = counted(least, "argument");
        self.error(span, format!("`{}` takes {bound}{wanted}, but this list {given}", operation.name));
    }
}
