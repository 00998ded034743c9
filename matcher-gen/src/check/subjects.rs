//! Subject files: one term or symbol declaration on each line.

use crate::check::{find_class, find_property};
use crate::syntax::diagnostic::{Diagnostic, Error, Span};
use crate::syntax::source::Source;
use matcher_rt::internal::{Lexer, Token};
use matcher_rt::{Class, Property, Store, Term, Terms};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::path::Path;

/// Reads the terms of a subject file into `store`, and gives its symbols the classes and properties that it declares.
pub fn read_subjects(path: impl AsRef<Path>, store: &mut Store) -> Result<Vec<Term>, Error> {
    Ok(parse(&Source::read(path.as_ref())?, store, &mut Declared::default())?
        .into_iter()
        .map(|(term, _)| term)
        .collect())
}

/// What a line says of a symbol. What it leaves out stays as it is.
struct Declaration {
    name: String,
    class: Option<Option<Class>>,
    properties: Option<Vec<Property>>,
}

/// What earlier lines have said, by symbol.
#[derive(Default)]
pub struct Declared(FxHashMap<String, Declaration>);

/// The terms, each with its line's span.
pub fn parse(source: &Source, store: &mut Store, declared: &mut Declared) -> Result<Vec<(Term, Span)>, Error> {
    let (mut terms, mut errors, mut start) = (Vec::new(), Vec::new(), 0);
    for line in source.text.split('\n') {
        let span = start..start + line.len();
        let in_file = |error: Diagnostic| error.relocate(|inner| span.start + inner.start..span.start + inner.end);
        let result = match declaration(line, store) {
            Ok(Some(declaration)) => declare(declaration, &span, declared, store),
            Ok(None) if Lexer::new(line).is_ok_and(|lexer| lexer.token == Token::End) => Ok(()),
            Ok(None) => store.parse(line).map(|term| terms.push((term, span.clone()))).map_err(|e| in_file(e.into())),
            Err(error) => Err(in_file(error)),
        };
        errors.extend(result.err());
        start = span.end + 1;
    }
    if errors.is_empty() { Ok(terms) } else { Err(Error::at(source, &errors)) }
}

fn declaration(line: &str, store: &Store) -> Result<Option<Declaration>, Diagnostic> {
    let mut lexer = Lexer::new(line)?;
    let Some(name) = lexer.name()?.filter(|_| lexer.at(":")) else { return Ok(None) };
    lexer.advance()?;
    let span = lexer.span.clone();
    let class = lexer.name()?.map(|class| find_class(store.signature(), &class, &span)).transpose()?;
    let mut properties = lexer.eat("[")?.then(BTreeSet::new);
    while let Some(properties) = &mut properties
        && !lexer.eat("]")?
    {
        let span = lexer.span.clone();
        let property = lexer.name()?.ok_or_else(|| lexer.unexpected("a property"))?;
        properties.insert(find_property(store.signature(), &property, &span)?);
        lexer.separator("]")?;
    }
    lexer.finish()?;
    Ok(Some(Declaration { name: name.into(), class, properties: properties.map(Vec::from_iter) }))
}

fn declare(
    new: Declaration,
    span: &Span,
    Declared(declared): &mut Declared,
    store: &mut Store,
) -> Result<(), Diagnostic> {
    let contradiction = |class: Option<Option<Class>>, properties: Option<&[Property]>| {
        if new.class.zip(class).is_some_and(|(new, old)| new != old) {
            return Some("another class");
        }
        new.properties.as_deref().zip(properties).is_some_and(|(new, old)| new != old).then_some("other properties")
    };
    let error = |what, place| Diagnostic::error(span.clone(), format!("{place} gives `{}` {what}", new.name));
    if let Some(index) = store.signature().symbol_index(&new.name) {
        let symbol = &store.signature().symbols()[index];
        let found = contradiction(Some(symbol.class), Some(&symbol.properties));
        return found.map_or(Ok(()), |what| Err(error(what, "the set")));
    }
    let mut merged = Declaration { name: new.name.clone(), class: new.class, properties: new.properties.clone() };
    if let Some(old) = declared.get(&new.name) {
        if let Some(what) = contradiction(old.class, old.properties.as_deref()) {
            return Err(error(what, "an earlier line"));
        }
        merged.class = merged.class.or(old.class);
        merged.properties = merged.properties.or_else(|| old.properties.clone());
    }
    store.declare(&new.name, merged.class.flatten(), merged.properties.as_deref().unwrap_or_default());
    declared.insert(new.name, merged);
    Ok(())
}
