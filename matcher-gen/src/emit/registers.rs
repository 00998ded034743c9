//! The net's registers as Rust variables.

use super::Emitter;
use crate::net::{NetNode, NodeKind, Operand, RegisterType};
use crate::syntax::limits::with_stack;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use std::collections::BTreeSet;

/// A register of the net. Its order is that of the parameters of an outlined function.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct TypedRegister {
    pub number: u32,
    pub kind: RegisterType,
}

impl TypedRegister {
    /// The term that a function of the net matches.
    pub const SUBJECT: Self = Self { number: 0, kind: RegisterType::Term };

    /// The register that an operand is, if it is one.
    pub fn from_operand(operand: &Operand) -> Option<Self> {
        operand.register().map(|(number, kind)| Self { number, kind })
    }

    /// The type of its variable.
    pub fn rust_type(self) -> TokenStream {
        match self.kind {
            RegisterType::Term => quote!(S::Term),
            RegisterType::Number => quote!(usize),
            RegisterType::Bag => quote!(Bag),
            RegisterType::Value => quote!(V<S>),
            RegisterType::Word | RegisterType::Truth | RegisterType::Key => quote!(u64),
        }
    }
}

impl Emitter<'_> {
    /// The variable for a register of the function that is being emitted.
    pub fn variable_of(&self, register: TypedRegister) -> &Ident {
        &self.variables[register.number as usize]
    }

    /// The variable with its type, for a list of parameters.
    pub fn parameter(&self, register: TypedRegister) -> TokenStream {
        let name = self.variable_of(register);
        let rust_type = register.rust_type();
        quote!(#name: #rust_type)
    }
}

/// Whether a node does nothing but compute a value for its later siblings.
pub fn is_definition(node: &NetNode) -> bool {
    node.kind == NodeKind::Let && node.then.is_empty()
}

/// The registers that the nodes read but do not define, in order.
pub fn free_registers(block: &[NetNode]) -> Vec<TypedRegister> {
    let mut free = BTreeSet::new();
    add_free_registers(block, &mut Vec::new(), &mut free);
    free.into_iter().collect()
}

/// Adds to `free` the registers that the nodes read, unless they define them or `in_scope` holds them.
fn add_free_registers(block: &[NetNode], in_scope: &mut Vec<TypedRegister>, free: &mut BTreeSet<TypedRegister>) {
    let scope_of_block = in_scope.len();
    for node in block {
        let read = node.args.iter().flat_map(Operand::parts).filter_map(TypedRegister::from_operand);
        free.extend(read.filter(|register| !in_scope.contains(register)));

        let scope_of_node = in_scope.len();
        in_scope.extend(node.outs.iter().filter_map(TypedRegister::from_operand));
        with_stack(|| add_free_registers(&node.inner, in_scope, free));
        with_stack(|| add_free_registers(&node.then, in_scope, free));
        if !is_definition(node) {
            in_scope.truncate(scope_of_node);
        }
    }
    in_scope.truncate(scope_of_block);
}
