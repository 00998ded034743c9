//! Writes checked patterns and guards as text, with their variables numbered.

use crate::model::expression::{Arithmetic, Comparison, Condition, Expression};
use crate::model::pattern::{Atom, Pattern, Shape, Sort, Var};
use crate::model::set::PatternSet;
use matcher_rt::{Build, Node, Signature, Store, Terms};

/// The text on one line, with controls and marks that change the direction of writing escaped.
pub fn one_line(text: &str) -> String {
    let is_hidden = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    words.chars().map(|c| if is_hidden(c) { c.escape_unicode().to_string() } else { c.to_string() }).collect()
}

pub fn name(name: &str) -> String {
    let mut text = String::new();
    matcher_rt::internal::write_name(&mut text, name);
    text
}

pub fn atom(signature: &Signature, atom: &Atom) -> String {
    let node = match atom {
        Atom::Int(value) => return value.to_string(),
        Atom::Symbol(index) => return name(&signature.symbols()[*index as usize].name),
        Atom::UndeclaredSymbol(text) => return name(text),
        Atom::Float(bits) => Node::Float(f64::from_bits(*bits)),
        Atom::Str(text) => Node::Str(text),
    };
    let mut store = Store::new(&Signature::EMPTY);
    let term = store.make(node, &mut []);
    store.print(term)
}

pub fn sort(signature: &Signature, sort: Sort) -> String {
    match sort {
        Sort::Class(class) => name(&signature.classes()[class.0 as usize].name),
        built_in => format!("{built_in:?}"),
    }
}

/// `input` says whether variable 0 is the input and, if so, whether it is known to be a symbol.
pub fn table(set: &PatternSet, pattern: &Pattern, input: Option<bool>, free: &[Var]) -> String {
    let names = Vec::from_iter(input.map(|is_symbol| if is_symbol { "symbol" } else { "input" }.into()));
    let writer = Writer { set, names: &names };
    let vars = writer.list(free, " ", |writer, var| writer.var(Some(*var)));
    writer.pattern(pattern) + &if free.is_empty() { vars } else { format!(" with {vars} free of {}", names[0]) }
}

pub fn condition(set: &PatternSet, condition: &Condition) -> String {
    condition_of(set, condition, &[])
}

/// With `names` for the first variables.
pub fn condition_of(set: &PatternSet, condition: &Condition, names: &[String]) -> String {
    Writer { set, names }.condition(condition)
}

pub fn expression(set: &PatternSet, expression: &Expression) -> String {
    Writer { set, names: &[] }.expression(expression)
}

struct Writer<'a> {
    set: &'a PatternSet,
    names: &'a [String],
}

impl Writer<'_> {
    fn list<T>(&self, items: &[T], separator: &str, write: fn(&Self, &T) -> String) -> String {
        items.iter().map(|item| write(self, item)).collect::<Vec<_>>().join(separator)
    }

    fn var(&self, var: Option<Var>) -> String {
        match var {
            None => "_".into(),
            Some(var) => self.names.get(var).cloned().unwrap_or_else(|| format!("?v{var}")),
        }
    }

    fn head(&self, head: matcher_rt::Head) -> String {
        name(&self.set.signature.operations()[head.0 as usize].name)
    }

    fn pattern(&self, pattern: &Pattern) -> String {
        let (var, inner) =
            (self.var(pattern.var()), |separator| self.list(pattern.children(), separator, Self::pattern));
        let class = |class: &Option<Sort>| {
            class.map(|class| format!(":{}", sort(&self.set.signature, class))).unwrap_or_default()
        };
        match &pattern.shape {
            Shape::Atom(constant) => atom(&self.set.signature, constant),
            Shape::Wild(_, sort) => var + &class(sort),
            Shape::Optional(_, sort, default) => format!("{var}{}={}", class(sort), self.expression(default)),
            Shape::Apply(head, _) => format!("{}({})", self.head(*head), inner(", ")),
            Shape::AnyHead(..) => format!("{var}({})", inner(", ")),
            Shape::Context(..) => format!("{var}{{{}}}", inner("")),
            Shape::Not(_) => format!("!({})", inner("")),
            Shape::Bind(..) => format!("{var} @ {}", inner("")),
            Shape::Alt(_) => format!("({})", inner(" | ")),
            Shape::Group(_) => format!("({})", inner(", ")),
            Shape::Repeat(_, least, most) => {
                format!("({}){}", inner(""), if *most == 1 { "?" } else { ["*", "+"][*least] })
            }
        }
    }

    fn expression(&self, expression: &Expression) -> String {
        let (var, args) =
            (self.var(expression.var()), |separator| self.list(expression.children(), separator, Self::expression));
        match expression {
            Expression::Var(_) => var,
            Expression::Atom(constant) => atom(&self.set.signature, constant),
            Expression::Apply(head, _) => format!("{}({})", self.head(*head), args(", ")),
            Expression::ApplyVar(..) => format!("{var}({})", args(", ")),
            Expression::Fill(..) => format!("{var}{{{}}}", args("")),
            Expression::Len(_) => format!("len({var})"),
            Expression::Sum(_) => format!("sum({var})"),
            Expression::Call(function, _) => format!("{}({})", name(&self.set.functions[*function].name), args(", ")),
            Expression::Arithmetic(operator, _) => {
                let mark = match operator {
                    Arithmetic::Add => " + ",
                    Arithmetic::Sub => " - ",
                    Arithmetic::Mul => " * ",
                    Arithmetic::Div => " / ",
                    Arithmetic::Rem => " % ",
                };
                format!("({})", args(mark))
            }
        }
    }

    fn condition(&self, condition: &Condition) -> String {
        let (signature, args) = (&self.set.signature, |args, separator| self.list(args, separator, Self::expression));
        match condition {
            Condition::Not(inner) => format!("!({})", self.condition(inner)),
            Condition::All(operands) => format!("({})", self.list(operands, " && ", Self::condition)),
            Condition::Any(operands) => format!("({})", self.list(operands, " || ", Self::condition)),
            Condition::SameTruth(operands) => format!("({})", self.list(&operands[..], ") == (", Self::condition)),
            Condition::Equal(operands) => args(operands, " == "),
            Condition::Order(Comparison::Less, operands) => args(operands, " < "),
            Condition::Order(Comparison::AtMost, operands) => args(operands, " <= "),
            Condition::Order(Comparison::Greater, operands) => args(operands, " > "),
            Condition::Order(Comparison::AtLeast, operands) => args(operands, " >= "),
            Condition::Has(operand, property) => {
                format!("has({}, {})", self.expression(operand), name(&signature.properties()[property.0 as usize]))
            }
            Condition::Is(operand, class) => format!("is({}, {})", self.expression(operand), sort(signature, *class)),
            Condition::FreeOf(operands) => format!("free_of({})", args(operands, ", ")),
            Condition::Call(predicate, operands) => {
                format!("{}({})", name(&self.set.predicates[*predicate].name), args(operands, ", "))
            }
        }
    }
}
