//! Plans rewriting: a *routine* for each head, and a *body* for each rule.
//!
//! A routine has no tests of its own. It runs the net's search on the head's operands, which are not yet a term, and then
//! the body of the earliest rule that matches. So all that is planned for a head is what its search may be given. A body is
//! the rule's condition, cut into blocks where it waits, and then its replacement:
//!
//! ```text
//! max(?m, ?n) provided less(?m, ?n) == yes becomes plus(?n, s(z))
//!
//! block 0    Rewrite  less(m, n) into the register `less`, and go on with block 1
//! block 1    Require  less == yes
//!            Replace  plus(n, s(z))
//! ```
//!
//! | File | What it plans |
//! |---|---|
//! | `bodies` | The registers and blocks of a rule |
//! | `provided`, `conditions` | Where a condition rewrites; how it is cut there |
//! | `constructions` | The applications of a replacement or of a question |
//! | `distribution` | Which rules may run as a loop over a whole sum |
//! | `elementary` | Which rules only strike out a constant or a repeat |
//! | `reach` | How deep a rule looks |
//!
//! The emitter prints these plans, and both interpreters run them.
//!
//! May use: `syntax`, `model`, `net`.

mod bodies;
mod conditions;
mod constructions;
mod distribution;
mod elementary;
mod provided;
mod reach;

pub use bodies::{Block, Content, Exit, RuleBody, Statement};
pub use constructions::Construction;

use crate::model::set::PatternSet;
use crate::model::tops::Tops;
use crate::net::{Net, Op};
use matcher_rt::Head;
use matcher_rt::v1::{ElementaryRule, ListRule, tag};

/// All that rewriting needs besides the net.
pub struct Routines {
    /// For each declared head its routine, if some rule can match there.
    heads: Vec<Option<Routine>>,
    /// The routine for all other heads.
    pub undeclared_heads: Option<Routine>,
    /// The tops at which some rule can match.
    pub tops: Tops,
    /// For each pattern its body, if it is a rule.
    pub bodies: Vec<Option<RuleBody>>,
}

/// How the applications of one head are rewritten.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Routine {
    /// Whether the search reads only the head and the arguments, so that the application need not be made for it.
    pub takes_draft: bool,
    /// How many levels below the top can decide whether a rule applies, if there is a bound.
    pub reach: Option<usize>,
    /// The rules for a long list, if some edit it in place.
    pub list_rules: Vec<ListRule>,
    /// Those of its first rules that are elementary, and whether it has any others.
    pub elementary_rules: Vec<ElementaryRule>,
    pub has_other_rules: bool,
}

impl Routines {
    pub fn of_head(&self, head: Head) -> Option<&Routine> {
        self.heads.get(head.0 as usize).unwrap_or(&self.undeclared_heads).as_ref()
    }
}

/// Plans the routines of a set. Without a net there are no shortcuts: every step is found by a search of the whole list.
pub fn plan(set: &PatternSet, net: Option<&Net>) -> Routines {
    let signature = &set.signature;
    let rules = || (0..).zip(&set.entries).filter(|(_, entry)| entry.replacement.is_some());
    let all_tops: Tops = rules().map(|(_, entry)| Tops::of(&entry.pattern, signature)).collect();
    let takes_draft = !net.is_some_and(scans_subject);
    let declared = signature.operations().len() as u32;
    // The last of these stands for all undeclared heads.
    let mut heads: Vec<Option<Routine>> = vec![None; declared as usize + 1];
    for (rule, entry) in rules() {
        let tops = Tops::of(&entry.pattern, signature);
        let taken_whole = Tops::taken_whole(&entry.pattern, signature);
        let reach = reach::reach(entry, signature);
        let own_heads: Vec<_> = if tops.has_all_heads {
            (0..=declared).map(Head).collect()
        } else {
            tops.declared.iter().copied().filter(|&top| tag::is_head(top)).collect()
        };
        for head in own_heads {
            let routine = heads[head.0 as usize].get_or_insert_with(|| {
                let list_rules = net.and_then(|net| net.list_rules.get(&head)).cloned().unwrap_or_default();
                Routine { takes_draft, reach, list_rules, elementary_rules: Vec::new(), has_other_rules: false }
            });
            routine.takes_draft &= !taken_whole.contains(head);
            routine.reach = routine.reach.zip(reach).map(|(others, own)| others.max(own));
            let may_be_elementary = net.is_some() && !routine.has_other_rules;
            match may_be_elementary
                .then(|| elementary::as_elementary(rule, entry, head, signature, &all_tops))
                .flatten()
            {
                Some(elementary) => routine.elementary_rules.push(elementary),
                None => routine.has_other_rules = true,
            }
        }
    }
    let bodies = (0..set.entries.len()).map(|rule| bodies::plan(set, rule, &all_tops, net.is_some())).collect();
    Routines { undeclared_heads: heads.pop().flatten(), heads, tops: all_tops, bodies }
}

/// Whether the search notes which heads its subject contains. It remembers that by the term, which a draft is not.
fn scans_subject(net: &Net) -> bool {
    let nodes = net.patterns.body.iter().flat_map(|node| node.nodes());
    nodes.flat_map(|node| &node.args).flat_map(|operand| operand.parts()).any(|part| part.op == Op::HeadsIn)
}
