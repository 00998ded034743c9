//! Emits guards and replacements. In their code, `scope`, `hooks` and the variables `v0`, `v1`, ... are in scope.

use super::Emitter;
use super::names::{ident, number};
use crate::model::expression::{Arithmetic, Comparison, Condition, Expression};
use crate::model::pattern::{Atom, Sort, Var};
use crate::model::replacement::Construction;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

pub fn variable(var: Var) -> Ident {
    ident(&format!("v{var}"))
}

/// Statements that come before an expression: each value that needs the scope mutably gets a name of its own.
#[derive(Default)]
pub struct Prelude(pub Vec<TokenStream>);

impl Prelude {
    fn name(&mut self, value: TokenStream) -> TokenStream {
        let name = ident(&format!("e{}", self.0.len()));
        self.0.push(quote!(let #name = #value;));
        quote!(#name)
    }

    pub fn before(self, value: TokenStream) -> TokenStream {
        let statements = self.0;
        if statements.is_empty() { value } else { quote!({ #(#statements)* #value }) }
    }
}

impl Emitter<'_> {
    /// `scope` is an expression for the scope.
    pub fn atom(&self, atom: &Atom, scope: &TokenStream) -> TokenStream {
        match atom {
            Atom::Int(value) => {
                let value = number(*value);
                quote!(int(#value))
            }
            Atom::Float(bits) => {
                let value = proc_macro2::Literal::f64_suffixed(f64::from_bits(*bits));
                quote!(Value::float(#value))
            }
            Atom::Symbol(index) => {
                let name = &self.names.symbols[*index as usize];
                quote!(Value::symbol(symbols::#name))
            }
            Atom::Str(text) => quote!(#scope.string(#text)),
            Atom::UndeclaredSymbol(name) => quote!(#scope.symbol(#name)),
        }
    }

    /// An expression of type `Value`.
    pub fn expression(&self, expression: &Expression, prelude: &mut Prelude) -> TokenStream {
        let var = variable(expression.var().unwrap_or_default());
        let mut args = || self.expressions(expression.children(), prelude);
        let value = match expression {
            Expression::Var(_) => quote!(#var),
            Expression::Atom(atom) => self.atom(atom, &quote!(scope)),
            Expression::Apply(head, _) => {
                let (head, args) = (self.names.head(*head), args());
                quote!(scope.apply(#head, &[#(#args),*]))
            }
            Expression::ApplyVar(..) => {
                let args = args();
                quote!(scope.apply(#var.head(), &[#(#args),*]))
            }
            Expression::Fill(..) => {
                let args = args();
                quote!(#var.context().fill(scope, #(#args)*))
            }
            Expression::Call(function, _) => {
                let (function, args) = (&self.names.functions[*function], args());
                quote!(Hooks::#function(hooks, scope, #(#args),*)?)
            }
            Expression::Arithmetic(..) | Expression::Len(_) | Expression::Sum(_) => {
                let value = self.integer(expression, prelude);
                quote!(int(#value))
            }
        };
        if expression.makes_terms() { prelude.name(value) } else { value }
    }

    fn expressions(&self, expressions: &[Expression], prelude: &mut Prelude) -> Vec<TokenStream> {
        expressions.iter().map(|expression| self.expression(expression, prelude)).collect()
    }

    /// An expression of type `i64`.
    fn integer(&self, expression: &Expression, prelude: &mut Prelude) -> TokenStream {
        let var = variable(expression.var().unwrap_or_default());
        match expression {
            Expression::Atom(Atom::Int(value)) => {
                let value = number(*value);
                quote!(#value)
            }
            Expression::Len(_) => quote!(scope.arity(#var) as i64),
            Expression::Sum(_) => quote!(rt::sum(scope, #var)?),
            Expression::Arithmetic(operator, operands) => {
                let [left, right] = operands.each_ref().map(|operand| self.integer(operand, prelude));
                let function = match operator {
                    Arithmetic::Add => quote!(i64::checked_add),
                    Arithmetic::Sub => quote!(i64::checked_sub),
                    Arithmetic::Mul => quote!(i64::checked_mul),
                    Arithmetic::Div => quote!(i64::checked_div),
                    Arithmetic::Rem => quote!(rt::remainder),
                };
                quote!(#function(#left, #right)?)
            }
            _ => {
                let value = self.expression(expression, prelude);
                quote!(scope.int(#value)?)
            }
        }
    }

    /// An expression of type `bool`, which can stand as an operand.
    pub fn condition(&self, condition: &Condition) -> TokenStream {
        let mut prelude = Prelude::default();
        let conditions =
            |operands: &[Condition]| operands.iter().map(|operand| self.condition(operand)).collect::<Vec<_>>();
        let (args, inner) = (self.expressions(condition.operands(), &mut prelude), conditions(condition.children()));
        let truth = match condition {
            Condition::Not(_) => quote!(!#(#inner)*),
            Condition::All(_) => balanced(&inner, &quote!(&&)),
            Condition::Any(_) => balanced(&inner, &quote!(||)),
            Condition::SameTruth(_) => quote!((#(#inner)==*)),
            Condition::Equal(_) => quote!(scope.equal(#(#args),*)),
            Condition::FreeOf(_) => quote!(rt::free_of(scope, #(#args),*)),
            Condition::Order(comparison, _) => {
                let method = ident(match comparison {
                    Comparison::Less => "is_lt",
                    Comparison::AtMost => "is_le",
                    Comparison::Greater => "is_gt",
                    Comparison::AtLeast => "is_ge",
                });
                quote!(rt::order(scope, #(#args),*)?.#method())
            }
            Condition::Has(_, property) => {
                let property = self.names.property(*property);
                quote!(scope.has(#(#args)*, #property))
            }
            Condition::Is(_, Sort::Int) => quote!(scope.int(#(#args)*).is_some()),
            Condition::Is(_, Sort::Float) => quote!((scope.tag(#(#args)*) == rt::tag::FLOAT)),
            Condition::Is(_, Sort::Str) => quote!((scope.tag(#(#args)*) == rt::tag::STR)),
            Condition::Is(_, Sort::Symbol) => quote!(rt::tag::is_symbol(scope.tag(#(#args)*))),
            Condition::Is(_, Sort::Class(class)) => self.in_class(&quote!(scope), &args[0], *class),
            Condition::Call(predicate, _) => {
                let predicate = &self.names.predicates[*predicate];
                quote!(Hooks::#predicate(hooks, scope, #(#args),*))
            }
        };
        prelude.before(truth)
    }

    pub fn in_class(&self, terms: &TokenStream, term: &TokenStream, class: matcher_rt::Class) -> TokenStream {
        let (name, count) =
            (self.names.class(class), number(self.set.signature.classes()[class.0 as usize].end - class.0));
        quote!(rt::in_class(#terms.class(#term), #name, #count))
    }

    /// An expression for a real term, with the builder `b` and the slots `v`.
    pub fn construction(&self, construction: &Construction) -> TokenStream {
        let slot = |slot: &usize| {
            let slot = number(*slot);
            quote!(v[#slot])
        };
        let (head, args) = match construction {
            Construction::Slot(index) => return quote_term(&slot(index)),
            Construction::Int(value) => return quote_term(&self.atom(&Atom::Int(*value), &quote!())),
            Construction::Symbol(index) => return quote_term(&self.atom(&Atom::Symbol(*index), &quote!())),
            Construction::Apply(head, args) => (self.names.head(*head), args),
            Construction::ApplyVar(var, args) => {
                let value = slot(var);
                (quote!(#value.head()), args)
            }
        };
        let args = args.iter().map(|arg| match arg {
            Construction::Slot(index) => {
                let value = slot(index);
                quote!(b.splice(#head, #value);)
            }
            _ => {
                let term = self.construction(arg);
                quote!(let arg = #term; b.push(arg);)
            }
        });
        quote!({ let base = b.open(); #(#args)* b.close(#head, base) })
    }
}

fn quote_term(value: &TokenStream) -> TokenStream {
    quote!(b.term(#value))
}

/// Joins operands in parentheses, as a shallow tree: a compiler recurses on the length of a flat chain.
fn balanced(operands: &[TokenStream], operator: &TokenStream) -> TokenStream {
    let groups: Vec<_> = match operands.len() {
        ..=16 => operands.to_vec(),
        count => operands.chunks(count.div_ceil(16)).map(|group| balanced(group, operator)).collect(),
    };
    let (first, rest) = (groups.first(), groups.iter().skip(1));
    quote!((#first #(#operator #rest)*))
}
