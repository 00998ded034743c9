//! The grammar of guards and replacements, whose operators have Rust's precedence.
//!
//! ```text
//! expression  = conjunction { "||" conjunction }
//! conjunction = comparison { "&&" comparison }
//! comparison  = bit_or ( "matches" pattern | { ( "==" | "!=" | "<" | "<=" | ">" | ">=" ) bit_or } )
//! bit_or      = bit_xor { "|" bit_xor }
//! bit_xor     = bit_and { "^" bit_and }
//! bit_and     = shift { "&" shift }
//! shift       = sum { ( "<<" | ">>" ) sum }
//! sum         = product { ( "+" | "-" ) product }
//! product     = operand { ( "*" | "/" | "%" ) operand }
//! operand     = ( "!" | "-" ) operand | "(" expression ")" | variable [ list | "{" expression "}" ] | atom | NAME list
//!             | "[" expression "for" variable "in" operand [ "if" expression ] "]"
//! list        = "(" [ expression { "," expression } ] ")"
//! ```
//!
//! The grammar does not tell terms from truth values. The checker does.

use super::{Form, GrammarRule, Name, Parsed, Syntax, SyntaxParser};
use crate::syntax::diagnostic::Diagnostic;
use matcher_rt::internal::Token;

/// The operators of [`Form::Binary`] that give a truth value. The others are arithmetic.
pub const COMPARISONS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];

impl<'a> SyntaxParser<'a> {
    pub(super) fn expression(&mut self) -> Parsed {
        self.logical_chain("||", Self::conjunction)
    }

    fn conjunction(&mut self) -> Parsed {
        self.logical_chain("&&", Self::comparison)
    }

    fn comparison(&mut self) -> Parsed {
        let start = self.position();
        let left = self.bit_or()?;
        if !self.eat_word("matches")? {
            return self.continue_chain(start, left, &COMPARISONS, Self::bit_or);
        }
        let pattern = self.nested(Self::pattern)?;
        self.node(start, Form::Matches(left.into(), pattern.into()))
    }

    fn bit_or(&mut self) -> Parsed {
        self.left_associative(&["|"], Self::bit_xor)
    }

    fn bit_xor(&mut self) -> Parsed {
        self.left_associative(&["^"], Self::bit_and)
    }

    fn bit_and(&mut self) -> Parsed {
        self.left_associative(&["&"], Self::shift)
    }

    fn shift(&mut self) -> Parsed {
        self.left_associative(&["<<", ">>"], Self::sum)
    }

    fn sum(&mut self) -> Parsed {
        self.left_associative(&["+", "-"], Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.left_associative(&["*", "/", "%"], Self::operand)
    }

    /// Parses operands joined by `operator` into one flat node, so that a long guard does not count as deeply nested.
    fn logical_chain(&mut self, operator: &'static str, operand: GrammarRule<'a>) -> Parsed {
        let start = self.position();
        let first = operand(self)?;
        if !self.lexer.at(operator) {
            return Ok(first);
        }
        let mut operands = vec![first];
        while self.lexer.eat(operator)? {
            operands.push(operand(self)?);
        }
        self.node(start, Form::Logic(operator, operands))
    }

    /// Parses operands joined by any of `operators`, so that `a - b + c` is `(a - b) + c`.
    fn left_associative(&mut self, operators: &[&'static str], operand: GrammarRule<'a>) -> Parsed {
        let start = self.position();
        let first = operand(self)?;
        self.continue_chain(start, first, operators, operand)
    }

    /// The rest of [`left_associative`](Self::left_associative), after a first operand that began at `start`.
    fn continue_chain(
        &mut self,
        start: usize,
        mut left: Syntax,
        operators: &[&'static str],
        operand: GrammarRule<'a>,
    ) -> Parsed {
        let outer_depth = self.depth;
        while let Some(operator) = self.eat_operator(operators)? {
            // This loop does not recurse, but each operator makes the tree a level deeper for the stages that do.
            self.deepen()?;
            let right = operand(self)?;
            left = self.node(start, Form::Binary(operator, left.into(), right.into()))?;
        }
        self.depth = outer_depth;
        Ok(left)
    }

    fn operand(&mut self) -> Parsed {
        let start = self.position();
        let form = if self.lexer.eat("!")? {
            Form::Not(self.nested(Self::operand)?.into())
        } else if self.is_at_unary_minus()? {
            // The tree has no unary minus: `-x` is `0 - x`.
            self.lexer.advance()?;
            let zero = self.node(start, Form::Int(0))?;
            Form::Binary("-", zero.into(), self.nested(Self::operand)?.into())
        } else if self.lexer.eat("(")? {
            return self.enclosed(Self::expression, ")");
        } else if self.lexer.eat("[")? {
            self.comprehension()?
        } else if let Some(name) = self.eat_variable()? {
            self.after_variable(name)?
        } else {
            return self.atom_or_call(Self::expression, "an expression");
        };
        self.node(start, form)
    }

    /// Parses what follows an opening square bracket.
    fn comprehension(&mut self) -> Result<Form, Diagnostic> {
        let mut parts = vec![self.nested(Self::expression)?];
        if !self.eat_word("for")? {
            let error = Diagnostic::from(self.lexer.unexpected("`for`"));
            return Err(error.help("square brackets hold a comprehension, as in `[f(?t) for ?t in ?ts]`"));
        }
        let element = self.eat_variable()?.ok_or_else(|| self.lexer.unexpected("a variable"))?;
        if !self.eat_word("in")? {
            return Err(self.lexer.unexpected("`in`").into());
        }
        parts.push(self.nested(Self::operand)?);
        if self.eat_word("if")? {
            parts.push(self.nested(Self::expression)?);
        }
        self.lexer.expect("]")?;
        Ok(Form::Each(element, parts))
    }

    /// Takes a word that has a meaning of its own here, and is an ordinary name elsewhere.
    fn eat_word(&mut self, word: &str) -> Result<bool, Diagnostic> {
        let is_next = self.lexer.token == Token::Name(word);
        if is_next {
            self.lexer.advance()?;
        }
        Ok(is_next)
    }

    /// Whether a minus comes next that is not the sign of a number.
    fn is_at_unary_minus(&self) -> Result<bool, Diagnostic> {
        Ok(self.lexer.at("-") && self.lexer.clone().number()?.is_none())
    }

    /// Parses what may follow `?x`: the arguments to apply it to, or the term to fill it with.
    fn after_variable(&mut self, name: Name) -> Result<Form, Diagnostic> {
        if self.lexer.eat("(")? {
            Ok(Form::WildcardCall(Some(name), self.list(Self::expression)?))
        } else if self.lexer.eat("{")? {
            Ok(Form::Context(Some(name), self.enclosed(Self::expression, "}")?.into()))
        } else {
            self.reject_pattern_suffix(&name)?;
            Ok(Form::Wildcard { name: Some(name), class: None, default: None })
        }
    }

    /// Explains a quantifier or a class that was copied from the pattern along with its variable, as in `f(?rest*)`.
    fn reject_pattern_suffix(&self, variable: &Name) -> Result<(), Diagnostic> {
        let Token::Mark(mark @ ("*" | "+" | "?" | ":")) = self.lexer.token else { return Ok(()) };
        let mut ahead = self.lexer.clone();
        ahead.advance()?;
        let starts_operand = match ahead.token {
            Token::Mark(next) => matches!(next, "(" | "[" | "-" | "!"),
            _ => ahead.token != Token::End,
        };
        if matches!(mark, "*" | "+") && starts_operand {
            return Ok(());
        }
        let name = &variable.text;
        let (message, mut help) = match mark {
            ":" => ("a class is only written in the pattern".into(), format!("write just `?{name}`")),
            _ => (
                format!("`?{name}{mark}` is only written in the pattern"),
                format!("write just `?{name}`: a sequence is spliced in by its name alone"),
            ),
        };
        if matches!(mark, "*" | "+") {
            help += &format!(". For arithmetic, `{mark}` needs a right operand");
        }
        Err(Diagnostic::error(self.lexer.span.clone(), message).help(help))
    }
}
