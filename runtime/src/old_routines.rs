//! What the routines in modules of level 3 are compiled against. They are never run.
//!
//! Such a module has each rule a second time, as a search with `prepare` and `construct`, and a rewrite uses those. So no
//! [`Machine`] exists, and none of its methods can be called.
//!
//! May use: `terms`.

use crate::terms::Build;
use core::convert::Infallible;
use core::marker::PhantomData;
use matcher_core::{Head, Scope, Value};

/// The label of the function that would run next.
pub type Next = Option<u32>;

pub struct Machine<'a, S: Build>(Infallible, PhantomData<&'a mut S>);

impl<S: Build> Machine<'_, S> {
    pub fn may_run(&mut self, _label: u32) -> bool {
        match self.0 {}
    }

    pub fn step(&mut self, _rule: u32) -> Option<()> {
        match self.0 {}
    }

    pub fn pop<const N: usize>(&mut self) -> [S::Term; N] {
        match self.0 {}
    }

    pub fn then<const N: usize>(&mut self, _label: u32, _saved: [S::Term; N]) {
        match self.0 {}
    }

    pub fn jump<const N: usize>(&mut self, _routine: u32, _args: [S::Term; N]) -> Next {
        match self.0 {}
    }

    pub fn call<const N: usize>(&mut self, _routine: u32, _args: [S::Term; N]) -> Next {
        match self.0 {}
    }

    pub fn hand_over(&mut self, _term: S::Term, _normal: &[S::Term]) -> Next {
        match self.0 {}
    }

    pub fn give(&mut self, _result: S::Term) -> Next {
        match self.0 {}
    }

    pub fn terms(&self) -> &S {
        match self.0 {}
    }

    pub fn same(&mut self, _left: S::Term, _right: S::Term) -> bool {
        match self.0 {}
    }

    pub fn holds(&mut self, _guard: impl FnOnce(&mut Scope<'_, S>) -> Option<bool>) -> bool {
        match self.0 {}
    }

    pub fn compute(&mut self, _atom: impl FnOnce(&mut Scope<'_, S>) -> Option<Value<S::Term>>) -> Option<S::Term> {
        match self.0 {}
    }

    pub fn atom(&mut self, _atom: Value<S::Term>) -> S::Term {
        match self.0 {}
    }

    pub fn make<const N: usize>(&mut self, _head: Head, _args: [S::Term; N]) -> S::Term {
        match self.0 {}
    }

    pub fn apply(&mut self, _head: Head, _args: &[S::Term]) -> S::Term {
        match self.0 {}
    }

    pub fn constant(&mut self, _label: u32, _build: impl FnOnce(&mut Self) -> S::Term) -> S::Term {
        match self.0 {}
    }
}

/// Numbers the labels of a module in the order in which they are listed, as `L::name`.
#[doc(hidden)]
#[macro_export]
macro_rules! __labels {
    ($($name:ident,)*) => {
        #[allow(non_camel_case_types)]
        enum Label { $($name,)* }

        #[allow(non_snake_case, non_upper_case_globals)]
        mod L { $(pub const $name: u32 = super::Label::$name as u32;)* }
    };
}
pub use __labels as labels;
