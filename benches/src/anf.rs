//! The algebraic normal form of a formula, computed directly instead of by the rules of `patterns/anf.ron`.

use generated::anf::heads;
use matcher_rt::{Build, Node, Store, Term, Terms};

/// A product of variables, one bit for each. The empty product is true.
type Monomial = u64;

/// A sum over GF(2) of distinct monomials, in ascending order. The empty sum is false.
type Polynomial = Vec<Monomial>;

/// The term that rewriting by the set gives.
///
/// # Panics
///
/// If the formula has more than 64 variables, or a part that is neither a symbol nor one of the set's connectives.
pub fn normal_form(store: &mut Store, formula: Term) -> Term {
    let mut variables = Vec::new();
    let polynomial = expand(store, formula, &mut variables);
    let mut factors = Vec::new();
    let mut terms = Vec::with_capacity(polynomial.len());
    for mut monomial in polynomial {
        factors.clear();
        while monomial != 0 {
            factors.push(variables[monomial.trailing_zeros() as usize]);
            monomial &= monomial - 1;
        }
        terms.push(join(store, Node::Apply(heads::AND), &mut factors, "true"));
    }
    join(store, Node::Apply(heads::XOR), &mut terms, "false")
}

/// The operands are flat already, so this can skip the copy that `Build::apply` makes.
fn join(store: &mut Store, operation: Node<'_>, operands: &mut [Term], identity: &str) -> Term {
    match operands {
        [] => store.symbol(identity),
        [only] => *only,
        _ => store.make(operation, operands),
    }
}

/// A variable's bit is its place in `variables`, to which new ones are added.
fn expand(store: &Store, formula: Term, variables: &mut Vec<Term>) -> Polynomial {
    let head = match store.node(formula) {
        Node::Symbol("true") => return vec![0],
        Node::Symbol("false") => return Vec::new(),
        Node::Symbol(_) => return vec![variable(formula, variables)],
        Node::Apply(head) => head,
        _ => panic!("{} is not a formula", store.print(formula)),
    };
    let mut operands = store.args(formula).map(|operand| expand(store, operand, variables));
    let polynomial = match head {
        heads::NOT => operands.next().map(not),
        heads::AND => operands.reduce(|p, q| and(&p, &q)),
        heads::XOR => operands.reduce(|p, q| xor(&p, &q)),
        heads::OR => operands.reduce(|p, q| not(and(&not(p), &not(q)))),
        heads::IMPLIES => operands.reduce(|p, q| not(and(&p, &not(q)))),
        heads::IFF => operands.reduce(|p, q| not(xor(&p, &q))),
        _ => None,
    };
    polynomial.unwrap_or_else(|| panic!("{} is not a formula", store.print(formula)))
}

fn variable(symbol: Term, variables: &mut Vec<Term>) -> Monomial {
    let place = variables.iter().position(|&known| known == symbol).unwrap_or_else(|| {
        assert!(variables.len() < Monomial::BITS as usize, "a formula has at most 64 variables");
        variables.push(symbol);
        variables.len() - 1
    });
    1 << place
}

fn not(mut p: Polynomial) -> Polynomial {
    if p.first() == Some(&0) {
        p.remove(0);
    } else {
        p.insert(0, 0);
    }
    p
}

fn xor(mut p: &[Monomial], mut q: &[Monomial]) -> Polynomial {
    // One spare place lets `not` add its term without growing the vector.
    let mut sum = Vec::with_capacity(p.len() + q.len() + 1);
    while let (Some(&left), Some(&right)) = (p.first(), q.first()) {
        if left != right {
            sum.push(left.min(right));
        }
        p = &p[usize::from(left <= right)..];
        q = &q[usize::from(right <= left)..];
    }
    sum.extend_from_slice(p);
    sum.extend_from_slice(q);
    sum
}

fn and(p: &[Monomial], q: &[Monomial]) -> Polynomial {
    let mut product = Vec::with_capacity(p.len() * q.len() + 1);
    for left in p {
        product.extend(q.iter().map(|right| left | right));
    }
    product.sort_unstable();
    // Equal monomials are now neighbours, and cancel in pairs.
    let mut kept = 0;
    for next in 0..product.len() {
        if kept > 0 && product[kept - 1] == product[next] {
            kept -= 1;
        } else {
            product[kept] = product[next];
            kept += 1;
        }
    }
    product.truncate(kept);
    product
}
