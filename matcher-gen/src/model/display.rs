//! Writes checked patterns and guards as text, for comments in generated code, for graphs and for explanations.
//!
//! Variables are written by number, as `?v0`, because a shared guard or subpattern has other names in each pattern that
//! uses it.

use crate::model::expression::{Comparison, Condition, Expression, Measure};
use crate::model::pattern::{Atom, Pattern, Shape, Sort, Var};
use crate::model::set::PatternSet;
use matcher_rt::{Build, Head, Node, Signature, Store, Terms};

/// The text on one line, with each run of white space as one space, and with characters that could mislead escaped.
pub fn one_line(text: &str) -> String {
    let mut line = String::new();
    for word in text.split_whitespace() {
        if !line.is_empty() {
            line.push(' ');
        }
        for character in word.chars() {
            if character.is_control() || changes_writing_direction(character) {
                line.extend(character.escape_unicode());
            } else {
                line.push(character);
            }
        }
    }
    line
}

/// Such a character makes text look other than it is, and rustc refuses it in a comment.
fn changes_writing_direction(character: char) -> bool {
    matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// A name as the language writes it, in quotes only if it needs them.
pub fn name(name: &str) -> String {
    let mut text = String::new();
    matcher_rt::internal::write_name(&mut text, name);
    text
}

/// An atom as the language writes it.
pub fn atom(signature: &Signature, atom: &Atom) -> String {
    match atom {
        Atom::Int(value) => value.to_string(),
        Atom::Float(bits) => print_literal(Node::Float(f64::from_bits(*bits))),
        Atom::Str(text) => print_literal(Node::Str(text)),
        Atom::Symbol(index) => name(&signature.symbols()[*index as usize].name),
        Atom::UndeclaredSymbol(text) => name(text),
    }
}

/// Prints a float or a string through the runtime, so that it looks just as it does in a term.
fn print_literal(node: Node<'_>) -> String {
    let mut store = Store::new(&Signature::EMPTY);
    let term = store.make(node, &mut []);
    store.print(term)
}

/// The name of a built-in or declared class.
pub fn sort(signature: &Signature, sort: Sort) -> String {
    match sort {
        Sort::Int => "Int".into(),
        Sort::Float => "Float".into(),
        Sort::Number => "Number".into(),
        Sort::Str => "Str".into(),
        Sort::Symbol => "Symbol".into(),
        Sort::Class(class) => name(&signature.classes()[class.0 as usize].name),
    }
}

/// Describes a table, which is a subpattern that several patterns share: `Pow(input, ?v1) with ?v1 free of input`.
///
/// A table may have an input, which is a value that is known before it is matched, and is then variable 0. `input` is
/// `None` if it has none, and otherwise says whether the input is known to be a symbol. The variables in `free` must
/// not contain the input.
pub fn table(set: &PatternSet, pattern: &Pattern, input: Option<bool>, free: &[Var]) -> String {
    let names = match input {
        None => vec![],
        Some(true) => vec!["symbol".to_owned()],
        Some(false) => vec!["input".to_owned()],
    };
    let writer = Writer { set, names: &names };
    let text = writer.pattern(pattern);
    if free.is_empty() {
        return text;
    }
    let free_vars = join(free, " ", |var| writer.var(*var));
    format!("{text} with {free_vars} free of {}", names[0])
}

/// A condition, with its variables written by number.
pub fn condition(set: &PatternSet, condition: &Condition) -> String {
    condition_of(set, condition, &[])
}

/// A condition, with `names` written in place of its first variables.
pub fn condition_of(set: &PatternSet, condition: &Condition, names: &[String]) -> String {
    Writer { set, names }.condition(condition)
}

/// A pattern, with its variables written by number.
pub fn pattern(set: &PatternSet, pattern: &Pattern) -> String {
    Writer { set, names: &[] }.pattern(pattern)
}

/// An expression, with its variables written by number.
pub fn expression(set: &PatternSet, expression: &Expression) -> String {
    Writer { set, names: &[] }.expression(expression)
}

/// Turns the numbers in the model back into names. It adds parentheses freely, and so needs no precedence.
struct Writer<'a> {
    set: &'a PatternSet,
    /// What to write for the first variables. The others are written by number.
    names: &'a [String],
}

impl Writer<'_> {
    fn pattern(&self, pattern: &Pattern) -> String {
        match &pattern.shape {
            Shape::Atom(constant) => atom(&self.set.signature, constant),
            Shape::Wild(var, class) => self.wildcard(*var, *class),
            Shape::Optional(var, class, default) => {
                format!("{}={}", self.wildcard(*var, *class), self.expression(default))
            }
            Shape::Apply(head, items) => format!("{}({})", self.head(*head), self.patterns(items, ", ")),
            Shape::AnyHead(var, items) => format!("{}({})", self.wildcard(*var, None), self.patterns(items, ", ")),
            Shape::Context(var, inner) => format!("{}{{{}}}", self.wildcard(*var, None), self.pattern(inner)),
            Shape::Not(inner) => format!("!({})", self.pattern(inner)),
            Shape::Bind(var, inner) => format!("{} @ {}", self.var(*var), self.pattern(inner)),
            Shape::Alt(alternatives) => format!("({})", self.patterns(alternatives, " | ")),
            Shape::Group(items) => format!("({})", self.patterns(items, ", ")),
            Shape::Repeat(body, _, 1) => format!("({})?", self.pattern(body)),
            Shape::Repeat(body, 0, _) => format!("({})*", self.pattern(body)),
            Shape::Repeat(body, _, _) => format!("({})+", self.pattern(body)),
        }
    }

    fn expression(&self, expression: &Expression) -> String {
        match expression {
            Expression::Var(var) => self.var(*var),
            Expression::Atom(constant) => atom(&self.set.signature, constant),
            Expression::Apply(head, args) => self.call(&self.head(*head), args),
            Expression::ApplyVar(var, args) => self.call(&self.var(*var), args),
            Expression::Fill(var, filling) => format!("{}{{{}}}", self.var(*var), self.expression(filling)),
            Expression::Arithmetic(operator, operands) => {
                format!("({})", self.infix(operator.mark(), operands))
            }
            Expression::If(parts) => self.call("if", &parts[..]),
            Expression::Each(level, parts) => {
                let [body, source] = [&parts[0], &parts[1]].map(|part| self.expression(part));
                let filter = parts.get(2).map(|filter| format!(" if {}", self.expression(filter)));
                format!("[{body} for ?t{level} in {source}{}]", filter.unwrap_or_default())
            }
            Expression::Element(level) => format!("?t{level}"),
            Expression::Measure(Measure::Len, sequence) => format!("len({})", self.expression(sequence)),
            Expression::Measure(Measure::Sum, sequence) => format!("sum({})", self.expression(sequence)),
            Expression::Truth(condition) => self.condition(condition),
            Expression::NormalForm(term) => self.expression(term),
            Expression::Len(var) => format!("len({})", self.var(*var)),
            Expression::Sum(var) => format!("sum({})", self.var(*var)),
            Expression::Call(function, args) => self.call(&name(&self.set.functions[*function].name), args),
        }
    }

    fn condition(&self, condition: &Condition) -> String {
        let signature = &self.set.signature;
        match condition {
            Condition::Not(inner) => format!("!({})", self.condition(inner)),
            Condition::All(operands) => format!("({})", self.conditions(operands, " && ")),
            Condition::Any(operands) => format!("({})", self.conditions(operands, " || ")),
            Condition::SameTruth(operands) => {
                format!("({}) == ({})", self.condition(&operands[0]), self.condition(&operands[1]))
            }
            Condition::Equal(operands) => self.infix("==", operands),
            Condition::Order(comparison, operands) => self.infix(comparison_operator(*comparison), operands),
            Condition::Has(operand, property) => {
                let property = name(&signature.properties()[property.0 as usize]);
                format!("has({}, {property})", self.expression(operand))
            }
            Condition::Is(operand, class) => format!("is({}, {})", self.expression(operand), sort(signature, *class)),
            Condition::Matches(subpattern, operands) => {
                let texts: Vec<_> = operands.iter().map(|operand| self.expression(operand)).collect();
                let pattern = Writer { set: self.set, names: &texts[1..] }.pattern(subpattern.pattern());
                format!("{} matches {pattern}", texts[0])
            }
            Condition::FreeOf(operands) => self.call("free_of", operands),
            Condition::Call(predicate, args) => self.call(&name(&self.set.predicates[*predicate].name), args),
        }
    }

    fn patterns(&self, patterns: &[Pattern], separator: &str) -> String {
        join(patterns, separator, |pattern| self.pattern(pattern))
    }

    fn conditions(&self, conditions: &[Condition], separator: &str) -> String {
        join(conditions, separator, |condition| self.condition(condition))
    }

    fn call(&self, callee: &str, args: &[Expression]) -> String {
        format!("{callee}({})", join(args, ", ", |arg| self.expression(arg)))
    }

    fn infix(&self, operator: &str, [left, right]: &[Expression; 2]) -> String {
        format!("{} {operator} {}", self.expression(left), self.expression(right))
    }

    /// A variable or `_`, with its class if it has one.
    fn wildcard(&self, var: Option<Var>, class: Option<Sort>) -> String {
        let wildcard = match var {
            Some(var) => self.var(var),
            None => "_".into(),
        };
        match class {
            Some(class) => format!("{wildcard}:{}", sort(&self.set.signature, class)),
            None => wildcard,
        }
    }

    fn var(&self, var: Var) -> String {
        match self.names.get(var) {
            Some(name) => name.clone(),
            None => format!("?v{var}"),
        }
    }

    fn head(&self, head: Head) -> String {
        name(&self.set.signature.operations()[head.0 as usize].name)
    }
}

fn join<T>(items: &[T], separator: &str, write: impl Fn(&T) -> String) -> String {
    items.iter().map(write).collect::<Vec<_>>().join(separator)
}

fn comparison_operator(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Less => "<",
        Comparison::AtMost => "<=",
        Comparison::Greater => ">",
        Comparison::AtLeast => ">=",
    }
}
