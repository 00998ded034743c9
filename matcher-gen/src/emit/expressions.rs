//! Emits the expressions of guards and replacements.
//!
//! Their code can use `scope`, `hooks` and the pattern's variables. It stands in a closure or a function
//! that returns an `Option`, so an expression with no value, such as a division by zero, leaves through `?`.

use super::Emitter;
use super::names::{ident, number};
use crate::model::expression::{Arithmetic, Comparison, Condition, Expression, Measure};
use crate::model::pattern::{Atom, Sort, Vars};
use crate::model::subpattern::Subpattern;
use matcher_rt::Class;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};

/// A compiler recurses on the length of a chain of `&&` or `||`.
const OPERANDS_PER_CHAIN: usize = 16;

/// Writes the expressions of one guard or rule.
pub struct ExpressionWriter<'e, 'a> {
    emitter: &'e Emitter<'a>,
    /// For each variable of the pattern, the code that gives its `Value`.
    variables: Vec<TokenStream>,
    /// The variables that are certain to be integers.
    pub integers: Vars,
}

/// The statements that must run before an expression.
///
/// Making a term borrows the scope mutably, so such calls cannot nest. `f(g(?x))` becomes
/// `let e0 = scope.apply(G, &[x]); let e1 = scope.apply(F, &[e0]);`, and the expression is then `e1`.
#[derive(Default)]
pub struct Prelude {
    pub statements: Vec<TokenStream>,
}

impl Prelude {
    /// Adds a statement that computes `value`, and gives the variable that holds it.
    fn bind(&mut self, value: TokenStream) -> TokenStream {
        self.bind_as(quote!(), value)
    }

    fn bind_as(&mut self, annotation: TokenStream, value: TokenStream) -> TokenStream {
        let name = ident(&format!("e{}", self.statements.len()));
        self.statements.push(quote!(let #name #annotation = #value;));
        name.into_token_stream()
    }

    /// One expression that runs the statements and then gives `value`.
    pub fn followed_by(self, value: TokenStream) -> TokenStream {
        let statements = self.statements;
        if statements.is_empty() { value } else { quote!({ #(#statements)* #value }) }
    }
}

impl<'a> Emitter<'a> {
    /// A writer for expressions in which these stand for the pattern's variables.
    pub fn writer(&self, variables: &[impl ToTokens]) -> ExpressionWriter<'_, 'a> {
        ExpressionWriter {
            emitter: self,
            variables: variables.iter().map(ToTokens::to_token_stream).collect(),
            integers: Vars::new(),
        }
    }

    /// A writer for expressions that have no variables.
    pub fn constant_writer(&self) -> ExpressionWriter<'_, 'a> {
        ExpressionWriter { emitter: self, variables: Vec::new(), integers: Vars::new() }
    }

    /// An atom as a `Value`. One that has a text is made in `scope`, which is an expression for the scope.
    pub fn atom(&self, atom: &Atom, scope: &TokenStream) -> TokenStream {
        match atom {
            Atom::Int(value) => {
                let value = number(*value);
                quote!(int(#value))
            }
            Atom::Float(bits) => {
                let value = Literal::f64_suffixed(f64::from_bits(*bits));
                quote!(Value::float(#value))
            }
            Atom::Symbol(index) => {
                let top = self.symbol_top(*index as usize);
                quote!(Value::declared(#top))
            }
            Atom::Str(text) => quote!(#scope.string(#text)),
            Atom::UndeclaredSymbol(name) => quote!(#scope.symbol(#name)),
        }
    }

    /// Tests whether `term`, as the tree `terms` reads it, is a symbol of `class` or of a descendant.
    pub fn class_test(&self, terms: &TokenStream, term: &TokenStream, class: Class) -> TokenStream {
        self.tested_classes.borrow_mut().insert(class.0);
        let name = self.names.lowercase_class(class);
        quote!(is::#name(#terms, #term))
    }
}

impl ExpressionWriter<'_, '_> {
    /// An expression of type `Value`. The terms that it makes are made in `prelude`.
    pub fn expression(&self, expression: &Expression, prelude: &mut Prelude) -> TokenStream {
        let value = match expression {
            Expression::Var(var) => self.variables[*var].clone(),
            Expression::Atom(atom) => self.emitter.atom(atom, &quote!(scope)),
            Expression::Apply(head, args) => {
                let head = self.emitter.names.head(*head);
                let args = self.expressions(args, prelude);
                quote!(scope.apply(#head, &[#(#args),*]))
            }
            Expression::ApplyVar(var, args) => {
                let head = &self.variables[*var];
                let args = self.expressions(args, prelude);
                quote!(scope.apply(#head.head(), &[#(#args),*]))
            }
            Expression::Fill(var, filling) => {
                let context = &self.variables[*var];
                let filling = self.expression(filling, prelude);
                quote!(#context.context().fill(scope, #filling))
            }
            Expression::Call(function, args) => {
                let function = &self.emitter.names.functions[*function];
                let args = self.expressions(args, prelude);
                quote!(Hooks::#function(hooks, scope, #(#args),*).and_then(|result| scope.finite(result))?)
            }
            Expression::NormalForm(_) => unreachable!("a condition is cut where it waits"),
            Expression::Arithmetic(operator, operands) if !self.gives_integer(expression) => {
                let operands = self.expressions(&operands[..], prelude);
                let on_integers = checked_function(*operator);
                let mark: TokenStream = operator.mark().parse().unwrap_or_default();
                quote!(rt::arithmetic(scope, [#(#operands),*], #on_integers, |a, b| a #mark b)?)
            }
            Expression::Arithmetic(..) | Expression::Len(_) | Expression::Sum(_) | Expression::Measure(..) => {
                let value = self.integer(expression, prelude);
                quote!(int(#value))
            }
            Expression::If(_) if self.gives_integer(expression) => {
                let value = self.integer(expression, prelude);
                quote!(int(#value))
            }
            Expression::If(parts) => {
                let holds = self.expression(&parts[0], prelude);
                let [then, otherwise] = [&parts[1], &parts[2]].map(|branch| self.expression_as_block(branch));
                quote!(if #holds { #then } else { #otherwise })
            }
            Expression::Each(level, parts) => self.comprehension(*level, parts, prelude),
            Expression::Element(level) => element(*level).into_token_stream(),
            Expression::Truth(condition) => self.condition(condition),
        };
        if expression.makes_terms() && !self.gives_integer(expression) { prelude.bind(value) } else { value }
    }

    /// The contents of a block that gives the expression's value, so that it is only evaluated if the block runs.
    fn expression_as_block(&self, expression: &Expression) -> TokenStream {
        let mut prelude = Prelude::default();
        let value = self.expression(expression, &mut prelude);
        let statements = prelude.statements;
        quote!(#(#statements)* #value)
    }

    fn comprehension(&self, level: usize, parts: &[Expression], prelude: &mut Prelude) -> TokenStream {
        let source = self.expression(&parts[1], prelude);
        let element = element(level);
        let filter = parts.iter().filter_map(Expression::truth).map(|filter| self.condition(filter));
        let mut each_trip = Prelude::default();
        let item = self.expression(&parts[0], &mut each_trip);
        let statements = each_trip.statements;
        quote!({
            let mut items = Buffer::new();
            for #element in scope.elements(#source)? {
                #(if !#filter { continue; })*
                #(#statements)*
                items.push(#item);
            }
            scope.apply(Head::SEQUENCE, &items)
        })
    }

    /// Whether the expression is certain to be an integer if it has a value.
    pub fn gives_integer(&self, expression: &Expression) -> bool {
        match expression {
            Expression::Arithmetic(operator, operands) => {
                operator.on_floats(self.emitter.set.version).is_none()
                    || operands.iter().all(|operand| self.gives_integer(operand))
            }
            Expression::Atom(atom) => matches!(atom, Atom::Int(_)),
            Expression::Var(var) => self.integers.contains(var),
            Expression::If(parts) => parts[1..].iter().all(|branch| self.gives_integer(branch)),
            _ => expression.is_atom(),
        }
    }

    pub fn expressions(&self, expressions: &[Expression], prelude: &mut Prelude) -> Vec<TokenStream> {
        expressions.iter().map(|expression| self.expression(expression, prelude)).collect()
    }

    /// An expression of type `i64`, so that arithmetic does not wrap each partial result in a `Value`.
    fn integer(&self, expression: &Expression, prelude: &mut Prelude) -> TokenStream {
        match expression {
            Expression::Atom(Atom::Int(value)) => number(*value),
            Expression::Len(var) => {
                let sequence = &self.variables[*var];
                quote!((scope.arity(#sequence) as i64))
            }
            Expression::Sum(var) => {
                let sequence = &self.variables[*var];
                quote!(rt::sum(scope, #sequence)?)
            }
            Expression::Measure(measure, sequence) => {
                let sequence = self.expression(sequence, prelude);
                if *measure == Measure::Len {
                    quote!((scope.arity(#sequence) as i64))
                } else {
                    quote!(rt::sum(scope, #sequence)?)
                }
            }
            Expression::Arithmetic(operator, operands) if self.gives_integer(expression) => {
                let function = checked_function(*operator);
                let left = self.integer(&operands[0], prelude);
                let right = self.integer(&operands[1], prelude);
                match operator {
                    Arithmetic::And | Arithmetic::Or | Arithmetic::Xor => quote!((#left #function #right)),
                    _ => quote!(#function(#left, #right)?),
                }
            }
            Expression::If(parts) if self.gives_integer(expression) => {
                let holds = self.expression(&parts[0], prelude);
                let [then, otherwise] = [&parts[1], &parts[2]].map(|branch| {
                    let mut own = Prelude::default();
                    let value = self.integer(branch, &mut own);
                    let statements = own.statements;
                    quote!(#(#statements)* #value)
                });
                prelude.bind_as(quote!(: i64), quote!(if #holds { #then } else { #otherwise }))
            }
            _ => {
                let value = self.expression(expression, prelude);
                quote!(scope.int(#value)?)
            }
        }
    }

    /// An expression of type `bool`, which can be an operand without more parentheses.
    ///
    /// Each test has a prelude of its own, so the operands that `&&` and `||` skip make no terms and call no hooks.
    pub fn condition(&self, condition: &Condition) -> TokenStream {
        if let Some(comparison) = self.comparison_of_integers(condition) {
            return comparison;
        }
        let mut prelude = Prelude::default();
        let values = self.expressions(condition.operands(), &mut prelude);
        let children: Vec<_> = condition.children().iter().map(|child| self.condition(child)).collect();
        let truth = match condition {
            Condition::Not(_) => quote!(!#(#children)*),
            Condition::All(_) => balanced_chain(&children, &quote!(&&)),
            Condition::Any(_) => balanced_chain(&children, &quote!(||)),
            Condition::SameTruth(_) => quote!((#(#children)==*)),
            Condition::Equal(_) => quote!(scope.equal(#(#values),*)),
            Condition::FreeOf(_) => quote!(rt::free_of(scope, #(#values),*)),
            Condition::Order(comparison, _) => {
                let method = ordering_method(*comparison);
                let order = if self.emitter.set.version < 2 { quote!(order) } else { quote!(order_of_atoms) };
                quote!(rt::#order(scope, #(#values),*)?.#method())
            }
            Condition::Has(_, property) => {
                let value = &values[0];
                let property = self.emitter.names.property(*property);
                quote!(scope.has(#value, #property))
            }
            Condition::Is(_, sort) => self.sort_test(&values[0], sort),
            Condition::Call(predicate, _) => {
                let predicate = &self.emitter.names.predicates[*predicate];
                quote!(Hooks::#predicate(hooks, scope, #(#values),*))
            }
            Condition::Matches(subpattern, _) => {
                let (search, term, known) = (self.emitter.subpattern_reference(subpattern), &values[0], &values[1..]);
                quote!(scope.matches(#search, #term, &[#(#known),*]))
            }
        };
        prelude.followed_by(truth)
    }

    /// A comparison as one of two `i64`, if both operands are certain to be integers.
    fn comparison_of_integers(&self, condition: &Condition) -> Option<TokenStream> {
        let (method, operands) = match condition {
            Condition::Equal(operands) => (quote!(eq), operands),
            Condition::Order(Comparison::Less, operands) => (quote!(lt), operands),
            Condition::Order(Comparison::AtMost, operands) => (quote!(le), operands),
            Condition::Order(Comparison::Greater, operands) => (quote!(gt), operands),
            Condition::Order(Comparison::AtLeast, operands) => (quote!(ge), operands),
            _ => return None,
        };
        operands.iter().all(|operand| self.gives_integer(operand)).then(|| {
            let mut prelude = Prelude::default();
            let [left, right] = operands.each_ref().map(|operand| self.integer(operand, &mut prelude));
            prelude.followed_by(quote!(i64::#method(&#left, &#right)))
        })
    }

    /// The closure that `Scope::solve` takes for a `matches` that binds variables.
    pub fn solver(&self, subpattern: &Subpattern, operands: &[Expression]) -> TokenStream {
        let mut prelude = Prelude::default();
        let values = self.expressions(operands, &mut prelude);
        let solutions = if subpattern.is_name() {
            quote!(scope.name(#(#values),*))
        } else {
            let (search, term, known) = (self.emitter.subpattern_reference(subpattern), &values[0], &values[1..]);
            quote!(scope.solutions(#search, #term, &[#(#known),*]))
        };
        let body = prelude.followed_by(quote!(Some(#solutions)));
        quote!(|scope| #body)
    }

    /// Tests whether a value is an atom of a built-in or a declared class.
    fn sort_test(&self, value: &TokenStream, sort: &Sort) -> TokenStream {
        match sort {
            Sort::Int => quote!(scope.int(#value).is_some()),
            Sort::Float => quote!((scope.top(#value) == tag::FLOAT_TOP)),
            Sort::Number => quote!(rt::is_number(scope, #value)),
            Sort::Str => quote!((scope.top(#value) == tag::STR_TOP)),
            Sort::Symbol => quote!(tag::is_symbol_top(scope.top(#value))),
            Sort::Class(class) => self.emitter.class_test(&quote!(scope), value, *class),
        }
    }
}

/// The Rust variable that holds the current element of a comprehension.
fn element(level: usize) -> Ident {
    ident(&format!("t{level}"))
}

/// The function for an operator, which gives `None` where the result has no value. One that cannot fail is its mark.
fn checked_function(operator: Arithmetic) -> TokenStream {
    match operator {
        Arithmetic::Add => quote!(i64::checked_add),
        Arithmetic::Sub => quote!(i64::checked_sub),
        Arithmetic::Mul => quote!(i64::checked_mul),
        Arithmetic::Div => quote!(i64::checked_div),
        Arithmetic::Rem => quote!(rt::remainder),
        Arithmetic::ShiftLeft => quote!(rt::shift_left),
        Arithmetic::ShiftRight => quote!(rt::shift_right),
        Arithmetic::And => quote!(&),
        Arithmetic::Or => quote!(|),
        Arithmetic::Xor => quote!(^),
    }
}

/// The method of `Ordering` that tells whether a comparison holds.
fn ordering_method(comparison: Comparison) -> TokenStream {
    match comparison {
        Comparison::Less => quote!(is_lt),
        Comparison::AtMost => quote!(is_le),
        Comparison::Greater => quote!(is_gt),
        Comparison::AtLeast => quote!(is_ge),
    }
}

/// Joins operands by `operator`, in parentheses. Only a conjunction can have none.
///
/// Many operands are grouped into a shallow tree of short chains.
fn balanced_chain(operands: &[TokenStream], operator: &TokenStream) -> TokenStream {
    if operands.len() > OPERANDS_PER_CHAIN {
        let group_size = operands.len().div_ceil(OPERANDS_PER_CHAIN);
        let groups: Vec<_> = operands.chunks(group_size).map(|group| balanced_chain(group, operator)).collect();
        return balanced_chain(&groups, operator);
    }
    let Some(first) = operands.first() else { return quote!(true) };
    let rest = operands.iter().skip(1);
    quote!((#first #(#operator #rest)*))
}
