//! What the rules ask of Rust: the use counts, and arithmetic that wraps around.

use super::glue::Term;
use super::ir::{self, Function};
use matcher_rt::{Terms, Value};

type Scope<'s> = matcher_rt::Scope<'s, Function>;
type Number = Option<Value<Term>>;

pub struct Hooks;

impl generated::ssa::Hooks<Function> for Hooks {
    fn has_one_use(&self, scope: &Scope<'_>, instruction: Value<Term>) -> bool {
        matches!(instruction.term(), Some(Ok(id)) if scope.terms().insts[id].uses == 1)
    }

    fn plus(&self, scope: &mut Scope<'_>, a: Value<Term>, b: Value<Term>) -> Number {
        Some(Value::int(scope.int(a)?.wrapping_add(scope.int(b)?)))
    }

    fn times(&self, scope: &mut Scope<'_>, a: Value<Term>, b: Value<Term>) -> Number {
        Some(Value::int(scope.int(a)?.wrapping_mul(scope.int(b)?)))
    }

    fn signed(&self, scope: &mut Scope<'_>, width: Value<Term>, bits: Value<Term>) -> Number {
        Some(Value::int(ir::signed(scope.int(width)? as u32, scope.int(bits)?)))
    }

    fn unsigned(&self, scope: &mut Scope<'_>, width: Value<Term>, bits: Value<Term>) -> Number {
        Some(Value::int(ir::unsigned(scope.int(width)? as u32, scope.int(bits)?).cast_signed()))
    }

    /// It declines unless exactly one bit is set.
    fn log2(&self, scope: &mut Scope<'_>, power: Value<Term>) -> Number {
        let power = scope.int(power)?.cast_unsigned();
        power.is_power_of_two().then(|| Value::int(power.ilog2().into()))
    }
}
