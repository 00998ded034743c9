//! A recursive rewriter for `sets/promises.ron`, written from `docs/trees.md`. It shares no code with the runtime.

use matcher_rt::Strategy;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Top {
    Num(i64),
    Var(char),
    /// The set does not know these three. The second equals only itself, and the third is a wrapper.
    Call(u8),
    Random,
    Paren,
    And,
    Or,
    Cat,
    Not,
    Neg,
    Pad,
    Hole,
    Safe,
    Ne,
    Lt,
    Swap,
    Let,
}

/// The id of a node that a rule has built.
pub const BUILT: u32 = 0;

#[derive(Clone, Debug, PartialEq)]
pub struct Plain {
    pub top: Top,
    pub children: Vec<Plain>,
    pub span: u32,
    pub id: u32,
}

impl Plain {
    fn is_single(&self) -> bool {
        self.top == Top::Or && self.children.len() == 1
    }

    fn is_wrapper(&self) -> bool {
        self.top == Top::Paren || self.is_single()
    }

    /// The node inside any wrappers.
    pub fn core(&self) -> &Self {
        if self.is_wrapper() { self.children[0].core() } else { self }
    }

    fn is_associative(&self) -> bool {
        matches!(self.top, Top::And | Top::Or | Top::Cat)
    }

    /// The arguments of a core, as patterns see them.
    pub fn args(&self) -> Vec<&Self> {
        let is_link = |child: &Self| self.is_associative() && child.core().top == self.top;
        self.children.iter().flat_map(|child| if is_link(child) { child.core().args() } else { vec![child] }).collect()
    }

    /// The same nodes, with other arguments.
    fn map_args(&self, change: &mut dyn FnMut(&Self) -> Self) -> Self {
        let is_link = |child: &Self| self.is_wrapper() || (self.is_associative() && child.core().top == self.top);
        let children =
            self.children.iter().map(|child| if is_link(child) { child.map_args(change) } else { change(child) });
        let children = children.collect();
        if self.id == BUILT { built(self.top, self.span, children) } else { Self { children, ..*self } }
    }

    fn equals(&self, other: &Self) -> bool {
        let (own, other) = (self.core(), other.core());
        let mut unpaired = other.args();
        let is_commutative = matches!(own.top, Top::And | Top::Or);
        let has_partner = |arg: &Self| {
            let partner = unpaired.iter().position(|other| arg.equals(other)).filter(|&at| is_commutative || at == 0);
            partner.map(|at| unpaired.remove(at)).is_some()
        };
        own.top == other.top
            && (own.top != Top::Random || own.id == other.id)
            && own.args().into_iter().all(has_partner)
            && unpaired.is_empty()
    }

    /// `new` in this term's place. A list of one stays around it, with whatever is around that.
    fn replaced_by(&self, new: Self) -> Self {
        fn has_single(node: &Plain) -> bool {
            node.is_single() || (node.is_wrapper() && has_single(&node.children[0]))
        }
        if has_single(self) { Self { children: vec![self.children[0].replaced_by(new)], ..*self } } else { new }
    }

    /// The term with `value` in its first hole.
    fn filled(&self, value: &Self, is_filled: &mut bool) -> Self {
        self.map_args(&mut |arg| match *is_filled {
            true => arg.clone(),
            false if arg.core().top == Top::Hole => {
                *is_filled = true;
                arg.replaced_by(value.clone())
            }
            false => arg.filled(value, is_filled),
        })
    }
}

/// A node that a rule builds, in normal form.
fn built(top: Top, span: u32, children: Vec<Plain>) -> Plain {
    let nested = Plain { top, children, span, id: BUILT };
    let mut children: Vec<_> = nested.args().into_iter().cloned().collect();
    if matches!(top, Top::And | Top::Or) && children.len() == 1 {
        children.remove(0)
    } else {
        Plain { children, ..nested }
    }
}

/// The operands without the last copy of the first that repeats and passes the test.
fn without_repeat(args: &[Plain], may_go: impl Fn(&Plain) -> bool) -> Option<Vec<Plain>> {
    let last_copy = |first: usize| (first + 1..args.len()).rfind(|&later| args[later].equals(&args[first]));
    let last = (0..args.len()).find_map(|first| last_copy(first).filter(|_| may_go(&args[first])))?;
    Some([&args[..last], &args[last + 1..]].concat())
}

/// The replacement by the first rule that applies at the top, with that rule's name.
pub fn step(term: &Plain) -> Option<(&'static str, Plain)> {
    let core = term.core();
    let mut args: Vec<_> = core.args().into_iter().cloned().collect();
    let new = |top, children| built(top, core.span, children);
    let number = |value| new(Top::Num(value), Vec::new());
    let inner = |index: usize| args[index].core().args().into_iter().cloned().collect::<Vec<_>>();
    Some(match core.top {
        Top::Not if args[0].core().top == Top::Not => ("not_not", inner(0).remove(0)),
        Top::And => {
            if let Some(unit) = args.iter().rposition(|arg| arg.core().top == Top::Num(1)) {
                args.remove(unit);
                return Some(("unit", new(Top::And, args)));
            }
            if let Some(others) = without_repeat(&args, |_| true) {
                return Some(("repeat", new(Top::And, others)));
            }
            let safe = args.iter().position(|arg| arg.core().top == Top::Safe)?;
            let tests = [new(Top::Ne, vec![inner(safe).remove(1), number(0)]), new(Top::Lt, inner(safe))];
            args.splice(safe..=safe, tests);
            ("safe", new(Top::And, args))
        }
        Top::Or => {
            let is_provided = |x: &Plain| innermost(&new(Top::Not, vec![x.clone()])).core().top != Top::Num(0);
            ("later_repeat", new(Top::Or, without_repeat(&args, is_provided)?))
        }
        Top::Pad => ("pad", new(Top::Cat, vec![args.remove(0), number(0)])),
        Top::Swap => ("swap", new(Top::Or, [vec![number(2)], args].concat())),
        Top::Let if args[1].core().top == Top::Hole => ("fill", args.remove(0)),
        Top::Let => {
            let mut is_filled = false;
            let filled = args[1].filled(&args[0], &mut is_filled);
            is_filled.then_some(("fill", filled))?
        }
        Top::Neg if args[0].core().top == Top::Or => {
            ("de_morgan", new(Top::And, inner(0).into_iter().map(|operand| new(Top::Not, vec![operand])).collect()))
        }
        _ => return None,
    })
}

fn innermost(term: &Plain) -> Plain {
    let with_normal_args = term.map_args(&mut innermost);
    match step(&with_normal_args) {
        Some((_, replacement)) => with_normal_args.replaced_by(innermost(&replacement)),
        None => with_normal_args,
    }
}

/// Replaces the outermost redexes, until there have been `most`.
fn from_the_top(term: &Plain, most: &mut usize) -> Plain {
    match step(term).filter(|_| *most > 0) {
        Some((_, replacement)) => {
            *most -= 1;
            term.replaced_by(replacement)
        }
        None => term.map_args(&mut |arg| from_the_top(arg, most)),
    }
}

pub fn rewrite(term: &Plain, strategy: Strategy) -> Plain {
    match strategy {
        Strategy::Innermost => innermost(term),
        Strategy::Once => from_the_top(term, &mut { usize::MAX }),
        _ => {
            let mut steps_left = 1;
            let next = from_the_top(term, &mut steps_left);
            if steps_left == 0 { rewrite(&next, strategy) } else { next }
        }
    }
}
