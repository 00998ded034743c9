//! Remembers the results of calls, for those heads where that turns out to pay, and notices a call that leads to itself.
//!
//! A *call* is a head with normal arguments. It is known by their indices, so no term is built to look it up. In `fib(?n)`
//! to `add(fib(?n - 1), fib(?n - 2))`, half of the calls of `fib` are found, and each saves many steps. The calls of `add`
//! are never found, and recording them would triple their cost.
//!
//! So each head has a *credit*. A call that is not found takes its cost from it, and one that is found adds the work that
//! it saved. Without credit, the head takes a *nap*: its next calls are not looked up, and then it gets a new credit. Each
//! nap is twice as long as the last, so a head that never gains loses a vanishing share of time.
//!
//! A call is entered when it starts, and is *open* until it has its result. One that finds itself open has led to itself.
//! The rules of the open calls between the two are then a *cycle*, which the error for a limit names.
//!
//! Invariant: what is remembered changes the time of a rewrite and its count of steps, but never its result.

use crate::terms::Build;
use alloc::vec::Vec;
use core::cmp::Reverse;
use matcher_core::Head;
use matcher_core::internal::compare::mix;
use matcher_core::internal::work::{ARGS_PER_UNIT_OF_WORK, NO_PATTERN};

/// Looking for a short call in vain, and recording it, takes about this much work.
const COST_OF_A_MISS: i64 = 12;
const COST_OF_A_HIT: i64 = 4;
const FIRST_CREDIT: i64 = 1024 * COST_OF_A_MISS;
/// A head that has stopped gaining uses up this much credit soon enough.
const MOST_CREDIT: i64 = 1 << 20;
const FIRST_NAP: u32 = 1 << 13;
/// The call that would have been found may be exponential, so no nap is longer than this.
const LONGEST_NAP: u32 = 1 << 19;
/// This many finished calls outlive a garbage collection. More could keep most of the garbage alive.
const CALLS_KEPT: usize = 256;
const FIRST_BUCKETS: usize = 64;
const NO_CALL: u32 = u32::MAX;

/// The accounts of one head.
#[derive(Clone, Copy)]
struct Account {
    /// How many more calls are not looked up.
    nap: u32,
    next_nap: u32,
    credit: i64,
}

const NEW_ACCOUNT: Account = Account { nap: 0, next_nap: FIRST_NAP, credit: FIRST_CREDIT };

/// A call that is about to be made.
#[derive(Clone, Copy)]
pub struct Request<'a, T> {
    pub head: Head,
    pub args: &'a [T],
    /// Calls with different origins are different calls, since their results stand for different nodes of the user's.
    pub origin: u32,
    /// The number of the account that it is booked to.
    pub account: usize,
    /// A number for where its result goes. A call that hands its work on to another has the same one.
    pub place: u32,
    /// The work that the rewrite may still do.
    pub fuel: i64,
    /// Whether a result that is remembered may stand in for it.
    pub may_recall: bool,
}

#[derive(Clone, Copy)]
enum State<T> {
    Open,
    /// It has this result, which would have taken this much work if nothing were remembered.
    Finished(T, i64),
    /// It will never have a result.
    Abandoned,
}

#[derive(Clone, Copy)]
struct Call<T> {
    head: Head,
    hash: u32,
    /// The call that was entered before it in the same bucket.
    next: u32,
    /// Where its arguments start in `CallMemo::args`.
    args: u32,
    arity: u32,
    was_found: bool,
    state: State<T>,
}

#[derive(Clone, Copy)]
struct OpenCall {
    /// Its index among the calls.
    call: u32,
    place: u32,
    fuel_before: i64,
    /// The rule that has made a step on it, or else the latest that has had any part in it.
    rule: u32,
    role: Role,
}

/// What a rule has done to an open call.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    None,
    /// It has made a step below the top, after which the strategy has come back up.
    StepsBelow,
    /// Its condition is being tested.
    Waits,
    Steps,
}

/// What is known of a cycle. The calls of heads that napped are missing from the first round, so a second is awaited.
#[derive(Clone, Copy)]
enum Evidence {
    None,
    /// No head has napped since there were this many open calls.
    FirstRound(usize),
    Complete,
}

/// The calls that one rewrite remembers.
pub struct CallMemo<T> {
    accounts: Vec<Account>,
    calls: Vec<Call<T>>,
    args: Vec<T>,
    /// A hash table with chaining: the latest call in each bucket. Its length is 0 or a power of two.
    buckets: Vec<u32>,
    /// Innermost last.
    open: Vec<OpenCall>,
    /// The work that remembered results have saved so far. Only differences count, so it may wrap around.
    work_saved: i64,
    evidence: Evidence,
    /// The rules of a cycle, if one has been seen.
    pub cycle: Vec<u32>,
}

impl<T> Default for CallMemo<T> {
    fn default() -> Self {
        Self {
            accounts: Vec::new(),
            calls: Vec::new(),
            args: Vec::new(),
            buckets: Vec::new(),
            open: Vec::new(),
            work_saved: 0,
            evidence: Evidence::None,
            cycle: Vec::new(),
        }
    }
}

impl<T: Copy> CallMemo<T> {
    pub fn clear(&mut self) {
        self.accounts.clear();
        self.calls.clear();
        self.args.clear();
        self.buckets.clear();
        self.open.clear();
        self.evidence = Evidence::None;
        self.cycle.clear();
    }

    /// Counts a call, and tells whether it falls into a nap.
    #[inline(always)]
    pub fn is_napping(&mut self, account: usize) -> bool {
        let Some(account) = self.accounts.get_mut(account).filter(|account| account.nap > 0) else { return false };
        account.nap -= 1;
        true
    }

    /// Gives the result of a call if it is remembered, and else enters it as open.
    #[inline]
    pub fn recall_or_enter<S: Build<Term = T>>(&mut self, terms: &S, request: Request<'_, T>) -> Option<T> {
        let hash = hash_request(terms, request);
        if let Some(index) = self.find(terms, hash, request) {
            match self.calls[index].state {
                State::Finished(result, work) if request.may_recall => {
                    self.calls[index].was_found = true;
                    let saved = work.min(MOST_CREDIT);
                    self.work_saved = self.work_saved.wrapping_add(saved);
                    self.book(request.account, saved - COST_OF_A_HIT);
                    return Some(result);
                }
                State::Open => self.note_cycle(index),
                _ => {}
            }
        }
        self.book(request.account, -COST_OF_A_MISS - (request.args.len() / ARGS_PER_UNIT_OF_WORK) as i64);
        self.enter(hash, request);
        None
    }

    /// The index of the latest call with the same head and arguments.
    #[inline]
    fn find<S: Build<Term = T>>(&self, terms: &S, hash: u32, request: Request<'_, T>) -> Option<usize> {
        let mut index = *self.buckets.get(hash as usize & self.buckets.len().wrapping_sub(1))? as usize;
        loop {
            let call = self.calls.get(index)?;
            if call.hash == hash && call.head == request.head && call.arity as usize == request.args.len() {
                let mut pairs = request.args.iter().zip(&self.args[call.args as usize..]);
                if pairs.all(|(&new, &old)| is_same_argument(terms, new, old)) {
                    return Some(index);
                }
            }
            index = call.next as usize;
        }
    }

    #[inline]
    fn book(&mut self, account: usize, gain: i64) {
        if self.accounts.len() <= account {
            self.accounts.resize(account + 1, NEW_ACCOUNT);
        }
        let account = &mut self.accounts[account];
        account.credit = MOST_CREDIT.min(account.credit + gain);
        if account.credit < 0 {
            *account =
                Account { nap: account.next_nap, next_nap: LONGEST_NAP.min(2 * account.next_nap), ..NEW_ACCOUNT };
        }
    }

    #[inline]
    fn enter(&mut self, hash: u32, Request { head, args, place, fuel, .. }: Request<'_, T>) {
        let index = self.calls.len();
        let (start, arity) = (self.args.len() as u32, args.len() as u32);
        self.args.extend(args.iter().copied());
        self.calls.push(Call { head, hash, next: NO_CALL, args: start, arity, was_found: false, state: State::Open });
        let fuel_before = self.without_savings(fuel);
        self.open.push(OpenCall { call: index as u32, place, fuel_before, rule: NO_PATTERN, role: Role::None });
        if 2 * self.calls.len() > self.buckets.len() { self.link_all() } else { self.link(index) }
    }

    /// Notes what a rule does to the call at `place`, if that call has been entered.
    #[inline(always)]
    pub fn note_rule(&mut self, place: u32, rule: u32, role: Role) {
        if let Some(open) = self.open.last_mut().filter(|open| open.role != Role::Steps && open.place == place) {
            (open.rule, open.role) = (rule, role);
        }
    }

    /// Only looks whether a call is open, and so has led to itself.
    pub fn watch<S: Build<Term = T>>(&mut self, terms: &S, request: Request<'_, T>) {
        let index = self.find(terms, hash_request(terms, request), request);
        if let Some(index) = index.filter(|&index| matches!(self.calls[index].state, State::Open)) {
            self.note_cycle(index);
        }
    }

    /// Notes that the open call with this index has led to itself.
    #[cold]
    fn note_cycle(&mut self, call: usize) {
        if let Evidence::Complete = self.evidence {
            return;
        }
        let start = self.open.partition_point(|open| (open.call as usize) < call);
        match self.evidence {
            Evidence::FirstRound(height) if start < height => return,
            Evidence::FirstRound(_) => self.evidence = Evidence::Complete,
            _ => {
                self.evidence = Evidence::FirstRound(self.open.len());
                self.accounts.clear();
            }
        }
        self.cycle.clear();
        // Steps below the top only help a cycle along, unless it has no others.
        let round = &self.open[start..];
        let least = if round.iter().any(|open| open.role > Role::StepsBelow) { Role::Waits } else { Role::StepsBelow };
        for open in round.iter().filter(|open| open.role >= least) {
            if !self.cycle.contains(&open.rule) {
                self.cycle.push(open.rule);
            }
        }
    }

    /// Gives the open calls at `place` their result.
    #[inline]
    pub fn finish(&mut self, place: u32, result: T, fuel: i64) {
        while let Some(open) = self.open.pop_if(|open| open.place == place) {
            let work = open.fuel_before.wrapping_sub(self.without_savings(fuel));
            self.calls[open.call as usize].state = State::Finished(result, work);
        }
    }

    /// The fuel that would be left if nothing were remembered.
    ///
    /// A call that is cheap only because those below it were found must not make its head seem not worth remembering.
    #[inline]
    fn without_savings(&self, fuel: i64) -> i64 {
        fuel.wrapping_sub(self.work_saved)
    }

    /// Gives up the open calls at `place`.
    pub fn abandon(&mut self, place: u32) {
        while let Some(open) = self.open.pop_if(|open| open.place == place) {
            self.calls[open.call as usize].state = State::Abandoned;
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

    /// Before a collection, keeps the first open call at each place, and the costliest of those found since the last one.
    pub fn thin_out(&mut self) {
        let work = |call: &Call<T>| if let State::Finished(_, work) = call.state { work } else { 0 };
        let mut kept: Vec<_> = self.calls.iter().copied().filter(|call| call.was_found).collect();
        if kept.len() > CALLS_KEPT {
            kept.select_nth_unstable_by_key(CALLS_KEPT, |call| Reverse(work(call)));
            kept.truncate(CALLS_KEPT);
        }
        self.open.dedup_by_key(|open| open.place);
        if let Evidence::FirstRound(height) = &mut self.evidence {
            *height = self.open.len();
        }
        for open in &mut self.open {
            kept.push(self.calls[open.call as usize]);
            open.call = kept.len() as u32 - 1;
        }

        let mut kept_args = Vec::new();
        for call in &mut kept {
            let args = &self.args[call.args as usize..][..call.arity as usize];
            call.args = kept_args.len() as u32;
            call.was_found = false;
            kept_args.extend_from_slice(args);
        }
        self.calls.clear();
        self.calls.append(&mut kept);
        self.args.clear();
        self.args.append(&mut kept_args);
    }

    /// Every term that is remembered. Once they have moved, [`rehash`](Self::rehash) must follow.
    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut T> {
        let states = self.calls.iter_mut().map(|call| &mut call.state);
        let results =
            states.filter_map(|state| if let State::Finished(result, _) = state { Some(result) } else { None });
        results.chain(&mut self.args)
    }

    pub fn rehash<S: Build<Term = T>>(&mut self, terms: &S) {
        for call in &mut self.calls {
            call.hash = hash_call(terms, call.head, &self.args[call.args as usize..][..call.arity as usize]);
        }
        self.link_all();
    }
}

#[inline]
fn is_same_argument<S: Build>(terms: &S, left: S::Term, right: S::Term) -> bool {
    let index = terms.index_in_calls(left);
    index == terms.index_in_calls(right) && (index != S::NO_INDEX || terms.equal(left, right))
}

/// A call keeps no origin, but two that differ only in theirs never have one hash. After a collection all origins are 0.
#[inline]
fn hash_request<S: Build>(terms: &S, request: Request<'_, S::Term>) -> u32 {
    const ODD: u32 = 0x9e37_79b9;
    hash_call(terms, request.head, request.args) ^ request.origin.wrapping_mul(ODD)
}

#[inline]
fn hash_call<S: Build>(terms: &S, head: Head, args: &[S::Term]) -> u32 {
    hash_arguments(terms, mix(0, head.0.into()), args) as u32
}

/// Mixes the very terms of an argument list into `seed`, without a look below them.
#[inline]
pub(super) fn hash_arguments<S: Build>(terms: &S, seed: u64, args: &[S::Term]) -> u64 {
    let word = |arg| match terms.index_in_calls(arg) {
        index if index == S::NO_INDEX => terms.structural_hash(arg),
        index => index as u64,
    };
    args.iter().fold(seed, |hash, &arg| mix(hash, word(arg)))
}
