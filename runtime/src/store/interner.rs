//! Hash-consing: a term is looked up before it is made, so that no term is stored twice.
//!
//! Making `f(g(a), g(a))` in an empty store adds three entries, because the second `g(a)` finds the first:
//!
//! ```text
//! 0: a     1: g(0)     2: f(1, 1)
//! ```
//!
//! The invariant is that two handles are equal exactly when their terms are. An application's arguments are interned
//! before it is, so a lookup compares one head and one list of handles, and never descends. The arguments of a
//! commutative head are sorted first, so that all their orders give one entry.
//!
//! Most new terms are the first to have their youngest argument, as each cell of a growing list is. So each term has a
//! link to its *first parent*: the oldest application whose youngest argument it is. Only the later parents, and terms
//! without arguments, are in the hash table. Above, 1 is the first parent of 0, and 2 that of 1. An application whose
//! youngest argument has no link is new, and making it touches only memory that was used a moment ago.

use super::entry::{INLINE_ARGS, NO_TERM, TermEntry, TextEntry};
use super::table::Vacancy;
use super::{Store, Term};
use alloc::vec::Vec;
use matcher_core::internal::compare::{absorb, finish, hash_node, same_node};
use matcher_core::v1::tag;
use matcher_core::{Head, Node, Terms};

/// Between these numbers of terms, a store grows eightfold and not twofold.
const FAST_GROWTH_FROM: usize = 1 << 8;
const FAST_GROWTH_UNTIL: usize = 1 << 17;

/// Withdrawing one term takes about as long as sweeping this many buckets or old terms.
const WITHDRAWAL_IN_BUCKETS: usize = 8;

/// What one pass has found out about the arguments of a commutative head.
#[derive(Clone, Copy)]
pub(super) struct Summary {
    hash_state: u64,
    symbol_filter: u32,
    youngest: Option<Term>,
    /// Whether the arguments are certainly in order.
    is_sorted: bool,
    /// Whether an argument is an application of the same head.
    pub has_own_head: bool,
}

impl Store {
    /// The application of `head` to `args`, which is added if it is new. It sorts commutative arguments in place.
    #[inline]
    pub(super) fn intern_application(&mut self, head: Head, args: &mut [Term]) -> Term {
        if self.signature.laws(head).commutative {
            let summary = self.summarise(head, args);
            return self.intern_commutative(head, args, summary);
        }
        if self.signature.pair(head, args.len()).is_none() {
            return self.intern_ordered(head, args);
        }
        // Where only two arguments commute, the hash ignores the order of all.
        let summary = Summary { is_sorted: false, ..self.summarise(head, args) };
        self.intern_commutative(head, args, summary)
    }

    /// Reads all that interning needs of commutative arguments, in one pass.
    #[inline(always)]
    pub(super) fn summarise(&self, head: Head, args: &[Term]) -> Summary {
        let mut summary = Summary {
            hash_state: self.hash_top(Node::Apply(head)),
            symbol_filter: 0,
            youngest: args.iter().copied().max(),
            is_sorted: true,
            has_own_head: false,
        };
        let (mut previous, mut previous_rank) = (NO_TERM, 0);
        for &arg in args {
            let (entry, rank) = (self.entry(arg), self.rank(arg));
            summary.hash_state = absorb(summary.hash_state, self.structural_hash(arg), true);
            summary.symbol_filter |= entry.symbol_filter;
            summary.is_sorted &= (previous_rank < rank) | (previous == arg) | (previous == NO_TERM);
            summary.has_own_head |= entry.top == head;
            (previous, previous_rank) = (arg, rank);
        }
        summary
    }

    #[inline(always)]
    pub(super) fn intern_commutative(&mut self, head: Head, args: &mut [Term], summary: Summary) -> Term {
        if !summary.is_sorted {
            self.sort_arguments(head, args, 0..0);
        }
        self.intern(head, args, summary.youngest, |_| (finish(summary.hash_state), summary.symbol_filter))
    }

    /// The application of a commutative head to sorted arguments, if the store has it.
    #[inline]
    pub(super) fn look_up_commutative(&self, head: Head, args: &[Term]) -> Option<Term> {
        let first_parent = self.entry(args.iter().copied().max()?).first_parent;
        if first_parent == NO_TERM || self.is_applied(first_parent, head, args) {
            return Some(first_parent).filter(|&parent| parent != NO_TERM);
        }
        let absorb_arg = |state, &arg| absorb(state, self.structural_hash(arg), true);
        let hash = finish(args.iter().fold(self.hash_top(Node::Apply(head)), absorb_arg));
        self.table.find(hash, |term| self.is_applied(term, head, args)).ok()
    }

    /// For a head that is not commutative. Each arity has its own copy of the code, without loops.
    #[inline(always)]
    pub(super) fn intern_short<const N: usize>(&mut self, head: Head, args: [Term; N]) -> Term {
        self.intern_ordered(head, &args)
    }

    #[inline(always)]
    fn intern_ordered(&mut self, head: Head, args: &[Term]) -> Term {
        let youngest = args.iter().copied().reduce(|left, right| Term(left.0.max(right.0)));
        self.intern(
            head,
            args,
            youngest,
            #[inline(always)]
            |store| {
                let (mut state, mut symbol_filter) = (store.hash_top(Node::Apply(head)), 0);
                for &arg in args {
                    state = absorb(state, store.structural_hash(arg), false);
                    symbol_filter |= store.entry(arg).symbol_filter;
                }
                (finish(state), symbol_filter)
            },
        )
    }

    /// Finds or adds an application. `digest` gives its hash and its filter of symbols.
    #[inline(always)]
    fn intern(
        &mut self,
        head: Head,
        args: &[Term],
        youngest: Option<Term>,
        digest: impl FnOnce(&Self) -> (u64, u32),
    ) -> Term {
        let first_parent = youngest.map(|youngest| self.entry(youngest).first_parent);
        if let Some(parent) = first_parent
            && parent != NO_TERM
            && self.is_applied(parent, head, args)
        {
            return parent;
        }

        let (hash, symbol_filter) = digest(self);
        let new_term = Term(self.entries.len() as u32);
        if let (Some(youngest), Some(NO_TERM)) = (youngest, first_parent) {
            self.entries[youngest.0 as usize].first_parent = new_term;
        } else {
            let found = self.table.find(
                hash,
                #[inline(always)]
                |term| self.is_applied(term, head, args),
            );
            match found {
                Ok(term) => return term,
                Err(vacancy) => self.table.fill(vacancy, hash, new_term),
            }
        }
        let entry = self.application_entry(head, args);
        self.push_entry(TermEntry { symbol_filter, ..entry }, hash);
        new_term
    }

    /// Whether `term` is the application of `head` to `args`.
    #[inline(always)]
    fn is_applied(&self, term: Term, head: Head, args: &[Term]) -> bool {
        let entry = self.entry(term);
        if entry.top != head || entry.arity as usize != args.len() {
            return false;
        }
        if entry.is_long() { self.arg_slice(term) == args } else { args.iter().zip(entry.words).all(|(&a, b)| a == b) }
    }

    /// Stores a new application's arguments, and gives its entry.
    #[inline(always)]
    fn application_entry(&mut self, head: Head, args: &[Term]) -> TermEntry {
        let mut entry = TermEntry::new(head, 0);
        entry.arity = args.len() as u32;
        if args.len() <= INLINE_ARGS {
            entry.words = core::array::from_fn(|index| args.get(index).map_or(Term(0), |&arg| arg));
        } else {
            entry.set_offset(self.long_args.len());
            self.long_args.extend_from_slice(args);
            self.long_below = self.entries.len() + 1;
            assert!(self.long_args.len() < u32::MAX as usize, "a store holds fewer than 2^32 arguments");
        }
        entry
    }

    #[inline(always)]
    fn push_entry(&mut self, entry: TermEntry, hash: u64) {
        if self.entries.len() == self.entries.capacity() {
            self.grow();
        }
        self.entries.push(entry);
        self.hashes.push(hash);
    }

    /// Moving aligned entries touches fresh memory, which takes longer than making them. So a small store grows fast.
    #[cold]
    fn grow(&mut self) {
        let count = self.entries.len();
        let room = NO_TERM.0 as usize - count;
        assert!(room > 0, "a store holds fewer than 2^32 terms");
        let more = if (FAST_GROWTH_FROM..FAST_GROWTH_UNTIL).contains(&count) { 7 * count } else { count.max(16) };
        self.entries.reserve_exact(more.min(room));
        self.hashes.reserve_exact(more.min(room));
    }

    /// The term for an atom, which is added if it is new.
    pub(super) fn intern_atom(&mut self, atom: Node<'_>) -> Term {
        let hash = finish(hash_node(atom));
        self.probe_atom(hash, atom).unwrap_or_else(|vacancy| {
            let new_term = Term(self.entries.len() as u32);
            let entry = self.atom_entry(atom);
            self.table.fill(vacancy, hash, new_term);
            self.push_entry(entry, hash);
            new_term
        })
    }

    /// The term for an atom, if the store has it.
    pub(super) fn find_atom(&self, atom: Node<'_>) -> Option<Term> {
        self.probe_atom(finish(hash_node(atom)), atom).ok()
    }

    fn probe_atom(&self, hash: u64, atom: Node<'_>) -> Result<Term, Vacancy> {
        self.table.find(hash, |term| same_node(self.node(term), atom))
    }

    /// Stores a new atom's text, if it has one, and gives its entry.
    fn atom_entry(&mut self, atom: Node<'_>) -> TermEntry {
        match atom {
            Node::Symbol(name) => {
                let index = self.signature.symbol_index(name);
                let top = index.map_or(tag::SYMBOL_TOP, |index| tag::top_of_symbol(index as u32));
                let offset = self.add_text(name);
                // Symbols take the 32 bits of the filter in turn.
                TermEntry { symbol_filter: 1 << (offset % 32), ..TermEntry::new(top, offset) }
            }
            Node::Int(value) => TermEntry::new(tag::INT_TOP, value as u64),
            Node::Float(value) => TermEntry::new(tag::FLOAT_TOP, value.to_bits()),
            Node::Str(text) => TermEntry::new(tag::STR_TOP, self.add_text(text)),
            Node::Hole | Node::Apply(_) => TermEntry::new(tag::HOLE_TOP, 0),
        }
    }

    /// Appends to `texts`, and gives the place.
    fn add_text(&mut self, text: &str) -> u64 {
        self.texts.push(TextEntry { text: text.into(), properties: Vec::new(), is_declared: false });
        self.texts_below = self.entries.len() + 1;
        self.texts.len() as u64 - 1
    }

    /// Lets lookups find a term again. Terms must come back oldest first.
    #[inline]
    pub(super) fn enrol(&mut self, term: Term) {
        match self.args(term).max() {
            Some(youngest) if self.entry(youngest).first_parent == NO_TERM => {
                self.entries[youngest.0 as usize].first_parent = term;
            }
            _ => self.table.insert(self.structural_hash(term), term),
        }
    }

    /// Hides all terms from index `floor` on from lookups.
    pub(super) fn withdraw_from(&mut self, floor: usize) {
        let young = self.entries.len() - floor;
        if floor + self.table.capacity() > WITHDRAWAL_IN_BUCKETS * young {
            return (floor..self.entries.len()).for_each(|index| self.withdraw(Term(index as u32)));
        }
        // It is faster to go through all that stays.
        self.table.retain_below(Term(floor as u32));
        for entry in self.entries[..floor].iter_mut().filter(|entry| entry.first_parent.0 as usize >= floor) {
            entry.first_parent = NO_TERM;
        }
    }

    /// Hides a term from lookups. All younger terms must be withdrawn too, before the next lookup.
    #[inline]
    fn withdraw(&mut self, term: Term) {
        match self.args(term).max() {
            Some(youngest) if self.entry(youngest).first_parent == term => {
                self.entries[youngest.0 as usize].first_parent = NO_TERM;
            }
            _ => self.table.remove(self.structural_hash(term), term),
        }
    }
}
