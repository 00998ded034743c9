//! Looks declared names up, and says what was probably meant when they are missing.

use super::Checker;
use crate::model::pattern::{Atom, Sort};
use crate::model::set::Hook;
use crate::syntax::diagnostic::{Diagnostic, Span, closest, hint};
use crate::syntax::parse::{Form, Name, Syntax};
use matcher_rt::{Class, Head, Property, Signature};

/// The classes that every set has.
const BUILT_IN_CLASSES: [(&str, Sort); 4] =
    [("Int", Sort::Int), ("Float", Sort::Float), ("Str", Sort::Str), ("Symbol", Sort::Symbol)];

/// Words that are literals in other languages, and ordinary symbols here. Letter case is ignored.
const FOREIGN_LITERALS: [&str; 7] = ["true", "false", "null", "nil", "none", "inf", "nan"];

pub(super) fn find_built_in_class(name: &str) -> Option<Sort> {
    BUILT_IN_CLASSES.into_iter().find(|&(built_in, _)| built_in == name).map(|(_, sort)| sort)
}

/// The built-in or declared class of this name.
fn lookup_sort(signature: &Signature, name: &str) -> Option<Sort> {
    // Unlike the other built-in classes, `Number` can be hidden by a declared one.
    find_built_in_class(name).or(signature.class(name).map(Sort::Class)).or((name == "Number").then_some(Sort::Number))
}

/// As [`lookup_sort`], with an error at `span` if there is no such class.
fn find_sort(signature: &Signature, name: &str, span: &Span) -> Result<Sort, Diagnostic> {
    lookup_sort(signature, name).ok_or_else(|| {
        let declared = signature.classes().iter().map(|class| &*class.name);
        let built_in = BUILT_IN_CLASSES.map(|(name, _)| name);
        Diagnostic::error(span.clone(), format!("the class `{name}` is not declared"))
            .help("declare it under `classes` in the set")
            .suggest(name, declared.chain(built_in).chain(["Number"]))
    })
}

/// The class that a declaration gives to a symbol. It is `None` for `Symbol`, to which every symbol belongs anyway.
pub(super) fn find_symbol_class(signature: &Signature, name: &str, span: &Span) -> Result<Option<Class>, Diagnostic> {
    match find_sort(signature, name, span)? {
        Sort::Class(class) => Ok(Some(class)),
        Sort::Symbol => Ok(None),
        _ => Err(Diagnostic::error(span.clone(), format!("a symbol cannot be of the class `{name}`"))),
    }
}

/// The declared property of this name, or an error at `span`.
pub(super) fn find_property(signature: &Signature, name: &str, span: &Span) -> Result<Property, Diagnostic> {
    signature.property(name).ok_or_else(|| {
        let declared = signature.properties().iter().map(|property| &**property);
        Diagnostic::error(span.clone(), format!("the property `{name}` is not declared"))
            .help("declare it under `properties` in the set")
            .suggest(name, declared)
    })
}

/// The index of the predicate or function of this name, among `hooks` that are sorted by name.
pub(super) fn find_hook(hooks: &[Hook], name: &Name) -> Option<usize> {
    hooks.binary_search_by(|hook| hook.name.cmp(&name.text)).ok()
}

/// Our spelling of `name`, if it looks like a wildcard of Mathematica or MatchPy.
///
/// `x_` is `?x`, `x__` is `?x+`, `x___` is `?x*`, and `x_Matrix` is `?x:Matrix`.
fn translate_mathematica_wildcard(name: &str, signature: &Signature) -> Option<String> {
    let (variable, suffix) = name.split_at(name.find('_')?);
    let class = suffix.trim_start_matches('_');
    let underscores = suffix.len() - class.len();
    let quantifier = match underscores {
        1 => "",
        2 => "+",
        3 => "*",
        _ => return None,
    };
    let constraint = match class {
        "" => String::new(),
        "Integer" => ":Int".into(),
        _ if lookup_sort(signature, class).is_some() => format!(":{class}"),
        _ => return None,
    };
    let sigil = if variable.is_empty() { '_' } else { '?' };
    Some(format!("{sigil}{variable}{constraint}{quantifier}"))
}

impl Checker<'_> {
    /// Resolves the name of a class. After an error, `Symbol` stands in for it.
    pub(super) fn sort(&mut self, name: &str, span: &Span) -> Sort {
        self.ok_or_report(find_sort(&self.set.signature, name, span)).unwrap_or(Sort::Symbol)
    }

    pub(super) fn is_operation(&self, name: &str) -> bool {
        self.set.signature.head(name).is_some()
    }

    /// Resolves the name of an operation. If there is none, the error may suggest one of `other_callables` too.
    pub(super) fn head<'n>(&mut self, name: &Name, other_callables: impl IntoIterator<Item = &'n str>) -> Option<Head> {
        let signature = &self.set.signature;
        if let Some(head) = signature.head(&name.text) {
            return Some(head);
        }
        let help = match translate_mathematica_wildcard(&name.text, signature) {
            Some(wildcard) => format!("a variable head is written `{wildcard}(...)` here"),
            None => "declare it under `operations`".into(),
        };
        let mut known: Vec<&str> = other_callables.into_iter().collect();
        known.extend(signature.operations().iter().map(|operation| &*operation.name));
        let error = Diagnostic::error(name.span.clone(), format!("the operation `{}` is not declared", name.text));
        self.errors.push(error.help(help).suggest(&name.text, known));
        None
    }

    /// The atom, if the syntax is one.
    pub(super) fn atom(&mut self, syntax: &Syntax) -> Option<Atom> {
        match &syntax.form {
            Form::Int(value) => Some(Atom::Int(*value)),
            Form::Float(value) => Some(Atom::Float(value.to_bits())),
            Form::Str(text) => Some(Atom::Str(text.clone())),
            Form::Symbol { name, is_quoted } => Some(self.symbol(name, *is_quoted, &syntax.span)),
            _ => None,
        }
    }

    /// Resolves a symbol. An undeclared one needs quotes, because a bare `x` is most likely a mistake for `?x`.
    fn symbol(&mut self, name: &str, is_quoted: bool, span: &Span) -> Atom {
        if let Some(index) = self.set.signature.symbol_index(name) {
            return Atom::Symbol(index as u32);
        }
        if !is_quoted {
            let help = self.advice_on_undeclared_symbol(name);
            self.error_with_help(span, format!("the symbol `{name}` is not declared"), help);
        }
        Atom::UndeclaredSymbol(name.into())
    }

    fn advice_on_undeclared_symbol(&self, name: &str) -> String {
        let signature = &self.set.signature;
        let symbols = signature.symbols().iter().map(|symbol| &*symbol.name);
        if let Some(wildcard) = translate_mathematica_wildcard(name, signature) {
            format!("this wildcard is written `{wildcard}` here")
        } else if self.find_variable(name).is_some() {
            format!("did you mean `?{name}`?")
        } else if FOREIGN_LITERALS.iter().any(|literal| literal.eq_ignore_ascii_case(name)) {
            let advice = format!("`{name}` is not built in: declare it under `symbols`, or write `'{name}'`");
            advice + &hint(name, symbols)
        } else if let Some(close) = closest(name, symbols) {
            format!("did you mean `{close}`, or the variable `?{name}`?")
        } else {
            format!("did you mean `?{name}`? For a symbol, declare it under `symbols` or write `'{name}'`")
        }
    }
}
