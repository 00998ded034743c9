//! The *draft*: an application that a search can read, but that has not been interned.
//!
//! Most applications that a rewrite tries its rules on are replaced at once, so interning them would be wasted. The store
//! keeps one entry for them, right after the declared symbols, and the first places of `long_args`. Each draft is written
//! over the last.
//!
//! Invariant: the draft is never an argument, and nothing asks for its hash or compares it with another term.

use super::entry::{INLINE_ARGS, TermEntry};
use super::{Store, Term};
use crate::terms::Build;
use matcher_core::Head;
use matcher_core::v1::tag;

/// The most arguments that a draft can have.
const DRAFT_ARGS: usize = 1024;

impl Store {
    /// Sets aside the next entry, before there is any long application.
    pub(super) fn reserve_draft(&mut self) {
        self.draft = Term(self.entries.len() as u32);
        // With all the bits of its filter set, it may contain any symbol.
        self.entries.push(TermEntry { symbol_filter: u32::MAX, ..TermEntry::new(tag::HOLE_TOP, 0) });
        self.hashes.push(0);
        self.long_args.resize(DRAFT_ARGS, self.draft);
    }

    /// Makes the draft stand for an application, unless that is too long.
    #[inline(always)]
    pub(super) fn write_draft(&mut self, head: Head, args: &[Term]) -> Option<Term> {
        let entry = &mut self.entries[self.draft.0 as usize];
        (entry.top, entry.arity) = (head, args.len() as u32);
        match *args {
            [only] => entry.words[0] = only,
            // The search reads both at once, which is only fast if they have been written at once.
            [first, second] => entry.words = [first, second, first, second],
            _ if args.len() <= INLINE_ARGS => {
                entry.words = core::array::from_fn(|index| *args.get(index).unwrap_or(&Term(0)))
            }
            _ if args.len() <= DRAFT_ARGS => {
                entry.set_offset(0);
                self.long_args[..args.len()].copy_from_slice(args);
            }
            _ => return None,
        }
        Some(self.draft)
    }

    /// The real term that the draft stands for.
    #[inline]
    pub(super) fn intern_draft(&mut self) -> Term {
        let TermEntry { top: head, arity, mut words, .. } = *self.entry(self.draft);
        match words.get_mut(..arity as usize) {
            Some(args) if !self.signature.has_laws(head) => self.make_without_laws(head, args),
            Some(args) => self.intern_application(head, args),
            None => {
                // The copy leaves the store for now, since interning may move the store's own lists.
                let mut args = core::mem::take(&mut self.draft_args);
                args.clear();
                args.extend_from_slice(self.arg_slice(self.draft));
                let term = self.intern_application(head, &mut args);
                self.draft_args = args;
                term
            }
        }
    }
}
