//! The loop over the arguments that can agree with what is already bound: a hash join.
//!
//! In `Set(g(?k, _), h(?k), _*)`, trying every argument for `h(?k)` once for each `g` is quadratic. So the generator
//! makes a *key table* for `h(?k)`, whose rows are the values of `?k`, and a long list is indexed by their hashes:
//!
//! ```text
//! arguments   g(1, a), h(2), g(2, b), h(7), h(2)
//! index       hash of 2: positions 1 and 4;  hash of 7: position 3
//! ```
//!
//! The index is built when a list is asked for the second time. A short list is just scanned.
//!
//! Invariant: the loop gives, in ascending order, at least the arguments that can match. Its body still tests each
//! one, so two keys with one hash cost a trip and change no result.

use super::groups::{SHORT_LIST, earlier_equals, firsts_of_groups};
use super::pick::has_earlier_equal;
use core::ops::Range;
use matcher_core::v1::for_parts::memo::INDEX;
use matcher_core::v1::for_parts::{ArgSet, MemoKey, mix};
use matcher_core::v1::{Search, Vec};
use matcher_core::{Head, Scope, Terms, Value};

/// Which list a [`Lookup`] goes through, as far as that is known when the code is generated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ListPlace {
    /// The key table serves one place in the subject, so its number identifies the list.
    Fixed,
    /// Only [`Terms::identity`] identifies the list. In a tree that has none, the list is scanned.
    Varying,
}

/// A loop over the candidates for one subpattern.
pub struct Lookup<T> {
    parent: T,
    /// The positions that are still to be tried.
    positions: Range<usize>,
    /// In a commutative list, the arguments that are left. The loop keeps the rule of `pick` for them.
    set: Option<ArgSet>,
    /// The entries that are still to be tried, if there is an index. They are in the argument sets' memory.
    ///
    /// An entry is two words: half of a key's hash above a position, and the nearest earlier equal argument.
    entries: Option<Range<usize>>,
    /// The height of the argument sets' memory when the loop started. Each trip frees what lies above it.
    mark: usize,
}

/// The bits of an entry's first word that hold the position.
const POSITION: u64 = u32::MAX as u64;

/// The code that gives the keys of one argument, for the search `C`. It takes the argument and then its parent.
type KeyRows<'f, C, S> = dyn FnMut(&mut C, &S, <S as Terms>::Term, <S as Terms>::Term) + 'f;

/// A loop over the arguments of `parent` for which the key table may have the row `key`.
#[inline]
pub fn lookup<'a, S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'a, S, K, U>,
    (id, mut table): (u32, impl FnMut(&mut Search<'a, S, K, U>, &S, S::Term, S::Term)),
    place: ListPlace,
    parent: S::Term,
    key: &[Value<S::Term>],
) -> Lookup<S::Term> {
    let arity = cx.terms().arity(parent);
    let entries = if arity > SHORT_LIST { entries_for(cx, id, &mut table, place, parent, key) } else { None };
    Lookup { parent, positions: 0..arity, set: None, entries, mark: cx.scope.arena.arg_sets.words.len() }
}

/// The entries with the key's hash, or `None` if the list has no index yet.
#[inline(never)]
fn entries_for<'a, S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'a, S, K, U>,
    id: u32,
    table: &mut KeyRows<'_, Search<'a, S, K, U>, S>,
    place: ListPlace,
    parent: S::Term,
    key: &[Value<S::Term>],
) -> Option<Range<usize>> {
    let list = if place == ListPlace::Fixed { 0 } else { cx.terms().identity(parent)? };
    let [was_asked, index_key] = [0, 1].map(|second| MemoKey { kind: INDEX | id, first: list, second });
    if cx.scope.arena.memo.get(was_asked).is_none() {
        cx.scope.arena.needs_clearing = true;
        cx.scope.arena.memo.insert(was_asked, 0);
        return None;
    }
    let start = cx.scope.arena.memo.get(index_key).unwrap_or_else(|| {
        let start = build_index(cx, table, parent, key.len());
        cx.scope.arena.memo.insert(index_key, start);
        start
    }) as usize;

    let words = &cx.scope.arena.arg_sets.words;
    let (entries, _) = words[start + 1..][..2 * words[start] as usize].as_chunks::<2>();
    let hash = key_hash(&cx.scope, key);
    let first = entries.partition_point(|entry| entry[0] < hash);
    let end = entries.partition_point(|entry| entry[0] <= hash | POSITION);
    Some(start + 1 + 2 * first..start + 1 + 2 * end)
}

/// Runs the table on each argument. It keeps the number of entries and then the entries, and gives their start.
fn build_index<'a, S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'a, S, K, U>,
    table: &mut KeyRows<'_, Search<'a, S, K, U>, S>,
    parent: S::Term,
    key_len: usize,
) -> u64 {
    let terms = cx.terms();
    let mut entries = Vec::new();
    for (position, arg) in terms.args(parent).enumerate() {
        let first_cell = cx.scope.arena.open_cells.len();
        cx.scope.arena.open_table();
        // Any tables that this one reads are not at the places of the current function.
        let own_places = cx.scope.arena.own_places.take();
        table(cx, terms, arg, parent);
        cx.scope.arena.own_places = own_places;
        cx.scope.arena.close_table();
        // A table without variables has rows of one cell.
        for row in cx.scope.arena.open_cells[first_cell..].chunks(key_len.max(1)) {
            entries.push(key_hash(&cx.scope, &row[..key_len]) | position as u64);
        }
        cx.scope.arena.open_cells.truncate(first_cell);
    }
    entries.sort_unstable();
    entries.dedup();

    let earlier = if cx.is_commutative(parent) { earlier_equals(cx, parent) } else { Vec::new() };
    let arena = &mut *cx.scope.arena;
    let start = arena.arg_sets.words.len();
    arena.arg_sets.words.push(entries.len() as u64);
    for entry in entries {
        let earlier_equal = earlier.get((entry & POSITION) as usize).map_or(0, |&position| position as u64);
        arena.arg_sets.words.extend([entry, earlier_equal]);
    }
    arena.charge(terms.arity(parent));
    arena.pin();
    start as u64
}

/// A hash on which keys that agree are equal, with room for a position below it.
pub fn key_hash<S: Terms>(scope: &Scope<'_, S>, key: &[Value<S::Term>]) -> u64 {
    let hash_of = |value| match scope.head(value) {
        // An unordered sequence agrees with any ordering of its elements.
        Some(Head::SEQUENCE | Head::MULTISET) => {
            scope.args(value).map(|element| scope.structural_hash(element)).fold(0, u64::wrapping_add)
        }
        _ => scope.structural_hash(value),
    };
    key.iter().fold(0, |hash, &value| mix(hash, hash_of(value))) & !POSITION
}

impl<T: Copy> Lookup<T> {
    /// Narrows the loop to the distinct arguments in a set, for a commutative list.
    #[inline]
    pub fn among(self, set: ArgSet) -> Self {
        Self { set: Some(set), ..self }
    }

    /// Narrows the loop to some positions, for an ordered list.
    #[inline]
    pub fn between(self, start: usize, end: usize) -> Self {
        Self { positions: start..end, ..self }
    }

    /// Gives the next position.
    #[inline]
    pub fn next<S, K: ?Sized, U: ?Sized>(&mut self, cx: &mut Search<'_, S, K, U>, pattern: u32) -> Option<usize>
    where
        S: Terms<Term = T>,
    {
        cx.scope.arena.arg_sets.release(self.mark);
        let position = if self.entries.is_some() { self.next_by_index(cx) } else { self.next_by_scan(cx) }?;
        self.positions.start = position + 1;
        cx.go(pattern).then_some(position)
    }

    #[inline]
    fn next_by_scan<S: Terms<Term = T>, K: ?Sized, U: ?Sized>(
        &mut self,
        cx: &mut Search<'_, S, K, U>,
    ) -> Option<usize> {
        let Some(set) = self.set else { return self.positions.next() };
        if !S::SORTED && self.positions.start > SHORT_LIST {
            return self.next_distinct(cx, set);
        }
        loop {
            let position = cx.scope.arena.arg_sets.next(set, self.positions.start)?;
            if !has_earlier_equal(cx, self.parent, set, position) {
                return Some(position);
            }
            self.positions.start = position + 1;
        }
    }

    /// Goes on with a scan that has become long, by making entries of all the distinct arguments.
    #[cold]
    fn next_distinct<S, K: ?Sized, U: ?Sized>(&mut self, cx: &mut Search<'_, S, K, U>, set: ArgSet) -> Option<usize>
    where
        S: Terms<Term = T>,
    {
        let distinct = firsts_of_groups(cx, self.parent, set, 1);
        let arg_sets = &mut cx.scope.arena.arg_sets;
        let entries: Vec<_> = arg_sets.iter(distinct).flat_map(|position| [position as u64; 2]).collect();
        let start = arg_sets.words.len();
        arg_sets.words.extend(entries);
        self.mark = arg_sets.words.len();
        self.entries = Some(start..self.mark);
        self.next_by_index(cx)
    }

    #[inline(never)]
    fn next_by_index<S: Terms, K: ?Sized, U: ?Sized>(&mut self, cx: &mut Search<'_, S, K, U>) -> Option<usize> {
        let unvisited = self.entries.as_mut()?;
        let arg_sets = &cx.scope.arena.arg_sets;
        let (entries, _) = arg_sets.words[unvisited.clone()].as_chunks::<2>();
        let position_of = |entry: &[u64; 2]| (entry[0] & POSITION) as usize;
        let is_eligible = |entry: &[u64; 2]| {
            let (position, earlier_equal) = (position_of(entry), entry[1] as usize);
            let is_earliest = |set| earlier_equal == position || !arg_sets.contains(set, earlier_equal);
            self.set.is_none_or(|set| arg_sets.contains(set, position) && is_earliest(set))
        };
        let first = entries.partition_point(|entry| position_of(entry) < self.positions.start);
        let eligible = entries[first..].iter().position(is_eligible);
        let found = eligible.map(|skipped| position_of(&entries[first + skipped]));
        let skipped = eligible.unwrap_or(entries.len() - first);
        unvisited.start += 2 * (first + skipped);
        cx.scope.arena.charge(skipped);
        found.filter(|&position| position < self.positions.end)
    }
}
