//! Remembers the results of routines, for those routines where that turns out to pay.
//!
//! A call is known by its routine and the indices of its arguments, so no term is built to look it up. In `fib(?n)` to
//! `add(fib(?n - 1), fib(?n - 2))`, half of the calls of `fib` are found, and each saves many steps. The calls of `add`
//! are never found, and recording them would triple their cost.
//!
//! So each routine has a *credit*. A call that is not found takes its cost from it, and one that is found adds the
//! steps that it saved. Without credit, the routine takes a *nap*: its next calls are not looked up, and then it gets
//! a new credit. Each nap is twice as long as the last, so a routine that never gains loses a vanishing share of time.
//!
//! Invariant: what is remembered changes the time of a rewrite, and neither its result nor its count of steps.

use crate::terms::Build;
use alloc::vec::Vec;
use core::cmp::Reverse;
use matcher_core::internal::compare::mix;

/// Looking for a call in vain, and recording it, takes about as long as this many steps.
const COST_OF_A_MISS: i32 = 3;
const FIRST_CREDIT: i32 = 1024 * COST_OF_A_MISS;
/// A routine that has stopped gaining uses up this much credit soon enough.
const MOST_CREDIT: i32 = 1 << 18;
const FIRST_NAP: u32 = 1 << 13;
/// The call that would have been found may be exponential, so no nap is longer than this.
const LONGEST_NAP: u32 = 1 << 19;
/// This many calls outlive a garbage collection. More could keep most of the garbage alive.
const CALLS_KEPT: usize = 256;
const FIRST_BUCKETS: usize = 64;
const NO_CALL: u32 = u32::MAX;

/// What is known about the code at one label.
#[derive(Clone, Copy)]
struct Site<T> {
    /// How many more calls are not looked up.
    nap: u32,
    next_nap: u32,
    credit: i32,
    /// If the label is that of a ground term, the term.
    constant: Option<T>,
}

/// A call that has returned.
#[derive(Clone, Copy)]
struct Call<T> {
    routine: u32,
    hash: u32,
    /// The call that was recorded before it in the same bucket.
    next: u32,
    /// Where its arguments start in `CallMemo::args`.
    args: u32,
    arity: u32,
    was_found: bool,
    result: T,
    steps: u64,
}

/// The calls and the ground terms that one rewrite remembers.
pub struct CallMemo<T> {
    /// By label.
    sites: Vec<Site<T>>,
    calls: Vec<Call<T>>,
    args: Vec<T>,
    /// A hash table with chaining: the latest call in each bucket. Its length is 0 or a power of two.
    buckets: Vec<u32>,
}

impl<T> Default for CallMemo<T> {
    fn default() -> Self {
        Self { sites: Vec::new(), calls: Vec::new(), args: Vec::new(), buckets: Vec::new() }
    }
}

impl<T: Copy> CallMemo<T> {
    pub fn clear(&mut self) {
        self.sites.clear();
        self.calls.clear();
        self.args.clear();
        self.buckets.clear();
    }

    /// Counts a call of the routine, and tells whether it falls into a nap.
    #[inline(always)]
    pub fn is_napping(&mut self, routine: u32) -> bool {
        let Some(site) = self.sites.get_mut(routine as usize).filter(|site| site.nap > 0) else { return false };
        site.nap -= 1;
        true
    }

    #[inline]
    fn site(&mut self, label: u32) -> &mut Site<T> {
        if self.sites.len() <= label as usize {
            let fresh = Site { nap: 0, next_nap: FIRST_NAP, credit: FIRST_CREDIT, constant: None };
            self.sites.resize(label as usize + 1, fresh);
        }
        &mut self.sites[label as usize]
    }

    /// The place for the ground term with this label.
    #[inline]
    pub fn constant(&mut self, label: u32) -> &mut Option<T> {
        &mut self.site(label).constant
    }

    /// The result of a call and its steps, if it is remembered. Either way, it settles the routine's credit.
    #[inline]
    pub fn find<S: Build<Term = T>>(&mut self, terms: &S, routine: u32, args: &[T]) -> Option<(T, u64)> {
        let found = self.probe(terms, routine, args);
        let site = self.site(routine);
        if let Some((_, steps)) = found {
            site.credit = MOST_CREDIT.min(site.credit + steps.min(MOST_CREDIT as u64) as i32 - 1);
        } else {
            site.credit -= COST_OF_A_MISS;
        }
        if site.credit < 0 {
            site.credit = FIRST_CREDIT;
            site.nap = site.next_nap;
            site.next_nap = LONGEST_NAP.min(2 * site.next_nap);
        }
        found
    }

    #[inline]
    fn probe<S: Build<Term = T>>(&mut self, terms: &S, routine: u32, args: &[T]) -> Option<(T, u64)> {
        let hash = hash_call(terms, routine, args);
        let mut next = *self.buckets.get(hash as usize & self.buckets.len().wrapping_sub(1))?;
        loop {
            let call = self.calls.get_mut(next as usize)?;
            if call.hash == hash && call.routine == routine {
                let mut pairs = args.iter().zip(&self.args[call.args as usize..]);
                if pairs.all(|(&new, &old)| terms.index(new) == terms.index(old)) {
                    call.was_found = true;
                    return Some((call.result, call.steps));
                }
            }
            next = call.next;
        }
    }

    #[inline]
    pub fn record<S: Build<Term = T>>(&mut self, terms: &S, routine: u32, args: &[T], result: T, steps: u64) {
        let hash = hash_call(terms, routine, args);
        let (start, arity) = (self.args.len() as u32, args.len() as u32);
        self.args.extend(args.iter().copied());
        self.calls.push(Call { routine, hash, next: NO_CALL, args: start, arity, was_found: false, result, steps });
        if 2 * self.calls.len() > self.buckets.len() {
            self.link_all();
        } else {
            self.link(self.calls.len() - 1);
        }
    }

    #[inline]
    fn link(&mut self, index: usize) {
        let bucket = self.calls[index].hash as usize & (self.buckets.len() - 1);
        self.calls[index].next = core::mem::replace(&mut self.buckets[bucket], index as u32);
    }

    #[cold]
    fn link_all(&mut self) {
        self.buckets.clear();
        self.buckets.resize(FIRST_BUCKETS.max(4 * self.calls.len()).next_power_of_two(), NO_CALL);
        (0..self.calls.len()).for_each(|index| self.link(index));
    }

    /// Before a collection, forgets all but the costliest of the calls that have been found since the last one.
    pub fn thin_out(&mut self) {
        self.calls.retain(|call| call.was_found);
        if self.calls.len() > CALLS_KEPT {
            self.calls.select_nth_unstable_by_key(CALLS_KEPT, |call| Reverse(call.steps));
            self.calls.truncate(CALLS_KEPT);
        }
        let mut kept_args = Vec::new();
        for call in &mut self.calls {
            let args = &self.args[call.args as usize..][..call.arity as usize];
            call.args = kept_args.len() as u32;
            call.was_found = false;
            kept_args.extend_from_slice(args);
        }
        self.args.clear();
        self.args.append(&mut kept_args);
    }

    /// Every term that is remembered. Once they have moved, [`rehash`](Self::rehash) must follow.
    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut T> {
        let constants = self.sites.iter_mut().filter_map(|site| site.constant.as_mut());
        self.calls.iter_mut().map(|call| &mut call.result).chain(&mut self.args).chain(constants)
    }

    pub fn rehash<S: Build<Term = T>>(&mut self, terms: &S) {
        for call in &mut self.calls {
            call.hash = hash_call(terms, call.routine, &self.args[call.args as usize..][..call.arity as usize]);
        }
        self.link_all();
    }
}

#[inline]
fn hash_call<S: Build>(terms: &S, routine: u32, args: &[S::Term]) -> u32 {
    args.iter().fold(mix(0, routine.into()), |hash, &arg| mix(hash, terms.index(arg) as u64)) as u32
}
