//! Runs the tape.

use super::decoded::{arm, run_decoded};
use super::tape::{Action, Instruction, Routine, Tape};
use crate::engines::evaluate::hooks::Resolved;
use crate::net::{NetNode, NodeKind, Op, Operand, RegisterType, Removal, Repeats};
use crate::syntax::limits::with_stack;
use matcher_rt::v1::{Bag, Descend, Pick, Search, Sink, Split, Worklist};
use matcher_rt::{Terms, Value};
use smallvec::SmallVec;
use std::cell::RefCell;
use std::ops::Range;

/// Only the field for the register's type has meaning. Numbers, bags and stamps share `word`.
#[derive(Clone, Copy)]
pub struct Register<T: Copy> {
    pub term: T,
    pub word: u64,
    pub value: Value<T>,
}

/// Where a `Yield` goes.
enum Target<'a> {
    /// It ends the innermost question with a yes.
    Answer,
    /// With the place of the join on the tape.
    Join(usize, &'a Target<'a>),
    Repeat(&'a RefCell<Worklist>),
}

pub struct Machine<'m, 'a, S: Terms> {
    pub(super) tape: &'m Tape<'a>,
    pub(super) hooks: &'m Resolved<'a, S>,
    pub(super) registers: &'m mut Vec<Register<S::Term>>,
    /// The registers of the running function.
    pub(super) base: usize,
    end: usize,
    depth: usize,
}

pub type Values<T> = SmallVec<[Value<T>; 16]>;

impl<'m, 'a, S: Terms> Machine<'m, 'a, S> {
    pub fn new(tape: &'m Tape<'a>, hooks: &'m Resolved<'a, S>, registers: &'m mut Vec<Register<S::Term>>) -> Self {
        Self { tape, hooks, registers, base: 0, end: 0, depth: 0 }
    }

    pub fn call<K: Sink<S>>(&mut self, cx: &mut Search<'_, S, K>, routine: &Routine, subject: S::Term, input: S::Term) {
        let outer = (self.base, self.end);
        (self.base, self.end) = (self.end, self.end + routine.registers);
        if self.registers.len() < self.end {
            self.registers.resize(self.end, Register { term: subject, word: 0, value: Value::ABSENT });
        }
        (self.registers[self.base].term, self.registers[self.base + 1].term) = (subject, input);
        self.block(cx, routine.body.clone(), &Target::Answer);
        (self.base, self.end) = outer;
    }

    #[inline(always)]
    fn register(&mut self, out: &Operand) -> &mut Register<S::Term> {
        let Op::Local(number, _) = out.op else { unreachable!("a node gives registers") };
        &mut self.registers[self.base + number as usize]
    }

    #[inline(always)]
    fn assign<K>(&mut self, cx: &mut Search<'_, S, K>, out: &Operand, code: &Operand) {
        match out.op {
            Op::Local(_, RegisterType::Term) => self.register(out).term = self.term(cx, code),
            Op::Local(_, RegisterType::Value) => self.register(out).value = self.value(cx, code),
            _ => self.register(out).word = self.word(cx, code),
        }
    }

    #[inline]
    fn load_row<K>(&mut self, cx: &Search<'_, S, K>, outs: &[Operand], row: usize) {
        outs.iter().zip(cx.cells_from(row)).for_each(|(out, &cell)| self.register(out).value = cell);
    }

    /// The node at a place on the tape, with where its `inner` and its `then` are.
    #[inline(always)]
    fn parts(&self, at: usize) -> (&'a NetNode, Range<usize>, Range<usize>) {
        let Instruction { node, then, end, .. } = self.tape.instructions[at];
        (node, at + 1..then as usize, then as usize..end as usize)
    }

    /// Gives true if a question has been answered, which ends all loops up to it.
    fn block<K: Sink<S>>(&mut self, cx: &mut Search<'_, S, K>, block: Range<usize>, target: &Target<'_>) -> bool {
        let (terms, tape, mut at) = (cx.terms(), &self.tape.instructions[..block.end], block.start);
        loop {
            at = run_decoded(cx, (terms, self.tape.tag_mask), tape, at, &mut self.registers[self.base..self.end]);
            let Some(&Instruction { action, node, end, .. }) = tape.get(at) else { return false };
            let holds = match action {
                Action::If => self.truth(cx, &node.args[0]),
                Action::Let => {
                    self.assign(cx, &node.outs[0], &node.args[0]);
                    true
                }
                Action::Switch => {
                    let chosen = self.arm(cx, node);
                    at = chosen.map_or(at, |chosen| arm(tape, at, |arm, _| std::ptr::eq(arm, chosen)));
                    true
                }
                Action::Found(pattern, repeats) => {
                    self.report(cx, &node.args, pattern, repeats);
                    false
                }
                _ if self.search(cx, at, target) => return true,
                _ => false,
            };
            at = if holds { at + 1 } else { end as usize };
        }
    }

    fn report<K: Sink<S>>(&mut self, cx: &mut Search<'_, S, K>, args: &[Operand], pattern: u32, repeats: Repeats) {
        let bindings = &mut Values::new();
        self.values(cx, args, bindings);
        match repeats {
            Repeats::Never => cx.found(pattern, bindings),
            Repeats::WithDefaults => cx.found_opt(pattern, bindings),
            Repeats::Possibly => cx.found_once(pattern, bindings),
        }
    }

    #[inline]
    fn search<K: Sink<S>>(&mut self, cx: &mut Search<'_, S, K>, at: usize, target: &Target<'_>) -> bool {
        self.depth += 1;
        let is_answered = if self.depth.is_multiple_of(8) {
            with_stack(|| self.step(cx, at, target))
        } else {
            self.step(cx, at, target)
        };
        self.depth -= 1;
        is_answered
    }

    #[inline(never)]
    fn step<K: Sink<S>>(&mut self, cx: &mut Search<'_, S, K>, at: usize, target: &Target<'_>) -> bool {
        let (node @ NetNode { args, outs, priority, .. }, inner, then) = self.parts(at);
        match node.kind {
            NodeKind::Range => {
                for position in self.word(cx, &args[0])..self.word(cx, &args[1]) {
                    self.register(&outs[0]).word = position;
                    if !cx.go(*priority) {
                        break;
                    } else if self.block(cx, then.clone(), target) {
                        return true;
                    }
                }
            }
            NodeKind::Pick => {
                let (of, bag) = (self.term(cx, &args[0]), self.bag(cx, &args[1]));
                let mut pick = Pick::new(cx, of, bag);
                while let Some(position) = pick.next(cx, *priority) {
                    self.register(&outs[0]).word = position as u64;
                    if self.block(cx, then.clone(), target) {
                        return true;
                    }
                }
            }
            NodeKind::Rows(table) | NodeKind::Edges(table) => return self.table(cx, at, table, target),
            NodeKind::Join => return self.block(cx, inner.clone(), &Target::Join(at, target)),
            NodeKind::Yield => match target {
                Target::Answer => return true,
                Target::Join(join, outer) => {
                    let (join, _, then) = self.parts(*join);
                    join.outs.iter().zip(args).for_each(|(out, arg)| self.assign(cx, out, arg));
                    return self.block(cx, then.clone(), outer);
                }
                Target::Repeat(list) => {
                    let state = &mut Values::new();
                    self.values(cx, args, state);
                    list.borrow_mut().push(cx, state);
                }
            },
            _ => return self.rare_step(cx, at, target),
        }
        false
    }

    fn table<K: Sink<S>>(&mut self, cx: &mut Search<'_, S, K>, at: usize, index: usize, target: &Target<'_>) -> bool {
        let (NetNode { args, outs, priority, .. }, _, then) = self.parts(at);
        let (routine, columns) = (&self.tape.tables[index], self.tape.net.tables[index].columns);
        let (term, input) = (self.term(cx, &args[0]), self.term(cx, &args[1]));
        let bag = args.get(2).map(|bag| self.bag(cx, bag));
        let call = |cx: &mut Search<'_, S, K>, term, input| self.call(cx, routine, term, input);
        if let Some(bag) = bag {
            let mut edges = cx.edges_by(index as u32, call, term, input, bag);
            while let Some((position, row)) = edges.advance(cx, *priority, columns) {
                self.register(&outs[0]).word = position as u64;
                self.load_row(cx, &outs[1..], row);
                if self.block(cx, then.clone(), target) {
                    return true;
                }
            }
        } else {
            let mut rows = cx.rows_by(index as u32, call, term, input);
            while let Some(row) = rows.advance(cx, *priority, columns) {
                self.load_row(cx, outs, row);
                if self.block(cx, then.clone(), target) {
                    return true;
                }
            }
        }
        false
    }

    /// The steps that go on at most once, and the loops that `rare_loop` has.
    #[inline(never)]
    fn rare_step<K: Sink<S>>(&mut self, cx: &mut Search<'_, S, K>, at: usize, target: &Target<'_>) -> bool {
        let ((node @ NetNode { args, outs, .. }, inner, then), values) = (self.parts(at), &mut Values::new());
        let passes = |this: &mut Self, cx: &mut Search<'_, S, K>, arg| {
            this.register(&outs[0]).term = arg;
            this.block(cx, inner.clone(), &Target::Answer)
        };
        match node.kind {
            NodeKind::Row => {
                self.values(cx, args, values);
                cx.row(values);
            }
            NodeKind::Remove(removal) => {
                let (of, bag, value) = (self.term(cx, &args[0]), self.bag(cx, &args[1]), self.value(cx, &args[2]));
                let left = match removal {
                    Removal::One => cx.remove(of, bag, value),
                    Removal::Elements => cx.remove_all(of, bag, value),
                    Removal::Operands => cx.remove_operands(of, bag, value),
                };
                let Some(Bag(left)) = left else { return false };
                self.register(&outs[0]).word = left;
            }
            NodeKind::Stamp => self.register(&outs[0]).word = cx.stamp(),
            NodeKind::Once(site) => {
                let stamp = self.word(cx, &args[0]);
                self.values(cx, &args[1..], values);
                if !cx.is_new(stamp, site, values) {
                    return false;
                }
            }
            NodeKind::Exists { negated } if self.block(cx, inner.clone(), &Target::Answer) == negated => return false,
            NodeKind::Exists { .. } => {}
            NodeKind::Select => {
                let of = self.term(cx, &args[0]);
                self.register(&outs[1]).word = cx.select(of, |cx, arg| passes(self, cx, arg)).0;
            }
            NodeKind::Run => {
                let (of, start, end) = (self.term(cx, &args[0]), self.number(cx, &args[1]), self.number(cx, &args[2]));
                self.register(&outs[1]).word = cx.run_end(of, start, end, |cx, arg| passes(self, cx, arg)) as u64;
            }
            _ => return self.rare_loop(cx, at, target, values).is_none(),
        }
        self.block(cx, then.clone(), target)
    }

    /// Gives `None` if a question has been answered.
    fn rare_loop<K: Sink<S>>(
        &mut self,
        cx: &mut Search<'_, S, K>,
        at: usize,
        target: &Target<'_>,
        state: &mut Values<S::Term>,
    ) -> Option<()> {
        let (node @ &NetNode { ref args, ref outs, priority, .. }, inner, then) = self.parts(at);
        let trip = |this: &mut Self, cx: &mut Search<'_, S, K>| (!this.block(cx, then.clone(), target)).then_some(());
        match node.kind {
            NodeKind::Gap(site) => {
                let stamp = self.word(cx, &args[2]);
                state.push(Value::ABSENT);
                self.values(cx, &args[3..], state);
                for position in self.word(cx, &args[0])..self.word(cx, &args[1]) {
                    (state[0], self.register(&outs[0]).word) = (Value::int(position as i64), position);
                    if !cx.go(priority) || !cx.is_new(stamp, site, state) {
                        break;
                    }
                    trip(self, cx)?;
                }
            }
            NodeKind::Split(share) => {
                let (of, bags) = (self.term(cx, &args[0]), [1, 2, 3].map(|index| self.bag(cx, &args[index])));
                let mut split = Split::new(cx, of, bags, share);
                while let Some((Bag(taken), Bag(left))) = split.next(cx, priority) {
                    (self.register(&outs[0]).word, self.register(&outs[1]).word) = (taken, left);
                    trip(self, cx)?;
                }
            }
            NodeKind::Descend => {
                let root = self.term(cx, &args[0]);
                let mut descend = Descend::new(cx, root);
                while let Some((term, place)) = descend.next(cx, priority) {
                    (self.register(&outs[0]).term, self.register(&outs[1]).word) = (term, place as u64);
                    trip(self, cx)?;
                }
            }
            NodeKind::Repeat(site) => {
                let stamp = self.word(cx, &args[0]);
                self.values(cx, &args[1..], state);
                let list = RefCell::new(Worklist::new(cx, stamp, site, state));
                while let Some(row) = { list.borrow_mut().advance(cx, priority, outs.len()) } {
                    self.load_row(cx, outs, row);
                    trip(self, cx)?;
                    self.block(cx, inner.clone(), &Target::Repeat(&list));
                }
            }
            ref other => unreachable!("{other:?} is not a loop"),
        }
        Some(())
    }
}
