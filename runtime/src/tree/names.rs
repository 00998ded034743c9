//! Interned names, and the table that ties them to the symbols that a set declares.

use super::family::KeyHasher;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::any::{Any, TypeId, type_name};
use core::hash::Hash;
use matcher_core::Signature;

/// A symbol of the user's that has no text, and is compared as it is.
pub trait InternedName: Any {
    fn is(&self, other: &dyn InternedName) -> bool;
    fn key(&self) -> u64;
    fn type_name(&self) -> &'static str;
}

impl<N: Any + Eq + Hash> InternedName for N {
    fn is(&self, other: &dyn InternedName) -> bool {
        (other as &dyn Any).downcast_ref() == Some(self)
    }

    fn key(&self) -> u64 {
        let mut hasher = KeyHasher(0);
        self.hash(&mut hasher);
        hasher.0
    }

    fn type_name(&self) -> &'static str {
        type_name::<N>()
    }
}

fn type_of(name: &dyn InternedName) -> TypeId {
    (name as &dyn Any).type_id()
}

struct TiedName {
    key: u64,
    symbol: u32,
    name: Box<dyn InternedName + Send + Sync>,
}

/// For each type of name that has been tied, the name of each declared symbol.
#[derive(Default)]
pub struct Names {
    /// They are sorted by key.
    tied: Vec<TiedName>,
}

impl Names {
    pub fn tie<N: InternedName + Send + Sync>(&mut self, signature: &Signature, mut intern: impl FnMut(&str) -> N) {
        self.tied.retain(|tied| type_of(&*tied.name) != TypeId::of::<N>());
        for (symbol, entry) in (0..).zip(signature.symbols()) {
            let name = intern(&entry.name);
            self.tied.push(TiedName { key: name.key(), symbol, name: Box::new(name) });
        }
        self.tied.sort_by_key(|tied| tied.key);
    }

    pub(super) fn has_type_of(&self, name: &dyn InternedName) -> bool {
        let wanted = type_of(name);
        self.tied.iter().any(|tied| type_of(&*tied.name) == wanted)
    }

    /// The declared symbol that a name with this key is.
    pub(super) fn symbol(&self, name: &dyn InternedName, key: u64) -> Option<u32> {
        let first = self.tied.partition_point(|tied| tied.key < key);
        let mut same_key = self.tied[first..].iter().take_while(|tied| tied.key == key);
        same_key.find(|tied| tied.name.is(name)).map(|tied| tied.symbol)
    }

    /// The names of a declared symbol, one for each type.
    pub(super) fn of_symbol(&self, symbol: u32) -> impl Iterator<Item = &dyn InternedName> {
        self.tied.iter().filter(move |tied| tied.symbol == symbol).map(|tied| &*tied.name as &dyn InternedName)
    }
}
