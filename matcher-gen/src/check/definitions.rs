//! Checks a set's definitions, and writes their uses out.
//!
//! That is done on tokens, before parsing, so that one definition can serve in patterns and in expressions. With
//! `"neg(?x)": "Sub(0, ?x)"`, the text `f(neg(a | b))` becomes `f((Sub(0, (a | b))))`.
//!
//! Invariant: a body is stored with the earlier definitions in it written out, so an expansion never recurses on one.

use crate::model::set::{Declaration, Namespace, PatternSet};
use crate::syntax::diagnostic::{Diagnostic, Span, counted};
use crate::syntax::limits::{self, with_stack};
use crate::syntax::parse::{self, Form, Name};
use crate::syntax::set_file::{Expansion, Named, Text, TokenOrigin};
use crate::syntax::unicode::nfc;
use matcher_rt::internal::{Lexer, Token};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::rc::Rc;

/// A token, as it is copied into expansions.
#[derive(Clone)]
struct Word {
    text: Rc<str>,
    meaning: Meaning,
    follows_space: bool,
    /// As in a [`TokenOrigin`].
    written: Span,
    in_definition: Option<Span>,
}

#[derive(Clone, PartialEq)]
enum Meaning {
    Name(Rc<str>),
    Variable(Rc<str>),
    /// In a body, the parameter with this index.
    Parameter(usize),
    Other,
}

#[derive(Default)]
struct Definition {
    arity: usize,
    /// It is empty if the definition is faulty.
    body: Vec<Word>,
    /// The definitions that the body uses, at any depth.
    used: BTreeSet<String>,
}

/// Why a text has no expansion. If there is no error, the fault is in a definition and has been reported.
type Fault = Option<Diagnostic>;

pub(super) struct Definitions {
    /// A definition whose turn has not come is `None`.
    by_name: FxHashMap<String, Option<Rc<Definition>>>,
    pub declarations: Vec<Declaration>,
    /// How many more tokens may be written out in the whole set.
    budget: usize,
}

impl Definitions {
    /// Checks the definitions in the order of the file.
    pub fn new(set: &PatternSet, errors: &mut Vec<Diagnostic>) -> Self {
        let mut this =
            Self { by_name: FxHashMap::default(), declarations: Vec::new(), budget: limits::ALL_EXPANDED_TOKENS };
        let mut calls = Vec::new();
        for Named { name: call, fields: body } in &set.definitions {
            match check_call(set, call).and_then(|(name, parameters)| this.declare(name).map(|name| (name, parameters)))
            {
                Ok((name, parameters)) => calls.push((name, parameters, call, body)),
                Err(error) => errors.push(error.relocate(|span| call.locate(&set.source.text, span))),
            }
        }
        for (name, parameters, call, body) in calls {
            let file = &set.source.text;
            let definition = body.as_ref().and_then(|body| {
                let report =
                    |fault: Fault| errors.extend(fault.map(|error| error.relocate(|span| body.locate(file, span))));
                this.check_body(body, &parameters, file).map_err(report).ok()
            });
            this.by_name.insert(name.clone(), Some(definition.unwrap_or_default().into()));
            this.declarations.push(Declaration { namespace: Namespace::Definition, name, span: call.span.clone() });
        }
        this
    }

    fn declare(&mut self, name: Name) -> Result<String, Diagnostic> {
        match self.by_name.insert(name.text.clone(), None) {
            Some(_) => Err(Diagnostic::error(name.span, format!("`{}` is defined twice", name.text))),
            None => Ok(name.text),
        }
    }

    fn check_body(&mut self, body: &Text, parameters: &[String], file: &str) -> Result<Definition, Fault> {
        let mut words = words(&body.value)?;
        let elements: Vec<_> = words.windows(3).filter_map(element_of_comprehension).collect();
        for index in 0..words.len() {
            let [next, after_next] = [1, 2].map(|ahead| words.get(index + ahead).map_or("", |word| &*word.text));
            let is_quantified = matches!(next, "*" | "+") && matches!(after_next, "" | "," | ")" | "}" | "|");
            let is_bare = !is_quantified && !matches!(next, "(" | "{" | ":" | "=" | "@" | "?");
            let word = &mut words[index];
            word.in_definition = Some(body.locate(file, word.written.clone()));
            let Meaning::Variable(name) = &word.meaning else { continue };
            let error =
                |cause: &str, help| Diagnostic::error(word.written.clone(), format!("`?{name}` {cause}")).help(help);
            word.meaning = match parameters.iter().position(|parameter| **parameter == **name) {
                Some(index) if is_bare => Meaning::Parameter(index),
                Some(_) => Err(error(
                    "is a parameter, so it must be written bare",
                    "write the rest in the argument of each use",
                ))?,
                None if elements.contains(name) => continue,
                None => Err(error("is not a parameter of this definition", "add it to the parameters, or write `_`"))?,
            };
        }
        if let (Err(as_pattern), Err(as_expression)) = (parse::pattern(&body.value), parse::expression(&body.value)) {
            // The grammar that got further is more likely the one that was meant.
            Err(if as_pattern.span.start > as_expression.span.start { as_pattern } else { as_expression })?;
        }
        let mut used = BTreeSet::new();
        Ok(Definition { arity: parameters.len(), body: self.write_out(&words, 0, &mut used)?, used })
    }

    /// Gives the text its expansion, if it uses a definition. The spans of errors are within its value.
    pub fn expand(&mut self, text: &mut Text) -> Result<(), Fault> {
        if self.by_name.is_empty() {
            return Ok(());
        }
        let mut used = BTreeSet::new();
        let words = self.write_out(&words(&text.value)?, 0, &mut used)?;
        if used.is_empty() {
            return Ok(());
        }
        let mut expansion = Expansion { used: used.into_iter().collect(), ..Expansion::default() };
        for Word { text, follows_space, written, in_definition, .. } in words {
            expansion.text.extend(follows_space.then_some(' '));
            expansion.tokens.push(TokenOrigin { start: expansion.text.len(), written, in_definition });
            expansion.text += &text;
        }
        text.expansion = Some(expansion.into());
        Ok(())
    }

    /// The words with each use replaced. They stand in the arguments of `depth` other uses.
    fn write_out(&mut self, mut words: &[Word], depth: usize, used: &mut BTreeSet<String>) -> Result<Vec<Word>, Fault> {
        let mut result = Vec::new();
        while let [first, rest @ ..] = words {
            let is_call = rest.first().is_some_and(|next| &*next.text == "(");
            let (Meaning::Name(name), true) = (&first.meaning, is_call) else {
                result.push(first.clone());
                words = rest;
                continue;
            };
            let error = |message: String| Diagnostic::error(first.written.clone(), message);
            let definition = match self.by_name.get(&**name) {
                Some(Some(definition)) if definition.body.is_empty() => return Err(None),
                Some(Some(definition)) => Rc::clone(definition),
                Some(None) => {
                    Err(error(format!("`{name}` is not defined yet")).help("a body can use only earlier definitions"))?
                }
                None => {
                    result.push(first.clone());
                    words = rest;
                    continue;
                }
            };
            let (args, length) =
                arguments(rest).ok_or_else(|| error(format!("this use of `{name}` is never closed")))?;
            if args.len() != definition.arity {
                Err(error(format!(
                    "`{name}` takes {}, but has {}",
                    counted(definition.arity, "argument"),
                    args.len()
                )))?;
            }
            if depth > limits::NESTING {
                Err(error(format!("this is nested deeper than the limit of {}", limits::NESTING)))?;
            }
            used.extend(definition.used.iter().cloned().chain([name.to_string()]));
            let args = args.into_iter().map(|arg| with_stack(|| self.write_out(arg, depth + 1, used)));
            let args = args.collect::<Result<Vec<_>, _>>()?;
            let whole_use = Word { written: first.written.start..rest[length - 1].written.end, ..first.clone() };
            self.substitute(&definition, &args, &whole_use, &mut result)?;
            words = &rest[length..];
        }
        Ok(result)
    }

    /// Appends a body in parentheses, with each parameter replaced by its argument in parentheses.
    fn substitute(
        &mut self,
        definition: &Definition,
        args: &[Vec<Word>],
        whole_use: &Word,
        to: &mut Vec<Word>,
    ) -> Result<(), Diagnostic> {
        let bracket = |text: &str, follows_space| Word {
            text: text.into(),
            meaning: Meaning::Other,
            follows_space,
            ..whole_use.clone()
        };
        to.push(bracket("(", whole_use.follows_space));
        for word in &definition.body {
            let length_before = to.len();
            if let Meaning::Parameter(index) = word.meaning {
                to.push(bracket("(", word.follows_space));
                to.extend(args[index].iter().cloned());
                to[length_before + 1].follows_space = false;
                to.push(bracket(")", false));
            } else {
                to.push(Word { written: whole_use.written.clone(), ..word.clone() });
            }
            self.budget = self.budget.saturating_sub(to.len() - length_before);
            let (whose, limit) = match self.budget {
                0 => ("the set's definitions have", limits::ALL_EXPANDED_TOKENS),
                _ if to.len() > limits::EXPANDED_TOKENS => ("this has", limits::EXPANDED_TOKENS),
                _ => continue,
            };
            let message = format!("written out, {whose} more than the limit of {limit} tokens");
            return Err(Diagnostic::error(whole_use.written.clone(), message));
        }
        to.push(bracket(")", false));
        Ok(())
    }
}

/// The name and the parameters of a definition, from its key.
fn check_call(set: &PatternSet, call: &Text) -> Result<(Name, Vec<String>), Diagnostic> {
    let expected = |span: &Span, what: &str| {
        Diagnostic::error(span.clone(), format!("expected {what}"))
            .help("a definition is named as in `zero()` or `eq(?x, ?y)`")
    };
    let syntax = parse::pattern(&call.value)?;
    let Form::Call(name, args) = syntax.form else { return Err(expected(&syntax.span, "a name and its parameters")) };
    let is_hook = set.predicates.iter().chain(&set.functions).any(|hook| hook.name == name.text);
    if is_hook || set.signature.head(&name.text).is_some() {
        let message = format!(
            "`{}` is already {}",
            name.text,
            if is_hook { "a predicate or a function" } else { "an operation" }
        );
        return Err(Diagnostic::error(name.span, message));
    }
    let mut parameters = Vec::new();
    for arg in args {
        let Form::Wildcard { name: Some(parameter), class: None, default: None } = arg.form else {
            return Err(expected(&arg.span, "a bare variable"));
        };
        if parameters.contains(&parameter.text) {
            return Err(Diagnostic::error(arg.span, format!("two parameters are named `?{}`", parameter.text)));
        }
        parameters.push(parameter.text);
    }
    Ok((name, parameters))
}

/// The name in `for ?name in`. The comprehension declares it, so it may stand in a body.
fn element_of_comprehension(words: &[Word]) -> Option<Rc<str>> {
    match &words[1].meaning {
        Meaning::Variable(name) if &*words[0].text == "for" && &*words[2].text == "in" => Some(Rc::clone(name)),
        _ => None,
    }
}

fn words(text: &str) -> Result<Vec<Word>, Diagnostic> {
    let mut lexer = Lexer::new(text)?;
    let mut words = Vec::new();
    while lexer.token != Token::End {
        let written = lexer.span.clone();
        let follows_space = !words.is_empty() && lexer.previous_end < written.start;
        let meaning = match lexer.advance()? {
            Token::Name(name) => Meaning::Name(nfc(name).into()),
            Token::QuotedName(name) => Meaning::Name(nfc(&name).into()),
            Token::Variable(name) => Meaning::Variable(nfc(name).into()),
            _ => Meaning::Other,
        };
        words.push(Word { text: text[written.clone()].into(), meaning, follows_space, written, in_definition: None });
    }
    Ok(words)
}

/// The arguments of the list that `words` start with, and how many words it takes. It is `None` if it is not closed.
fn arguments(words: &[Word]) -> Option<(Vec<&[Word]>, usize)> {
    let mut args = Vec::new();
    let mut start = 1;
    let mut depth = 0;
    for (index, word) in words.iter().enumerate().skip(1) {
        match &*word.text {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" if depth > 0 => depth -= 1,
            mark @ ("," | ")") if depth == 0 => {
                args.extend(Some(&words[start..index]).filter(|arg| !arg.is_empty()));
                start = index + 1;
                if mark == ")" {
                    return Some((args, start));
                }
            }
            _ => {}
        }
    }
    None
}
