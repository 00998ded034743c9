//! Runs a *step*: a node that runs its children by recursion, rather than by moving along the tape.
//!
//! `NodeKind` says what the `args` and `outs` of each kind are. Every function here that takes a `target` gives true
//! if a question has been answered.

use super::machine::{Continuation, Machine, PlacedNode, ValueBuffer};
use crate::net::{NetNode, NodeKind, Operand, Removal};
use matcher_rt::Terms;
use matcher_rt::v1::{self as rt, Bag, Search, Sink};
use std::ops::Range;

impl<S: Terms> Machine<'_, '_, S> {
    /// Runs the step at `at`. The rarer kinds are out of line, so that the common ones have a small stack frame.
    #[inline(never)]
    pub(super) fn step<K: Sink<S>>(&mut self, cx: &mut Search<'_, S, K>, at: usize, target: &Continuation<'_>) -> bool {
        let PlacedNode { node, inner, then } = self.node_at(at);
        match node.kind {
            NodeKind::Range => self.range_loop(cx, node, then, target),
            NodeKind::Orders => self.orders_loop(cx, node, then, target),
            NodeKind::Pick => self.pick_loop(cx, node, then, target),
            NodeKind::Rows(table) | NodeKind::Edges(table) => self.table_loop(cx, at, table, target),
            NodeKind::Join => self.run_block(cx, inner, &Continuation::Join { at, outer: target }),
            NodeKind::Yield => self.yield_to(cx, &node.args, target),
            _ => self.rare_step(cx, at, target),
        }
    }

    /// Hands `results` to the nearest question, join or repetition.
    #[inline(always)]
    fn yield_to<K: Sink<S>>(
        &mut self,
        cx: &mut Search<'_, S, K>,
        results: &[Operand],
        target: &Continuation<'_>,
    ) -> bool {
        match target {
            Continuation::Question => true,
            Continuation::Join { at, outer } => {
                let join = self.node_at(*at);
                for (out, result) in join.node.outs.iter().zip(results) {
                    self.assign(cx, out, result);
                }
                self.run_block(cx, join.then, outer)
            }
            Continuation::Repeat(worklist) => {
                let mut state = ValueBuffer::new();
                self.push_values(cx, results, &mut state);
                worklist.borrow_mut().push(cx, &state);
                false
            }
        }
    }

    /// Runs a step whose `then` runs at most once, or passes a rare loop on.
    #[inline(never)]
    fn rare_step<K: Sink<S>>(&mut self, cx: &mut Search<'_, S, K>, at: usize, target: &Continuation<'_>) -> bool {
        let PlacedNode { node, inner, then } = self.node_at(at);
        let NetNode { args, outs, .. } = node;
        match node.kind {
            NodeKind::Row => {
                let mut cells = ValueBuffer::new();
                self.push_values(cx, args, &mut cells);
                cx.row(&cells);
            }
            NodeKind::Remove(removal) => {
                let Some(rest) = self.remove(cx, args, removal) else { return false };
                self.register(&outs[0]).word = rest.0;
            }
            NodeKind::Partner => {
                let [known, left, right] = [0, 1, 2].map(|index| self.term(cx, &args[index]));
                let Some(other) = cx.partner(known, left, right) else { return false };
                self.register(&outs[0]).term = other;
            }
            NodeKind::Stamp => self.register(&outs[0]).word = cx.stamp(),
            NodeKind::Once(site) => {
                let stamp = self.word(cx, &args[0]);
                let mut state = ValueBuffer::new();
                self.push_values(cx, &args[1..], &mut state);
                if !rt::is_new(cx, stamp, site, &state) {
                    return false;
                }
            }
            NodeKind::Exists { negated } => {
                let exists = self.run_block(cx, inner, &Continuation::Question);
                if exists == negated {
                    return false;
                }
            }
            NodeKind::Select => {
                let term = self.term(cx, &args[0]);
                let selected = cx.select(term, |cx, arg| self.ask_about(cx, arg, &outs[0], inner.clone()));
                self.register(&outs[1]).word = selected.0;
            }
            NodeKind::Run => {
                let term = self.term(cx, &args[0]);
                let start = self.number(cx, &args[1]);
                let end = self.number(cx, &args[2]);
                let run_end = cx.run_end(term, start, end, |cx, arg| self.ask_about(cx, arg, &outs[0], inner.clone()));
                self.register(&outs[1]).word = run_end as u64;
            }
            _ => return self.rare_loop(cx, at, target),
        }
        self.run_block(cx, then, target)
    }

    /// Takes the arguments that a known value stands for out of a set of positions, if they are all in it.
    #[inline]
    fn remove<K: Sink<S>>(&self, cx: &mut Search<'_, S, K>, args: &[Operand], removal: Removal) -> Option<Bag> {
        let term = self.term(cx, &args[0]);
        let bag = self.bag(cx, &args[1]);
        let value = self.value(cx, &args[2]);
        match removal {
            Removal::One => cx.remove(term, bag, value),
            Removal::Elements => rt::remove_all(cx, term, bag, value),
            Removal::Operands => rt::remove_operands(cx, term, bag, value),
        }
    }

    /// Whether the block `question` yields when the register `out` holds `arg`.
    #[inline]
    fn ask_about<K: Sink<S>>(
        &mut self,
        cx: &mut Search<'_, S, K>,
        arg: S::Term,
        out: &Operand,
        question: Range<usize>,
    ) -> bool {
        self.register(out).term = arg;
        self.run_block(cx, question, &Continuation::Question)
    }
}
