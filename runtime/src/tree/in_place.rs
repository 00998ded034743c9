//! Changes a derived tree into the result of its rewrite, and moves what it keeps.
//!
//! A node that is still where it was is not touched. Each other place is a *site*, and gets a new node. All new nodes are
//! made first, while the tree is only read, so an error leaves it as it was. Where a new node is to have an old one as a
//! child, it has a cheap *stand-in* for now. Then the old nodes and the stand-ins change places, which cannot fail:
//!
//! ```text
//! tree       f(Neg(Neg(g(big, Neg(Neg(x))))), y)      `f` and `y` stay. The first `Neg` is a site
//! plan       a stand-in, for `g`                      within `g`, the next `Neg` is a site again
//! ```
//!
//! A *region* is a node that stays or moves as a whole, with the sites that lie in it. The subject is the first.

use super::family::{Editable, Includes, Loan};
use super::graph::{NONE, SUBJECT, Source, TreeTerm};
use super::pieces::{Piece, Pieces};
use super::sources::{FamilyOf, Nodes, Sources};
use super::view::TreeView;
use super::write::{Hole, Mover, WriteError, Writer};
use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;
use matcher_core::{Error, Scope, Value};

/// Gets the result of a rewrite that has changed the tree, and how many new nodes it may have.
pub type UseResult<'u, 'a, E> = &'u mut dyn FnMut(&Scope<'_, TreeView<'a, E>>, TreeTerm, u64) -> Result<(), WriteError>;

/// A rewrite that has yet to be given its tree.
pub trait Rewrite<E> {
    fn run<'a>(self, sources: Rc<dyn Sources<'a, E> + 'a>, use_result: UseResult<'_, 'a, E>) -> Result<(), Error>
    where
        E: 'a;
}

/// Rewrites a tree in place, and tells whether it has changed.
pub fn edit<E, F: Includes<E> + FamilyOf<E>>(tree: &mut E, rewrite: impl Rewrite<E>) -> Result<bool, Error> {
    let mut plan = None;
    let sources = Nodes::<F>::new(F::to_ref(tree));
    rewrite.run(sources.clone(), &mut |scope, result, most_nodes| {
        plan = Some(Plan::new(&sources, scope, result, most_nodes)?);
        Ok(())
    })?;
    drop(sources);
    Ok(plan.map(|plan| plan.carry_out(F::to_mut(tree))).is_some())
}

/// Rewrites a tree whose nodes cannot be moved, and replaces it if it has changed.
pub fn replace<'a, E: 'a>(sources: Rc<dyn Sources<'a, E> + 'a>, rewrite: impl Rewrite<E>) -> Result<Option<E>, Error> {
    let mut changed = None;
    rewrite.run(sources, &mut |scope, result, most_nodes| {
        changed = Some(scope.terms.write(scope, Value::of(result), most_nodes)?);
        Ok(())
    })?;
    Ok(changed)
}

/// A node of a new tree.
#[derive(Clone, Copy)]
enum Mark {
    /// Its children follow, last first.
    Parent,
    Finished,
    /// It stands in for the root of the region with this index.
    StandIn(usize),
}

/// A source that is on the way to some targets, or is one.
#[derive(Clone, Copy)]
struct Waypoint {
    source: u32,
    first_child: u32,
    children: u32,
    /// Its index among the targets.
    target: Option<usize>,
}

struct Site<F: Editable> {
    new: F::Owned,
    marks: Vec<Mark>,
    /// It leads from the old node to those that move, in the order of their marks.
    route: Vec<Waypoint>,
}

struct Region<F: Editable> {
    sites: Vec<Site<F>>,
    route: Vec<Waypoint>,
}

struct Plan<F: Editable> {
    regions: Vec<Region<F>>,
}

/// Decides which nodes move into the new node of one site.
struct Moves<'m, 'a, F: Editable> {
    sources: &'m Nodes<'a, F>,
    records: &'m [Source],
    /// For each source, the lowest of its kind on the way to its first leaf. A stand-in is made like that one.
    lowest: Vec<u32>,
    /// For each source, the latest route that it is on, and whether that is closed to the nodes below it.
    on_route: Vec<(u32, bool)>,
    route: u32,
    /// The source at which the current route starts, and those that it has besides.
    start: u32,
    passed: Vec<u32>,
    targets: Vec<u32>,
    marks: Vec<Mark>,
    /// For each region, its root and what that has become, if it has changed.
    regions: Vec<(u32, Option<Piece>)>,
}

impl<F: Editable> Moves<'_, '_, F> {
    fn begin_route(&mut self, start: u32) {
        (self.route, self.start) = (self.route + 1, start);
        self.passed.clear();
        self.targets.clear();
    }

    /// Adds a target to the route, unless it is outside its start, or above or below another target.
    fn add_target(&mut self, target: u32) -> bool {
        let first_new = self.passed.len();
        let mut source = target;
        let is_free = loop {
            let Some(&(route, is_closed)) = self.on_route.get(source as usize) else { break false };
            if route == self.route {
                break !is_closed && source != target;
            }
            self.passed.push(source);
            if source <= self.start {
                break source == self.start;
            }
            source = self.records[source as usize].parent;
        };
        if !is_free {
            // The nodes below these are refused too, and a deep tree would else be climbed again for each.
            self.passed.drain(first_new..).for_each(|source| self.on_route[source as usize] = (self.route, true));
            return false;
        }
        self.passed[first_new..]
            .iter()
            .for_each(|&source| self.on_route[source as usize] = (self.route, source == target));
        self.targets.push(target);
        true
    }

    /// The route, with parents before their children, and those in order.
    fn finish_route(&mut self) -> Vec<Waypoint> {
        self.passed.sort_unstable();
        let waypoint = |&source: &u32| {
            let Source { first_child, children, .. } = self.records[source as usize];
            Waypoint { source, first_child, children, target: None }
        };
        let mut route: Vec<_> = self.passed.iter().map(waypoint).collect();
        for (index, target) in self.targets.iter().enumerate() {
            route[self.passed.partition_point(|source| source < target)].target = Some(index);
        }
        route
    }
}

impl<F: Editable> Mover<F> for Moves<'_, '_, F> {
    const MOVES: bool = true;

    fn try_move(&mut self, source: u32, piece: Option<Piece>) -> Option<F::Owned> {
        self.add_target(source).then(|| {
            self.marks.push(Mark::StandIn(self.regions.len()));
            self.regions.push((source, piece));
            F::stand_in(self.sources.get(self.lowest[source as usize]))
        })
    }

    fn note_node(&mut self, has_children: bool) {
        self.marks.push(if has_children { Mark::Parent } else { Mark::Finished });
    }
}

impl<F: Editable> Plan<F> {
    fn new<'a, E>(
        sources: &Nodes<'a, F>,
        scope: &Scope<'_, TreeView<'a, E>>,
        result: TreeTerm,
        most_nodes: u64,
    ) -> Result<Self, WriteError> {
        let records = &scope.terms.graph.sources;
        let mut moves = Moves {
            sources,
            records,
            lowest: lowest_of_their_kinds(sources, records),
            on_route: vec![(0, false); records.len()],
            route: 0,
            start: 0,
            passed: Vec::new(),
            targets: Vec::new(),
            marks: Vec::new(),
            regions: Vec::from([(SUBJECT, Some(Piece::Term(result)))]),
        };
        let mut writer = Writer::new(sources, scope, most_nodes);
        let mut regions = Vec::new();
        while let Some(&(root, piece)) = moves.regions.get(regions.len()) {
            match Self::plan_region(&mut writer, &mut moves, root, piece) {
                Ok(region) => regions.push(region),
                Err(error) => {
                    writer.finish();
                    return Err(error);
                }
            }
        }
        writer.finish();
        Ok(Self { regions })
    }

    /// Finds the sites in a source that is to become `piece`, and makes their new nodes.
    fn plan_region<'a, E>(
        writer: &mut Writer<'_, 'a, E, F>,
        moves: &mut Moves<'_, 'a, F>,
        root: u32,
        piece: Option<Piece>,
    ) -> Result<Region<F>, WriteError> {
        let scope = writer.origins.scope;
        let mut pending: Vec<_> = piece.map(|piece| (root, piece)).into_iter().collect();
        let mut changed = Vec::new();
        while let Some((place, piece)) = pending.pop() {
            if Pieces::as_untouched(scope.terms, piece).is_some_and(|(source, _)| source == place) {
                continue;
            }
            let (outermost, link) = writer.origins.memory.pieces.outermost(scope, piece);
            if link.origin.rule().is_some()
                || link.source != place
                || !writer.origins.keeps_inline_atoms(outermost, link)
            {
                changed.push((place, piece));
                continue;
            }
            let mut child = moves.records[place as usize].first_child;
            writer.origins.memory.pieces.for_each_child(scope, outermost, |piece| {
                pending.push((child, piece));
                child += 1;
            });
        }

        moves.begin_route(root);
        changed.iter().for_each(|&(place, _)| _ = moves.add_target(place));
        let route = moves.finish_route();
        let sites = changed.into_iter().map(|(place, piece)| {
            moves.begin_route(place);
            let hole = Hole { kind: F::kind_of(moves.sources.get(place)), place, rule: NONE };
            let new = writer.write(piece, hole, moves)?;
            Ok(Site { new, marks: core::mem::take(&mut moves.marks), route: moves.finish_route() })
        });
        Ok(Region { sites: sites.collect::<Result<_, _>>()?, route })
    }

    fn carry_out(self, subject: F::Mut<'_>) {
        let mut roots: Vec<_> = self.regions.iter().map(|_| None).collect();
        roots[0] = Some(subject);
        for (index, Region { sites, route }) in self.regions.into_iter().enumerate() {
            let root = roots[index].take().expect("a region comes after the one that it moves into");
            for (mut place, Site { mut new, marks, route }) in follow::<F>(root, &route).into_iter().zip(sites) {
                let mut old = F::as_mut(&mut new).expect("no site is an inline atom");
                F::swap(&mut place, &mut old);
                let mut moving = follow::<F>(old, &route).into_iter();
                for_each_stand_in::<F>(place, &marks, |region, mut stand_in| {
                    F::swap(&mut stand_in, &mut moving.next().expect("each stand-in has its node"));
                    roots[region] = Some(stand_in);
                });
            }
        }
    }
}

fn lowest_of_their_kinds<F: Editable>(sources: &Nodes<'_, F>, records: &[Source]) -> Vec<u32> {
    /// The types of a family come round again within this many levels, if they do at all.
    const MOST_LEVELS: usize = 8;
    let mut lowest: Vec<_> = (0..records.len() as u32).collect();
    for source in (SUBJECT..records.len() as u32).rev() {
        let first_child = |&above: &u32| records[above as usize].children().next();
        let mut below = core::iter::successors(first_child(&source), first_child).take(MOST_LEVELS);
        if let Some(next) = below.find(|&below| F::kind_of(sources.get(below)) == F::kind_of(sources.get(source))) {
            lowest[source as usize] = lowest[next as usize];
        }
    }
    lowest
}

/// The targets of a route that starts at `start`, in their order.
fn follow<'a, F: Editable>(start: F::Mut<'a>, route: &[Waypoint]) -> Vec<F::Mut<'a>> {
    if route.is_empty() {
        return Vec::new();
    }
    let sources: Vec<_> = route.iter().map(|waypoint| waypoint.source).collect();
    let mut reached: Vec<_> = route.iter().map(|_| None).collect();
    reached[0] = Some(start);
    let (mut targets, mut lent) = (Vec::new(), Vec::new());
    for (index, waypoint) in route.iter().enumerate() {
        let node = reached[index].take().expect("a parent comes before its children");
        if let Some(target) = waypoint.target {
            targets.push((target, node));
            continue;
        }
        let [first, end] = [waypoint.first_child, waypoint.first_child + waypoint.children]
            .map(|child| sources.partition_point(|&source| source < child));
        let wanted = Some(&sources[first..end]);
        F::lend_children(node, &mut Loan { next: waypoint.first_child, wanted, lent: &mut lent, has_atoms: false });
        reached[first..end].iter_mut().zip(lent.drain(..)).for_each(|(place, child)| *place = Some(child));
    }
    targets.sort_unstable_by_key(|&(target, _)| target);
    targets.into_iter().map(|(_, node)| node).collect()
}

/// Calls `visit` with each stand-in of a new node, and the index of its region.
fn for_each_stand_in<'a, F: Editable>(root: F::Mut<'a>, marks: &[Mark], mut visit: impl FnMut(usize, F::Mut<'a>)) {
    let mut pending = Vec::from([root]);
    for mark in marks {
        let node = pending.pop().expect("each mark has its node");
        match *mark {
            Mark::Parent => {
                F::lend_children(node, &mut Loan { next: 0, wanted: None, lent: &mut pending, has_atoms: false })
            }
            Mark::Finished => {}
            Mark::StandIn(region) => visit(region, node),
        }
    }
}
