//! The steps that make a choice: each writes it to the node's `outs`, runs `then`, and goes on to the next choice.
//!
//! `NodeKind` says what the `args` and `outs` of each kind are. A loop stops early once the search wants no more
//! matches at the node's priority, or is out of work. It gives true if it stopped because a question was answered.

use super::machine::{Continuation, Machine, PlacedNode, ValueBuffer};
use crate::engines::evaluate::Evaluator;
use crate::net::{Index, NetNode, NodeKind, Operand};
use matcher_rt::internal::{edges_by, rows_by};
use matcher_rt::v1::{self as rt, Descend, Pick, Search, Share, Sink, Split, Worklist};
use matcher_rt::{Terms, Value};
use std::cell::RefCell;
use std::ops::Range;

impl<S: Terms> Machine<'_, '_, S> {
    /// Tries each position in a range.
    #[inline(always)]
    pub(super) fn range_loop<K: Sink<S>>(
        &mut self,
        cx: &mut Search<'_, S, K>,
        NetNode { args, outs, priority, .. }: &NetNode,
        then: Range<usize>,
        target: &Continuation<'_>,
    ) -> bool {
        for position in self.word(cx, &args[0])..self.word(cx, &args[1]) {
            self.register(&outs[0]).word = position;
            if !cx.go(*priority) {
                break;
            }
            if self.run_block(cx, then.clone(), target) {
                return true;
            }
        }
        false
    }

    /// Tries two terms in each order.
    #[inline(always)]
    pub(super) fn orders_loop<K: Sink<S>>(
        &mut self,
        cx: &mut Search<'_, S, K>,
        NetNode { args, outs, .. }: &NetNode,
        then: Range<usize>,
        target: &Continuation<'_>,
    ) -> bool {
        let left = self.term(cx, &args[0]);
        let right = self.term(cx, &args[1]);
        cx.orders(left, right).any(|[first, second]| {
            self.register(&outs[0]).term = first;
            self.register(&outs[1]).term = second;
            self.run_block(cx, then.clone(), target)
        })
    }

    /// Tries each distinct argument in a set of positions.
    #[inline(always)]
    pub(super) fn pick_loop<K: Sink<S>>(
        &mut self,
        cx: &mut Search<'_, S, K>,
        NetNode { args, outs, priority, .. }: &NetNode,
        then: Range<usize>,
        target: &Continuation<'_>,
    ) -> bool {
        let term = self.term(cx, &args[0]);
        let bag = self.bag(cx, &args[1]);
        let mut pick = Pick::new(cx, term, bag);
        while let Some(position) = pick.next(cx, *priority) {
            self.register(&outs[0]).word = position as u64;
            if self.run_block(cx, then.clone(), target) {
                return true;
            }
        }
        false
    }

    /// Tries each match of a shared subpattern: against one term for `Rows`, or against some arguments for `Edges`.
    ///
    /// The search remembers the rows of a table, and calls the table's routine only for a term that is new to it.
    pub(super) fn table_loop<K: Sink<S>>(
        &mut self,
        cx: &mut Search<'_, S, K>,
        at: usize,
        table: usize,
        target: &Continuation<'_>,
    ) -> bool {
        let PlacedNode { node, then, .. } = self.node_at(at);
        let NetNode { args, outs, priority, .. } = node;
        let routine = &self.tape.tables[table];
        let columns = self.tape.net.tables[table].columns;
        let term = self.term(cx, &args[0]);
        let input = self.term(cx, &args[1]);
        // Only `Edges` has a third operand, which says what arguments to try.
        let bag = args.get(2).map(|bag| self.bag(cx, bag));
        let fill_table = |cx: &mut Search<'_, S, K>, term, input| self.call(cx, routine, term, input);
        if let Some(bag) = bag {
            let mut edges = edges_by(cx, table as u32, fill_table, term, input, bag);
            while let Some((position, row)) = edges.advance(cx, *priority, columns) {
                self.register(&outs[0]).word = position as u64;
                self.load_row(cx, &outs[1..], row);
                if self.run_block(cx, then.clone(), target) {
                    return true;
                }
            }
        } else {
            let mut rows = rows_by(cx, table as u32, fill_table, term, input);
            while let Some(row) = rows.advance(cx, *priority, columns) {
                self.load_row(cx, outs, row);
                if self.run_block(cx, then.clone(), target) {
                    return true;
                }
            }
        }
        false
    }

    /// Copies the cells that the search keeps from the index `row` on into the registers `outs`.
    #[inline]
    fn load_row<K>(&mut self, cx: &Search<'_, S, K>, outs: &[Operand], row: usize) {
        for (out, &cell) in outs.iter().zip(cx.cells_from(row)) {
            self.register(out).value = cell;
        }
    }

    /// Runs one of the loops that few patterns need.
    pub(super) fn rare_loop<K: Sink<S>>(
        &mut self,
        cx: &mut Search<'_, S, K>,
        at: usize,
        target: &Continuation<'_>,
    ) -> bool {
        let placed = self.node_at(at);
        match placed.node.kind {
            NodeKind::Gap(site) => self.gap_loop(cx, placed, site, target),
            NodeKind::Split(share) => self.split_loop(cx, placed, share, target),
            NodeKind::LookupPick(index) | NodeKind::LookupRange(index) | NodeKind::LookupGap(index, _) => {
                self.lookup_loop(cx, placed, index, target)
            }
            NodeKind::Solve(guard) => self.solve_loop(cx, placed, guard, target),
            NodeKind::Descend => self.descend_loop(cx, placed, target),
            NodeKind::Repeat(site) => self.repeat_loop(cx, placed, site, target),
            ref other => unreachable!("{other:?} is not a loop"),
        }
    }

    /// Tries each position in a range, up to one that has been tried with the same state.
    ///
    /// The earlier visit went on from that position, so the later ones need no second try either.
    #[inline]
    fn gap_loop<K: Sink<S>>(
        &mut self,
        cx: &mut Search<'_, S, K>,
        PlacedNode { node, then, .. }: PlacedNode<'_>,
        site: u32,
        target: &Continuation<'_>,
    ) -> bool {
        let NetNode { args, outs, priority, .. } = node;
        let stamp = self.word(cx, &args[2]);
        let mut state = ValueBuffer::new();
        // The first value of the state is the position, which the loop fills in.
        state.push(Value::ABSENT);
        self.push_values(cx, &args[3..], &mut state);
        for position in self.word(cx, &args[0])..self.word(cx, &args[1]) {
            state[0] = Value::int(position as i64);
            self.register(&outs[0]).word = position;
            if !cx.go(*priority) || !rt::is_new(cx, stamp, site, &state) {
                break;
            }
            if self.run_block(cx, then.clone(), target) {
                return true;
            }
        }
        false
    }

    /// Tries the arguments that may have a key, as `Pick`, `Range` or `Gap` tries all of them.
    fn lookup_loop<K: Sink<S>>(
        &mut self,
        cx: &mut Search<'_, S, K>,
        PlacedNode { node, then, .. }: PlacedNode<'_>,
        index: Index,
        target: &Continuation<'_>,
    ) -> bool {
        let NetNode { kind, args, outs, priority, .. } = node;
        let (args, key_operands) = args.split_at(args.len() - index.key_len);
        let term = self.term(cx, &args[0]);
        let mut key = ValueBuffer::new();
        self.push_values(cx, key_operands, &mut key);
        let routine = &self.tape.tables[index.table];
        let key_table = |cx: &mut Search<'_, S, K>, _: &S, term, input| self.call(cx, routine, term, input);
        let all = rt::lookup(cx, (index.table as u32, key_table), index.place, term, &key);
        let mut candidates = match kind {
            NodeKind::LookupPick(_) => all.among(self.bag(cx, &args[1])),
            _ => all.between(self.number(cx, &args[1]), self.number(cx, &args[2])),
        };
        while let Some(position) = candidates.next(cx, *priority) {
            self.register(&outs[0]).word = position as u64;
            if let NodeKind::LookupGap(_, site) = *kind {
                let stamp = self.word(cx, &args[3]);
                let mut state = ValueBuffer::from_slice(&[Value::at(position)]);
                self.push_values(cx, &args[4..], &mut state);
                if !rt::is_new(cx, stamp, site, &state) {
                    break;
                }
            }
            if self.run_block(cx, then.clone(), target) {
                return true;
            }
        }
        false
    }

    /// Tries each way to split a set of positions into those that a variable takes and the rest.
    #[inline]
    fn split_loop<K: Sink<S>>(
        &mut self,
        cx: &mut Search<'_, S, K>,
        PlacedNode { node, then, .. }: PlacedNode<'_>,
        share: Share,
        target: &Continuation<'_>,
    ) -> bool {
        let NetNode { args, outs, priority, .. } = node;
        let term = self.term(cx, &args[0]);
        let bags = [1, 2, 3].map(|index| self.bag(cx, &args[index]));
        let share = args.get(4).map_or(share, |size| share.taking(self.number(cx, size)));
        let mut split = Split::new(cx, term, bags, share);
        while let Some((taken, rest)) = split.next(cx, *priority) {
            self.register(&outs[0]).word = taken.0;
            self.register(&outs[1]).word = rest.0;
            if self.run_block(cx, then.clone(), target) {
                return true;
            }
        }
        false
    }

    /// Tries each solution of a `matches`.
    fn solve_loop<K: Sink<S>>(
        &mut self,
        cx: &mut Search<'_, S, K>,
        PlacedNode { node, then, .. }: PlacedNode<'_>,
        guard: usize,
        target: &Continuation<'_>,
    ) -> bool {
        let NetNode { args, outs, priority, .. } = node;
        let (subpattern, operands) = self.tape.net.guards[guard].as_binding().expect("the guard binds variables");
        let mut values = ValueBuffer::new();
        self.push_values(cx, args, &mut values);
        let mut solutions = Evaluator::new(self.hooks, &values).solutions(&mut cx.scope, subpattern, operands);
        while let Some(row) = solutions.advance(cx, *priority, outs.len()) {
            outs.iter().zip(row).for_each(|(out, &value)| self.register(out).value = value);
            if self.run_block(cx, then.clone(), target) {
                return true;
            }
        }
        false
    }

    /// Tries each subterm of a term, the term itself included.
    #[inline]
    fn descend_loop<K: Sink<S>>(
        &mut self,
        cx: &mut Search<'_, S, K>,
        PlacedNode { node, then, .. }: PlacedNode<'_>,
        target: &Continuation<'_>,
    ) -> bool {
        let NetNode { args, outs, priority, .. } = node;
        let root = self.term(cx, &args[0]);
        let mut subterms = Descend::new(cx, root).at_site(self.word(cx, &args[1]) as u32);
        while let Some((subterm, place)) = subterms.next(cx, *priority) {
            self.register(&outs[0]).term = subterm;
            self.register(&outs[1]).word = place as u64;
            if self.run_block(cx, then.clone(), target) {
                return true;
            }
        }
        false
    }

    /// Tries each distinct state that some number of repetitions leads to.
    ///
    /// From each state, `then` tries the rest of the pattern, and `inner` tries one more repetition and yields the
    /// states after it to the worklist.
    #[inline]
    fn repeat_loop<K: Sink<S>>(
        &mut self,
        cx: &mut Search<'_, S, K>,
        PlacedNode { node, inner, then }: PlacedNode<'_>,
        site: u32,
        target: &Continuation<'_>,
    ) -> bool {
        let NetNode { args, outs, priority, .. } = node;
        let stamp = self.word(cx, &args[0]);
        let mut first_state = ValueBuffer::new();
        self.push_values(cx, &args[1..], &mut first_state);
        let worklist = RefCell::new(Worklist::new(cx, stamp, site, &first_state));
        loop {
            // A `while let` would keep the worklist borrowed while `inner` adds to it.
            let Some(row) = worklist.borrow_mut().advance(cx, *priority, outs.len()) else { return false };
            self.load_row(cx, outs, row);
            if self.run_block(cx, then.clone(), target) {
                return true;
            }
            self.run_block(cx, inner.clone(), &Continuation::Repeat(&worklist));
        }
    }
}
