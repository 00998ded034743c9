//! Maude's operators for our heads and atoms. They are named `o0`, `o1` and so on, as our names can be any text.

use matcher_gen::internal::model::display;
use matcher_rt::{Head, Store, Term, Terms};

pub struct Operators {
    pub store: Store,
    /// The `op` lines.
    pub declarations: String,
    /// For each operator, our text for it and its number of arguments.
    meanings: Vec<(String, usize)>,
}

impl Operators {
    pub fn new(store: Store) -> Self {
        Self { store, declarations: String::new(), meanings: Vec::new() }
    }

    /// The operator with this meaning, which is declared on its first use.
    fn named(&mut self, our_text: String, arity: usize, attributes: &str) -> String {
        let meaning = (our_text, arity);
        if let Some(index) = self.meanings.iter().position(|known| *known == meaning) {
            return format!("o{index}");
        }
        let name = format!("o{}", self.meanings.len());
        self.declarations += &format!("op {name} : {}-> Term {attributes}.\n", "Term ".repeat(arity));
        self.meanings.push(meaning);
        name
    }

    pub fn constant(&mut self, printed_atom: String) -> String {
        self.named(printed_atom, 0, "")
    }

    /// A head has one operator for each number of arguments, unless it is associative.
    fn operator(&mut self, head: Head, count: usize) -> Result<String, String> {
        let laws = self.store.signature().laws(head);
        let name = display::name(self.store.head_name(head));
        let signature = self.store.signature();
        if signature.commutes(head).is_some() || signature.identity(head).is_some() {
            return Err(format!("no translation to Maude for the `commutes` or `identity` of `{name}`"));
        }
        if laws.associative && count < 2 || laws.one_identity && count == 1 {
            return Err(format!("Maude cannot state `{name}` with fewer than two arguments"));
        }
        Ok(match (laws.associative, laws.commutative, count) {
            (true, true, _) => self.named(name, 2, "[assoc comm] "),
            (true, false, _) => self.named(name, 2, "[assoc] "),
            (false, _, 0) => self.constant(name + "()"),
            (false, true, 2) => self.named(name, 2, "[comm] "),
            (false, true, 3..) => {
                return Err(format!("Maude cannot state the commutative `{name}` with {count} arguments"));
            }
            _ => self.named(name, count, ""),
        })
    }

    pub fn apply(&mut self, head: Head, args: &[String]) -> Result<String, String> {
        let operator = self.operator(head, args.len())?;
        Ok(if args.is_empty() { operator } else { format!("{operator}({})", args.join(", ")) })
    }

    /// A subject as Maude reads it. It may be deep, so this keeps its own stack.
    pub fn text(&mut self, subject: Term) -> Result<String, String> {
        enum Piece {
            Term(Term),
            Mark(&'static str),
        }
        let mut text = String::new();
        let mut pending = vec![Piece::Term(subject)];
        while let Some(piece) = pending.pop() {
            let term = match piece {
                Piece::Term(term) => term,
                Piece::Mark(mark) => {
                    text += mark;
                    continue;
                }
            };
            let arity = self.store.arity(term);
            text += &match self.store.head(term) {
                Some(head) => self.operator(head, arity)?,
                None => self.constant(self.store.print(term)),
            };
            if arity > 0 {
                pending.push(Piece::Mark(")"));
            }
            for index in (0..arity).rev() {
                pending.push(Piece::Term(self.store.arg(term, index)));
                pending.push(Piece::Mark(if index == 0 { "(" } else { ", " }));
            }
        }
        Ok(text)
    }

    /// A term that Maude printed, as text that our parser reads.
    pub fn in_our_names(&self, maudes_text: &str) -> String {
        let mut text = String::new();
        for piece in maudes_text.split('o').skip(1) {
            let digits = piece.bytes().take_while(u8::is_ascii_digit).count();
            let meaning = piece[..digits].parse().ok().and_then(|index: usize| self.meanings.get(index));
            text += meaning.map_or("?", |(our_text, _)| our_text);
            text += &piece[digits..];
        }
        text
    }
}
