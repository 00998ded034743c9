//! Counts work against the limit, and finds out which pattern uses it.
//!
//! A call of the matcher starts with as much *fuel* as the limit allows. Code that has only a shared borrow of the
//! search, such as a comparison, runs up a *debt* instead of taking fuel. Once the debt exceeds the fuel, traversals
//! are cut short and give meaningless answers, so nothing more is reported and the call ends with an error.
//!
//! Every loop asks before each trip, and names the pattern that it serves. Under a limit, every few hundred units,
//! that request becomes an *audit*, which settles the debt and books the work since the last audit to the pattern that
//! asks. A table serves many patterns, so a costly one is booked to the pattern whose loop reads it.

use crate::search::arena::Arena;
use alloc::vec::Vec;
use core::sync::atomic::{AtomicUsize, Ordering};

/// A work limit that is never reached.
pub const NO_WORK_LIMIT: i64 = i64::MAX;
/// In place of a pattern, this asks for work that serves them all, such as a walk over the subject.
pub const NO_PATTERN: u32 = u32::MAX;
/// Reading this many arguments in a row, with a test or a copy of each, takes about one unit of work.
pub const ARGS_PER_UNIT_OF_WORK: usize = 4;
/// From this depth on, a traversal is charged for the memory of its path, so that the limit bounds that too.
pub const DEEP_PATH: usize = 1 << 22;
pub const WORK_PER_DEEP_PLACE: usize = 32;
const WORK_BETWEEN_AUDITS: i64 = 256;
/// As the fuel below which an audit is due, this makes it due at once.
const AFTER_COSTLY_TABLE: i64 = i64::MAX;

/// The accounts of one call, apart from the fuel.
pub struct Meter {
    /// The fuel that each call starts with.
    pub limit: i64,
    /// Only one thread ever uses it at a time. It is atomic, and not a `Cell`, so that a matcher is `Sync`.
    debt: AtomicUsize,
    /// The next audit is due when less fuel than this is left. It is never negative.
    pub audit_below: i64,
    /// How much work may pass between two audits.
    pub audit_interval: i64,
    /// The pattern whose loop over a table ran last.
    pub reader: u32,
    /// How many tables are being computed. Their loops serve many patterns, and name none.
    open_tables: u32,
    /// How much work has been booked. While it is 0, `shares` belongs to an earlier call.
    booked: i64,
    /// The work that has been booked: first to no pattern, and then to each pattern in turn.
    pub shares: Vec<i64>,
}

impl Default for Meter {
    fn default() -> Self {
        Self {
            limit: NO_WORK_LIMIT,
            debt: AtomicUsize::new(0),
            audit_below: 0,
            audit_interval: WORK_BETWEEN_AUDITS,
            reader: NO_PATTERN,
            open_tables: 0,
            booked: 0,
            shares: Vec::new(),
        }
    }
}

impl<T> Arena<T> {
    /// Starts a call that may do this much work, and that knows nothing about the subterms of earlier subjects.
    ///
    /// Without a limit the fuel lasts for centuries and nothing is audited, so later calls need not come here again.
    pub fn refuel(&mut self, limit: i64) {
        self.needs_refuelling = limit != NO_WORK_LIMIT;
        self.fuel = limit;
        let audit_below = if limit == NO_WORK_LIMIT { 0 } else { (limit - WORK_BETWEEN_AUDITS).max(0) };
        let shares = core::mem::take(&mut self.meter.shares);
        self.meter = Meter { limit, audit_below, shares, ..Meter::default() };
        self.forget_subterms();
    }

    #[inline]
    pub fn has_work_limit(&self) -> bool {
        self.meter.limit != NO_WORK_LIMIT
    }

    #[inline]
    fn fuel_less_debt(&self) -> i64 {
        self.fuel.wrapping_sub(self.meter.debt.load(Ordering::Relaxed) as i64)
    }

    /// Whether the work so far is within the limit.
    #[inline]
    pub fn has_fuel(&self) -> bool {
        self.fuel_less_debt() >= 0
    }

    /// Counts work against the limit. The loops of the search notice when the fuel has run out.
    #[inline]
    pub fn charge(&mut self, work: usize) {
        self.fuel = self.fuel.wrapping_sub(work as i64);
    }

    /// Counts work through a shared borrow, and tells whether it is within the limit.
    #[inline]
    pub fn borrow_fuel(&self, work: usize) -> bool {
        let debt = self.meter.debt.load(Ordering::Relaxed).saturating_add(work);
        self.meter.debt.store(debt, Ordering::Relaxed);
        // Where a word has 32 bits, one traversal can run up more debt than it holds.
        self.has_fuel() && (debt < usize::MAX || !self.has_work_limit())
    }

    /// Takes the debt out of the fuel, so that the next trip of a loop notices it.
    #[inline]
    pub fn settle_debt(&mut self) {
        let debt = *self.meter.debt.get_mut();
        if debt > 0 {
            let is_beyond_counting = debt == usize::MAX && self.has_work_limit();
            self.fuel = if is_beyond_counting { -1 } else { self.fuel_less_debt() };
            *self.meter.debt.get_mut() = 0;
        }
    }

    /// Charges for some work for `pattern`, and tells whether it is within the limit. Debt may go unnoticed for a while.
    #[inline]
    pub fn ask(&mut self, pattern: u32, work: usize) -> bool {
        self.charge(work);
        self.fuel >= self.meter.audit_below || self.audit(pattern)
    }

    /// Settles the debt, books the work since the last audit, and tells whether any fuel is left.
    #[cold]
    #[inline(never)]
    fn audit(&mut self, pattern: u32) -> bool {
        self.settle_debt();
        if self.meter.open_tables == 0 && self.has_work_limit() {
            self.book(pattern);
        }
        self.meter.audit_below = self.fuel.saturating_sub(self.meter.audit_interval).max(0);
        self.fuel >= 0
    }

    /// The work that has been done but not booked.
    #[inline]
    pub fn unbooked(&self) -> i64 {
        (self.meter.limit - self.meter.booked).saturating_sub(self.fuel_less_debt())
    }

    /// Books the work since the last booking to `asker`.
    pub fn book(&mut self, asker: u32) {
        let work = self.unbooked();
        let Meter { audit_below, reader, booked, shares, .. } = &mut self.meter;
        let pattern = if *audit_below == AFTER_COSTLY_TABLE { *reader } else { asker };
        if *booked == 0 {
            shares.clear();
        }
        let index = pattern.wrapping_add(1) as usize;
        if shares.len() <= index {
            shares.resize(index + 1, 0);
        }
        shares[index] += work;
        *booked += work;
    }

    /// Holds back the booking while a table is computed.
    #[inline]
    pub fn open_table(&mut self) {
        self.meter.open_tables += 1;
    }

    /// Arranges for a costly table to be booked to the pattern whose loop reads it.
    #[inline]
    pub fn close_table(&mut self) {
        self.meter.open_tables -= 1;
        if self.has_work_limit() && self.unbooked() > 2 * self.meter.audit_interval {
            self.meter.audit_below = AFTER_COSTLY_TABLE;
            self.meter.reader = NO_PATTERN;
        }
    }

    /// The pattern with the largest share of the work, unless more was done for no pattern in particular.
    pub fn costliest_pattern(&mut self) -> Option<u32> {
        self.book(NO_PATTERN);
        let (index, _) = self.meter.shares.iter().enumerate().max_by_key(|&(_, share)| share)?;
        (index as u32).checked_sub(1)
    }
}
