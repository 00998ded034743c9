//! Chooses the Rust type of each variable's field in the `Match` enum.
//!
//! A variable for a term gets the user's own type `T` if it is always one of the subject's subterms. Otherwise it gets
//! `Value<T>`: in `Plus(?x, ?y=0)`, with `Plus` associative, `x` may be several operands, and `y` may be the default.

use super::Emitter;
use crate::model::expression::Expression;
use crate::model::pattern::{Pattern, Shape, Vars};
use crate::model::set::{Entry, Variable, VariableKind};
use crate::net::{Op, Operand};
use matcher_rt::Signature;
use proc_macro2::TokenStream;
use quote::quote;

/// The type of one variable's field.
#[derive(Clone, Copy)]
pub struct FieldType {
    pub kind: VariableKind,
    /// Whether its value is always one of the subject's own terms.
    pub is_subterm: bool,
    /// Whether some match leaves it unbound.
    pub is_optional: bool,
}

/// The types of a pattern's fields, in the order of its variables.
pub fn field_types(entry: &Entry, signature: &Signature) -> Vec<FieldType> {
    let pattern = &entry.pattern;
    let mut always_bound = pattern.always_bound();
    // All occurrences of a variable are equal, so it is enough that every match has one which takes a subterm.
    let always_subterm = pattern.certain_vars(&|part, parent| takes_subterm(part, parent, signature), None);
    let mut may_be_view = &vars_that_may_be_views(pattern, signature) - &always_subterm;
    let mut in_matches = Vars::new();
    for (term, pattern) in entry.binding_patterns() {
        let is_in_subject = matches!(term, Expression::Var(var) if !may_be_view.contains(var));
        let views = if is_in_subject { vars_that_may_be_views(&pattern, signature) } else { pattern.vars() };
        may_be_view.extend(&views - &always_bound);
        always_bound.extend(pattern.always_bound());
        in_matches.extend(pattern.vars());
    }

    let field_type = |(var, variable): (usize, &Variable)| {
        // A `Seq` gives terms of the subject, which the elements of a computed term are not.
        let is_computed_sequence = variable.kind == VariableKind::Sequence && in_matches.contains(&var);
        FieldType {
            kind: if is_computed_sequence { VariableKind::Term } else { variable.kind },
            is_subterm: variable.kind == VariableKind::Term && !may_be_view.contains(&var),
            is_optional: !always_bound.contains(&var),
        }
    };
    entry.variables[..entry.reported_variables].iter().enumerate().map(field_type).collect()
}

/// Whether a part of a pattern always takes one subterm of the subject, and never a default or several operands.
fn takes_subterm(part: &Pattern, parent: Option<&Pattern>, signature: &Signature) -> bool {
    let has_default = matches!(part.shape, Shape::Optional(..));
    let takes_operands = part.is_plain() && parent.is_some_and(|parent| parent.is_associative(signature));
    !has_default && !takes_operands
}

/// The variables with an occurrence whose value need not be a subterm of the subject.
fn vars_that_may_be_views(pattern: &Pattern, signature: &Signature) -> Vars {
    let mut vars = Vars::new();
    for parent in pattern.parts() {
        for part in parent.children() {
            if !takes_subterm(part, Some(parent), signature)
                && let Some(var) = part.var()
            {
                vars.insert(var);
            }
        }
    }
    vars
}

impl FieldType {
    /// The type as the enum declares it.
    pub fn rust_type(self) -> TokenStream {
        let inner = match self.kind {
            VariableKind::Term if self.is_subterm => quote!(T),
            VariableKind::Term => quote!(Value<T>),
            VariableKind::Sequence => quote!(Seq<T>),
            VariableKind::Head => quote!(Head),
            VariableKind::Context => quote!(Context<T>),
        };
        if self.is_optional { quote!(Option<#inner>) } else { inner }
    }

    /// The function that makes a `Value` of the field, unless it is one. `of` is the one for a term.
    pub fn conversion(self, of: &str) -> Option<String> {
        let function = match self.kind {
            VariableKind::Term if self.is_subterm => of,
            VariableKind::Term if self.is_optional => "core::convert::identity",
            VariableKind::Term => return None,
            VariableKind::Sequence => "Seq::value",
            VariableKind::Head => "Value::of_head",
            VariableKind::Context => "Context::value",
        };
        Some(if self.is_optional { format!("rt::optional({function})") } else { function.into() })
    }
}

impl Emitter<'_> {
    /// The expression of a field's type for a binding of the net.
    pub fn field_value(&self, field: FieldType, binding: &Operand) -> TokenStream {
        let some = |value| if field.is_optional { quote!(Some(#value)) } else { value };
        match binding.op {
            Op::Absent => return quote!(None),
            Op::Lift if field.is_subterm => return some(self.operand(&binding.args[0])),
            _ => {}
        }
        let value = self.operand(binding);
        let method = match field.kind {
            VariableKind::Term if field.is_subterm => quote!(exact),
            VariableKind::Term if field.is_optional => return quote!(#value.present()),
            VariableKind::Term => return value,
            VariableKind::Sequence => quote!(seq),
            VariableKind::Head => quote!(head),
            VariableKind::Context => quote!(context),
        };
        // Only a register can hold a value that turns out to be absent.
        if field.is_optional && binding.register().is_some() {
            quote!(#value.present().map(Value::#method))
        } else {
            some(quote!(#value.#method()))
        }
    }
}
