//! Emits joins, where alternatives meet again.
//!
//! What follows the alternatives is written once, as a closure, and each alternative calls it with what it has bound:
//!
//! ```text
//! let mut join = |cx: &mut Cx<'_, S, K>, x: V<S>| { what follows };
//! if the first alternative matches { join(cx, of(arg)); }
//! if the second alternative matches { join(cx, Value::ABSENT); }
//! ```

use super::Emitter;
use super::context::{BlockContext, YieldTarget};
use super::names::number;
use super::registers::TypedRegister;
use crate::net::{NetNode, Operand, RegisterType};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// More values than this travel as one array, so that a call can leave out those that its alternative does not bind.
const MAX_SEPARATE_VALUES: usize = 12;

/// The results of a join, as the closure takes them. Its parameters and each call of it are grouped alike.
struct JoinResults {
    /// Those with a parameter each.
    separate: Vec<Operand>,
    /// Those in the array, which is the last parameter. If there are none, there is no array.
    bundled: Vec<Operand>,
}

impl JoinResults {
    fn new(results: &[Operand]) -> Self {
        let is_value = |result: &Operand| result.op.result() == RegisterType::Value;
        let (values, others): (Vec<_>, Vec<_>) = results.iter().cloned().partition(is_value);
        if values.len() > MAX_SEPARATE_VALUES {
            Self { separate: others, bundled: values }
        } else {
            Self { separate: results.to_vec(), bundled: Vec::new() }
        }
    }
}

impl Emitter<'_> {
    /// The closure for what follows a join, and then the alternatives that call it.
    pub fn join_node(&mut self, node: &NetNode, context: &BlockContext) -> TokenStream {
        let closure = context.local_name("join");
        let search_type = self.search_type();
        let parameters = self.join_parameters(&node.outs);
        let then = self.block(&node.then, &context.body(context.target.clone()));
        let fallthrough = context.fallthrough();

        let target = YieldTarget::Join { closure: closure.clone(), is_in_question: context.is_in_question() };
        let alternatives =
            self.block(&node.inner, &BlockContext { target, closures: context.closures + 1, ..context.clone() });
        quote! {
            let mut #closure = |cx: &mut #search_type, #(#parameters),*| { #then #fallthrough };
            #alternatives
        }
    }

    fn join_parameters(&self, results: &[Operand]) -> Vec<TokenStream> {
        let JoinResults { separate, bundled } = JoinResults::new(results);
        let registers = separate.iter().filter_map(TypedRegister::from_operand);
        let mut parameters: Vec<_> = registers.map(|register| self.parameter(register)).collect();
        if !bundled.is_empty() {
            let names = self.operands(&bundled);
            let count = number(bundled.len());
            parameters.push(quote!([#(#names),*]: [V<S>; #count]));
        }
        parameters
    }

    /// The call by which an alternative hands its results to a join's closure.
    pub fn join_call(&self, closure: &Ident, results: &[Operand]) -> TokenStream {
        let JoinResults { separate, bundled } = JoinResults::new(results);
        let mut args = self.operands(&separate);
        if !bundled.is_empty() {
            // The type of the closure's parameter gives the array's length.
            args.push(self.value_array(&bundled, quote!()));
        }
        quote!(#closure(cx, #(#args),*))
    }
}
