//! Reads subject files, which have one term or one declaration of a symbol on each line.
//!
//! ```text
//! A: Matrix [square]
//! Times(A, Transpose(A))
//! ```
//!
//! A declaration holds for the whole file. A symbol may be declared again, by the set or by another line, as long as
//! the two agree on what both of them say.

use super::letter_case::MiscasedHeads;
use super::names::{find_property, find_symbol_class};
use crate::syntax::diagnostic::{Diagnostic, Error, Span};
use crate::syntax::lines::subject_lines;
use crate::syntax::source::Source;
use crate::syntax::unicode::nfc;
use matcher_rt::internal::{Lexer, Token};
use matcher_rt::{Class, Property, Signature, Store, Term, Terms};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::path::Path;

/// Reads the terms of a subject file into `store`, and gives its symbols the classes and properties that it declares.
pub fn read_subjects(path: impl AsRef<Path>, store: &mut Store) -> Result<Vec<Term>, Error> {
    let source = Source::read(path.as_ref())?;
    let lines = SubjectReader::new(store).read(&source)?;
    Ok(lines.into_iter().map(|line| line.term).collect())
}

/// Reads a line that holds a term, with no remarks on it.
#[cfg(feature = "cli")]
pub fn parse_term(line: &str, store: &mut Store) -> Result<Term, Diagnostic> {
    Ok(store.parse_with(line, nfc, &mut |_, _| {})?)
}

/// A line that holds a term.
pub struct SubjectLine {
    pub term: Term,
    /// Where the line stands in its source.
    pub span: Span,
}

/// What the lines so far have said of each symbol.
#[derive(Default)]
struct DeclaredSymbols {
    by_name: FxHashMap<String, SymbolAttributes>,
}

/// A line such as `A: Matrix [square]`.
struct SymbolDeclaration {
    name: String,
    attributes: SymbolAttributes,
}

/// What has been said of a symbol. A field is `None` if nothing has been said about it.
struct SymbolAttributes {
    /// `Some(None)` says that the symbol has no class but `Symbol`.
    class: Option<Option<Class>>,
    /// The properties, sorted and each given once.
    properties: Option<Vec<Property>>,
}

/// Reads sources into one store. A declaration in one source holds for the others too.
pub struct SubjectReader<'a> {
    store: &'a mut Store,
    declared: DeclaredSymbols,
    miscased_heads: MiscasedHeads,
    /// Remarks on the source that was read last, which are no errors.
    pub notes: Vec<Diagnostic>,
}

impl<'a> SubjectReader<'a> {
    /// A reader that knows of no declarations but the set's.
    pub fn new(store: &'a mut Store) -> Self {
        let miscased_heads = MiscasedHeads::new(store.signature());
        Self { store, declared: DeclaredSymbols::default(), miscased_heads, notes: Vec::new() }
    }

    /// Reads the terms of `source`, and applies its declarations. The error covers every faulty line.
    pub fn read(&mut self, source: &Source) -> Result<Vec<SubjectLine>, Error> {
        let mut subjects = Vec::new();
        let mut errors = Vec::new();
        self.notes.clear();
        for line in subject_lines(&source.text) {
            let within_source = |span: Span| line.start + span.start..line.start + span.end;
            let mut notes = Vec::new();
            match self.read_line(&source.text[line.clone()], &mut notes) {
                Ok(Some(term)) => subjects.push(SubjectLine { term, span: line.clone() }),
                Ok(None) => {}
                Err(error) => errors.push(error.relocate(within_source)),
            }
            self.notes.extend(notes.into_iter().map(|note| note.relocate(within_source)));
        }
        if errors.is_empty() { Ok(subjects) } else { Err(Error::at(source, &errors)) }
    }

    /// Gives the term of a line, or `None` for a declaration or a blank line. All spans are within the line.
    fn read_line(&mut self, line: &str, notes: &mut Vec<Diagnostic>) -> Result<Option<Term>, Diagnostic> {
        let lexer = Lexer::new(line)?;
        if lexer.token == Token::End {
            return Ok(None);
        }
        let Some(declaration) = parse_declaration(lexer, self.store.signature())? else {
            let mut on_undeclared_head = |name: &str, span| notes.extend(self.miscased_heads.note(name, span));
            return Ok(Some(self.store.parse_with(line, nfc, &mut on_undeclared_head)?));
        };
        self.declared.add(declaration, self.store).map_err(|message| Diagnostic::error(0..line.len(), message))?;
        Ok(None)
    }
}

/// Parses `NAME: CLASS [property, ...]`, of which the class and the list are optional.
///
/// It gives `None` if the line does not start with a name and a colon.
fn parse_declaration(mut lexer: Lexer<'_>, signature: &Signature) -> Result<Option<SymbolDeclaration>, Diagnostic> {
    let Some(name) = lexer.name()? else { return Ok(None) };
    if !lexer.eat(":")? {
        return Ok(None);
    }
    let mut attributes = SymbolAttributes { class: None, properties: None };
    let class_span = lexer.span.clone();
    if let Some(class) = lexer.name()? {
        attributes.class = Some(find_symbol_class(signature, &nfc(&class), &class_span)?);
    }
    if lexer.eat("[")? {
        attributes.properties = Some(parse_properties(&mut lexer, signature)?);
    }
    lexer.finish()?;
    Ok(Some(SymbolDeclaration { name: nfc(&name).into(), attributes }))
}

/// Parses what follows the opening bracket of a list of properties.
fn parse_properties(lexer: &mut Lexer<'_>, signature: &Signature) -> Result<Vec<Property>, Diagnostic> {
    let mut properties = BTreeSet::new();
    while !lexer.eat("]")? {
        let span = lexer.span.clone();
        let name = lexer.name()?.ok_or_else(|| lexer.unexpected("a property"))?;
        properties.insert(find_property(signature, &nfc(&name), &span)?);
        lexer.separator("]")?;
    }
    Ok(properties.into_iter().collect())
}

impl DeclaredSymbols {
    /// Applies a declaration to `store`, or says how it contradicts the set or an earlier line.
    fn add(&mut self, declaration: SymbolDeclaration, store: &mut Store) -> Result<(), String> {
        let SymbolDeclaration { name, mut attributes } = declaration;

        // The set says everything about its own symbols, so a line can only agree or disagree.
        if let Some(index) = store.signature().symbol_index(&name) {
            let symbol = &store.signature().symbols()[index];
            let in_set = SymbolAttributes { class: Some(symbol.class), properties: Some(symbol.properties.to_vec()) };
            return match attributes.conflict_with(&in_set) {
                Some(conflict) => Err(format!("the set gives `{name}` {conflict}")),
                None => Ok(()),
            };
        }

        if let Some(earlier) = self.by_name.get(&name) {
            if let Some(conflict) = attributes.conflict_with(earlier) {
                return Err(format!("an earlier line gives `{name}` {conflict}"));
            }
            attributes.class = attributes.class.or(earlier.class);
            attributes.properties = attributes.properties.or_else(|| earlier.properties.clone());
        }
        store.declare(&name, attributes.class.flatten(), attributes.properties.as_deref().unwrap_or_default());
        self.by_name.insert(name, attributes);
        Ok(())
    }
}

impl SymbolAttributes {
    /// What `other` gives the symbol that contradicts this, in the words of a message.
    fn conflict_with(&self, other: &Self) -> Option<&'static str> {
        if disagree(&self.class, &other.class) {
            Some("another class")
        } else if disagree(&self.properties, &other.properties) {
            Some("other properties")
        } else {
            None
        }
    }
}

/// Whether both are given, and differ.
fn disagree<T: PartialEq>(left: &Option<T>, right: &Option<T>) -> bool {
    left.is_some() && right.is_some() && left != right
}
