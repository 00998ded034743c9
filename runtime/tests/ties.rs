//! Equality on a tree whose hash function tells nothing apart.

use matcher_rt::v1::{Laws, Operation};
use matcher_rt::{Node, Signature, Store, Term, Terms};

/// The terms of a store without laws, read as if `bag` were commutative. So they keep the order that they are given.
struct OneHash(Store, Signature);

impl Terms for OneHash {
    type Term = Term;

    fn signature(&self) -> &Signature {
        &self.1
    }

    fn node(&self, term: Term) -> Node<'_> {
        self.0.node(term)
    }

    fn arity(&self, term: Term) -> usize {
        self.0.arity(term)
    }

    fn arg(&self, term: Term, index: usize) -> Term {
        self.0.arg(term, index)
    }

    fn structural_hash(&self, _term: Term) -> u64 {
        0
    }
}

fn signature(commutative: bool) -> Signature {
    let laws = Laws { commutative, ..Laws::default() };
    let bag = Operation { laws, ..Operation::new("bag", 0, 0, None) };
    Signature::from_parts(vec![bag], Vec::new(), Vec::new(), Vec::new(), Vec::new(), 0)
}

#[test]
fn equal_hashes_decide_nothing() {
    let parts =
        ["a", "b", "f(a, b)", "f(b, a)", "bag(a, b)", "bag(b, a)", "bag(bag(a, a), bag(b, a))", "f(bag(b, a), a)"];
    let pairs = parts.iter().flat_map(|first| parts.iter().map(move |second| format!("{first}, {second}")));
    let shapes = |pair| {
        [format!("bag({pair}, bag(a, b))"), format!("bag(bag(b, a), {pair})"), format!("f(bag({pair}), bag(a, a))")]
    };
    let mut tree = OneHash(Store::new(&signature(false)), signature(true));
    let mut oracle = Store::new(&signature(true));
    let parse = |text: String| (tree.0.parse(&text).unwrap(), oracle.parse(&text).unwrap());
    let terms: Vec<_> = pairs.flat_map(shapes).map(parse).collect();
    for &(left, expected_left) in &terms {
        for &(right, expected_right) in &terms {
            let texts = || [left, right].map(|term| tree.0.print(term));
            assert_eq!(tree.equal(left, right), expected_left == expected_right, "{:?}", texts());
        }
    }
}

#[test]
fn ties_nest_without_recursion() {
    let mut tree = OneHash(Store::new(&signature(false)), signature(true));
    let left = tree.0.parse(&format!("{}b{}", "bag(a, ".repeat(50_000), ")".repeat(50_000))).unwrap();
    for (bottom, is_equal) in [("b", true), ("c", false)] {
        let right = tree.0.parse(&format!("{}{bottom}{}", "bag(".repeat(50_000), ", a)".repeat(50_000))).unwrap();
        assert_eq!(tree.equal(left, right), is_equal);
    }
}
