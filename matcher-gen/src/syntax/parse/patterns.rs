//! The grammar of patterns.
//!
//! ```text
//! pattern  = item { "|" item }
//! item     = variable "@" item | [ "!" ] primary [ "*" | "+" | "?" ]
//! primary  = list | wildcard list | wildcard "{" pattern "}" | wildcard [ ":" NAME ] [ "=" term ] | atom | NAME list
//! wildcard = variable | "_"
//! list     = "(" [ pattern { "," pattern } ] ")"
//! term     = atom | NAME "(" [ term { "," term } ] ")" | "(" term ")"
//! ```

use super::{Form, Name, Parsed, Syntax, SyntaxParser};
use crate::syntax::diagnostic::Diagnostic;

impl SyntaxParser<'_> {
    pub(super) fn pattern(&mut self) -> Parsed {
        let start = self.position();
        let first = self.item()?;
        if !self.lexer.at("|") {
            return Ok(first);
        }
        let mut alternatives = vec![first];
        while self.lexer.eat("|")? {
            alternatives.push(self.item()?);
        }
        self.node(start, Form::Alt(alternatives))
    }

    fn item(&mut self) -> Parsed {
        let start = self.position();

        // Only the token after a variable tells `?x @ p` from a wildcard, so the lexer may have to go back.
        let checkpoint = self.lexer.clone();
        let variable = self.eat_variable()?;
        let starts_with_variable = variable.is_some();
        if let Some(name) = variable
            && self.lexer.eat("@")?
        {
            let named = self.nested(Self::item)?;
            return self.node(start, Form::Bind(name, named.into()));
        }
        self.lexer = checkpoint;

        let is_negated = self.lexer.eat("!")?;
        let mut item = self.primary()?;
        if is_negated {
            item = self.node(start, Form::Not(item.into()))?;
        }
        match self.eat_operator(&["*", "+", "?"])? {
            Some(quantifier) if starts_with_variable => self.repeated_variable(start, item, quantifier),
            Some(quantifier) => self.node(start, Form::Repeat(item.into(), quantifier)),
            None => Ok(item),
        }
    }

    /// Makes the repetition of a `body` that starts with a variable, and so is not in parentheses.
    ///
    /// `?x*` is short for `?x @ _*`: the name moves from the wildcard to the whole sequence. In `(?x)*` and `?f(a)*` it
    /// stays where it is, and so must have the same value each time.
    fn repeated_variable(&mut self, start: usize, mut body: Syntax, quantifier: &'static str) -> Parsed {
        let sequence_name = match &mut body.form {
            Form::Wildcard { name, default: None, .. } => name.take(),
            _ => None,
        };
        let repetition = self.node(start, Form::Repeat(body.into(), quantifier))?;
        match sequence_name {
            Some(name) => self.node(start, Form::Bind(name, repetition.into())),
            None => Ok(repetition),
        }
    }

    fn primary(&mut self) -> Parsed {
        let start = self.position();
        if self.lexer.eat("(")? {
            let mut items = self.list(Self::pattern)?;
            if items.len() == 1 {
                return Ok(items.remove(0));
            }
            return self.node(start, Form::Group(items));
        }
        let name = self.eat_variable()?;
        if name.is_some() || self.lexer.eat("_")? {
            let form = self.after_wildcard(name)?;
            return self.node(start, form);
        }
        self.atom_or_call(Self::pattern, "a pattern")
    }

    /// Parses what may follow `?x` or `_`: arguments, the inside of a context, or a class and a default.
    fn after_wildcard(&mut self, name: Option<Name>) -> Result<Form, Diagnostic> {
        if self.lexer.eat("(")? {
            return Ok(Form::WildcardCall(name, self.list(Self::pattern)?));
        }
        if self.lexer.eat("{")? {
            return Ok(Form::Context(name, self.enclosed(Self::pattern, "}")?.into()));
        }
        let mut class = None;
        if self.lexer.eat(":")? {
            class = Some(self.eat_name()?.ok_or_else(|| self.lexer.unexpected("a class"))?);
        }
        let mut default = None;
        if self.lexer.eat("=")? {
            default = Some(self.nested(Self::term)?.into());
        }
        Ok(Form::Wildcard { name, class, default })
    }

    /// Parses a term without variables, which is what a default must be.
    fn term(&mut self) -> Parsed {
        // The use of a definition stands for its body in parentheses.
        if self.lexer.eat("(")? {
            return self.enclosed(Self::term, ")");
        }
        self.atom_or_call(Self::term, "a term")
    }
}
