//! Lets rules make terms in a view, and frees those that they no longer need.

use super::atoms::{ATOM_WITHOUT_TEXT, atom, declared_symbol, find_symbol};
use super::graph::{Entry, Graph, Lengths, NO_HASH, Origin, Stage, TreeTerm, bit};
use super::view::{DRAFT, DRAFT_ARGS, TreeView};
use crate::terms::Build;
use crate::terms::build::Maker;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;
use matcher_core::v1::tag;
use matcher_core::{Head, Node};

impl<E> TreeView<'_, E> {
    /// An application that the current step builds, before it has its arguments.
    #[inline(always)]
    fn new_application(&self, head: Head) -> Entry {
        Entry::leaf(head, 0, NO_HASH, self.maker.place, Origin::built_by(self.maker.rule))
    }
}

impl<E> Build for TreeView<'_, E> {
    #[inline]
    fn make(&mut self, node: Node<'_>, args: &mut [TreeTerm]) -> TreeTerm {
        let Maker { place, rule } = self.maker;
        let (text, declared) = match node {
            Node::Apply(head) => return self.make_without_laws(head, args),
            Node::Int(_) | Node::Float(_) => (None, None),
            Node::Symbol(name) => (Some(name), find_symbol(self.signature, name)),
            Node::Str(text) => (Some(text), None),
            Node::Hole => (Some("_"), None),
        };
        let mut entry = atom(node, declared, place, Origin::built_by(rule));
        if let (Some(text), None) = (text, declared) {
            entry.first_arg = self.graph.texts.len() as u32;
            self.graph.texts.push(text.into());
        }
        self.graph.push(entry)
    }

    #[inline]
    fn make_declared(&mut self, index: u32) -> Option<TreeTerm> {
        let Maker { place, rule } = self.maker;
        Some(self.graph.push(declared_symbol(self.signature, index, place, Origin::built_by(rule))))
    }

    #[inline]
    fn make_without_laws(&mut self, head: Head, args: &mut [TreeTerm]) -> TreeTerm {
        self.graph.apply(self.signature, self.new_application(head), args)
    }

    #[inline]
    fn copy_args(&self, term: TreeTerm, positions: Range<usize>, to: &mut Vec<TreeTerm>) {
        if !positions.is_empty() {
            to.extend_from_slice(&self.graph.args[self.graph.entry(term).args()][positions]);
        }
    }

    #[inline(always)]
    fn draft(&mut self, head: Head, args: &[TreeTerm]) -> Option<TreeTerm> {
        let places = self.graph.args[..DRAFT_ARGS].get_mut(..args.len())?;
        places.iter_mut().zip(args).for_each(|(place, &arg)| *place = arg);
        let (mut bits, mut may_repeat) = (u64::MAX, true);
        if self.signature.laws(head).commutative {
            let mut shared_bits = 0;
            bits = args.iter().map(|&arg| bit(self.graph.entry(arg).hash)).fold(0, |bits, own| {
                shared_bits |= bits & own;
                bits | own
            });
            may_repeat = shared_bits != 0 && self.graph.may_repeat(args, shared_bits);
        }
        let arity = args.len() as u32;
        self.graph.entries[0] = Entry { arity, first_arg: 0, payload: bits, may_repeat, ..self.new_application(head) };
        Some(DRAFT)
    }

    #[inline]
    fn keep(&mut self, term: TreeTerm) -> TreeTerm {
        if term != DRAFT {
            return term;
        }
        let (draft, first_arg) = (*self.graph.entry(DRAFT), self.graph.args.len());
        draft.args().for_each(|place| self.graph.args.push(self.graph.args[place]));
        self.graph.finish_application(self.signature, draft, first_arg)
    }

    #[inline]
    fn index(&self, term: TreeTerm) -> usize {
        term.0 as usize
    }

    #[inline]
    fn size(&self) -> usize {
        self.graph.entries.len()
    }

    #[inline]
    fn total_args(&self) -> usize {
        self.graph.args.len() + self.graph.links.len()
    }

    fn collect(&mut self, floor: usize, roots: &mut [TreeTerm]) {
        self.graph.free_garbage(floor, roots);
        (*self.classes.get_mut(), *self.list_index.get_mut()) = (None, None);
    }

    #[inline]
    fn turns(&self) -> usize {
        self.graph.top_down.len()
    }

    #[inline(always)]
    fn in_turn(&self, turn: usize) -> Option<(TreeTerm, Head)> {
        let term = TreeTerm(self.graph.top_down[self.turns() - 1 - turn]);
        let entry = self.graph.entry(term);
        (entry.stage == Stage::Finished && tag::is_head(entry.top)).then_some((term, entry.top))
    }

    #[inline]
    fn place_of(&self, term: TreeTerm) -> u32 {
        self.graph.entry(term).source
    }

    #[inline]
    fn is_built(&self, term: TreeTerm) -> bool {
        self.graph.entry(term).origin.rule().is_some()
    }

    #[inline]
    fn set_maker(&mut self, maker: Maker) {
        self.maker = maker;
    }

    #[inline]
    fn note_step(&mut self, Maker { place, rule }: Maker) {
        if let Some(source) = self.graph.sources.get_mut(place as usize) {
            source.last_rule = rule;
        }
    }

    #[inline]
    fn copy_nested(&mut self, original: TreeTerm, args: &[TreeTerm]) -> TreeTerm {
        self.graph.copy(self.signature, original, args)
    }

    #[inline]
    fn in_place_of(&mut self, before: TreeTerm, after: TreeTerm) -> TreeTerm {
        self.graph.keep_singles(before, after)
    }

    #[inline]
    fn index_in_calls(&self, term: TreeTerm) -> usize {
        let entry = self.graph.entry(term);
        let is_new_atom = entry.origin.rule().is_some() && !tag::is_head(entry.top) && entry.link_count == 0;
        if is_new_atom { Self::NO_INDEX } else { term.0 as usize }
    }
}

impl Graph {
    /// Keeps of the entries from `floor` on those that `roots` need. The older ones are those that were read.
    fn free_garbage(&mut self, floor: usize, roots: &mut [TreeTerm]) {
        let young = self.entries.split_off(floor);
        let young_index = |term: &TreeTerm| (term.0 as usize).checked_sub(floor);
        let mut is_live = vec![false; young.len()];
        roots.iter().filter_map(young_index).for_each(|index| is_live[index] = true);
        for (index, entry) in young.iter().enumerate().rev() {
            if is_live[index] && entry.arity > 0 {
                self.args[entry.args()].iter().filter_map(young_index).for_each(|arg| is_live[arg] = true);
            }
        }

        // A copy may share its lists with an older entry, so those of the survivors are written anew.
        let Lengths { args: first_arg, links: first_link } = self.read_lengths;
        let (mut args, mut links, mut texts) = (Vec::new(), Vec::new(), Vec::new());
        let mut moved = Vec::with_capacity(young.len());
        let forward = |moved: &[TreeTerm], term: &TreeTerm| young_index(term).map_or(*term, |index| moved[index]);
        for (mut entry, is_live) in young.into_iter().zip(is_live) {
            moved.push(TreeTerm(self.entries.len() as u32));
            if !is_live {
                continue;
            }
            if tag::is_head(entry.top) {
                let start = first_arg + args.len();
                args.extend(self.args[entry.args()].iter().map(|arg| forward(&moved, arg)));
                entry.first_arg = start as u32;
            } else if entry.first_arg != ATOM_WITHOUT_TEXT {
                texts.push(self.texts[entry.first_arg as usize].clone());
                entry.first_arg = texts.len() as u32 - 1;
            }
            if entry.link_count > 0 && entry.first_link as usize >= first_link {
                let start = first_link + links.len();
                links.extend_from_slice(&self.links[entry.links()]);
                entry.first_link = start as u32;
            }
            self.entries.push(entry);
        }
        self.args.splice(first_arg.., args);
        self.links.splice(first_link.., links);
        self.texts = texts;
        roots.iter_mut().for_each(|root| *root = forward(&moved, root));
    }
}
