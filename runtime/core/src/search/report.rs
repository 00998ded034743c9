//! How a generated search hands over a match that it has built as its module's own `Match` type.

use crate::search::{Scope, Search, Value};
use crate::terms::Terms;

/// The `Match` type of a generated module, whose terms are `T`.
pub trait Matched<T>: Copy {
    /// Whether the search is a decision tree, in which only a comparison in a user's tree can have been cut short.
    const IS_TREE: bool;

    /// The pattern's place in the set.
    fn pattern(&self) -> u32;

    /// Calls `visit` with a value for each of the pattern's variables.
    fn bindings(&self, visit: &mut dyn FnMut(&[Value<T>]));
}

/// Whether two matches are of one pattern, and have the same bindings.
pub fn same_match<T: PartialEq, M: Matched<T>>(left: &M, right: &M) -> bool {
    let mut is_same = left.pattern() == right.pattern();
    left.bindings(&mut |left| right.bindings(&mut |right| is_same &= left == right));
    is_same
}

/// Receives matches of the type `M`.
pub trait MatchSink<S: Terms, M> {
    /// Gives the new cutoff: only patterns before it are still wanted.
    fn found(&mut self, scope: &mut Scope<'_, S>, pattern: u32, found: M) -> u32;

    /// The same, for a call through `dyn`.
    #[inline]
    fn found_by_ref(&mut self, scope: &mut Scope<'_, S>, pattern: u32, found: &M) -> u32
    where
        M: Copy,
    {
        self.found(scope, pattern, *found)
    }
}

impl<S: Terms, K: ?Sized, U: ?Sized> Search<'_, S, K, U> {
    /// Reports a match that the search can reach in only one way.
    // A debug build would only be slower to make with a copy of this for each pattern.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn report<M: Matched<S::Term>>(&mut self, found: M)
    where
        K: MatchSink<S, M>,
    {
        let pattern = found.pattern();
        if self.may_report::<M>(pattern) {
            self.cutoff = self.sink.found(&mut self.scope, pattern, found);
        }
    }

    /// Once the fuel has run out, a test may have been cut short, so nothing is reported.
    #[inline(always)]
    fn may_report<M: Matched<S::Term>>(&self, pattern: u32) -> bool {
        self.wants(pattern) && ((M::IS_TREE && S::INTERNED) || self.scope.arena.has_fuel())
    }

    /// As [`report`](Self::report), but out of line, which keeps the code of a big set small.
    #[inline(never)]
    pub fn report_far<M: Matched<S::Term>>(&mut self, found: M)
    where
        K: MatchSink<S, M>,
    {
        self.lend(&found);
    }

    /// A match is as large as its largest variant, so a call out of line lends it and does not copy it.
    #[inline(always)]
    pub fn lend<M: Matched<S::Term>>(&mut self, found: &M)
    where
        K: MatchSink<S, M>,
    {
        let pattern = found.pattern();
        if self.may_report::<M>(pattern) {
            self.cutoff = self.sink.found_by_ref(&mut self.scope, pattern, found);
        }
    }
}

/// Numbers the patterns of a generated module in the order in which they are listed, so that its code holds no numbers
/// that inserting a pattern would change. `P::Name` is the number of the pattern with the variant `Match::Name`.
#[doc(hidden)]
#[macro_export]
macro_rules! __patterns {
    ($($variant:ident = $name:literal,)*) => {
        #[allow(non_camel_case_types)]
        enum Place { $($variant,)* }

        #[allow(non_snake_case, non_upper_case_globals)]
        mod P { $(pub const $variant: u32 = super::Place::$variant as u32;)* }

        static NAMES: &[&str] = &[$($name,)*];

        impl<T> Match<T> {
            /// The pattern's name in the set.
            pub fn name(&self) -> &'static str {
                NAMES[self.priority()]
            }

            /// The pattern's place in the set, from 0.
            #[inline]
            pub fn priority(&self) -> usize {
                match *self {
                    $(Self::$variant { .. } => Place::$variant as usize,)*
                    _ => ::core::unreachable!(),
                }
            }
        }
    };
}
pub use __patterns as patterns;

/// Defines a function that shows the fields of a match as values. Each line has a variant with its fields, and after
/// a field that is no [`Value`] the function that makes it one. A last `_` is a variable that only `provided` binds.
#[doc(hidden)]
#[macro_export]
macro_rules! __bindings {
    ($(#[$inline:meta])* fn $name:ident; $($variant:ident($($field:ident $(: $value:expr)?),* $(; $($hidden:tt)+)?),)*) => {
        $(#[$inline])*
        pub fn $name<T: Copy>(found: &Match<T>, visit: &mut dyn FnMut(&[Value<T>])) {
            match *found {
                $(Match::$variant { $($field),* } => {
                    visit(&[$($($value)?($field),)* $($({ let $hidden = (); Value::ABSENT }),+)?])
                })*
                _ => visit(&[]),
            }
        }
    };
}
pub use __bindings as bindings;

/// For [`bindings`], the function for an optional field, given that for its contents.
#[inline(always)]
pub fn optional<F, T: Copy>(value: impl Fn(F) -> Value<T>) -> impl Fn(Option<F>) -> Value<T> {
    move |field| field.map_or(Value::ABSENT, &value)
}
