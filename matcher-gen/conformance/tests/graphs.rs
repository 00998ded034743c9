//! A user's own graph: steps at one node, shared nodes, cycles, and nodes that equal only themselves.

use matcher_gen::{Hooks, Set};
use matcher_rt::Strategy::{Innermost, Once, Outermost};
use matcher_rt::{Build, Error, Head, Node, Signature, Store, Terms};

/// A node by its index, or else an immediate.
type Term = Result<usize, i64>;

struct Inst {
    head: Head,
    args: Vec<Term>,
    /// Patterns do not see it. A node that a rule makes has none.
    line: Option<usize>,
}

struct Graph<'s>(&'s Signature, Vec<Inst>);

impl Graph<'_> {
    fn add(&mut self, head: &str, args: &[Term]) -> Term {
        self.1.push(Inst { head: self.0.head(head).unwrap(), args: args.to_vec(), line: Some(self.1.len()) });
        Ok(self.1.len() - 1)
    }

    fn line(&self, term: Term) -> Option<usize> {
        self.1[term.unwrap()].line
    }
}

impl Terms for Graph<'_> {
    type Term = Term;

    fn signature(&self) -> &Signature {
        self.0
    }

    fn node(&self, term: Term) -> Node<'_> {
        term.map_or_else(Node::Int, |index| Node::Apply(self.1[index].head))
    }

    fn arity(&self, term: Term) -> usize {
        term.map_or(0, |index| self.1[index].args.len())
    }

    fn arg(&self, term: Term, index: usize) -> Term {
        self.1[term.unwrap()].args[index]
    }

    fn identity(&self, term: Term) -> Option<u64> {
        term.ok().map(|index| index as u64)
    }

    fn is_unique(&self, term: Term) -> bool {
        self.head(term).is_some_and(|head| ["Load", "Phi"].contains(&self.head_name(head)))
    }
}

impl Build for Graph<'_> {
    fn index(&self, term: Term) -> usize {
        term.unwrap_or(Self::NO_INDEX)
    }

    fn make(&mut self, node: Node<'_>, args: &mut [Term]) -> Term {
        match node {
            Node::Apply(head) => self.1.push(Inst { head, args: args.to_vec(), line: None }),
            Node::Int(value) => return Err(value),
            other => panic!("{other:?}"),
        }
        Ok(self.1.len() - 1)
    }

    fn make_copy(&mut self, original: Term, args: &mut [Term]) -> Term {
        self.1.push(Inst { args: args.to_vec(), ..self.1[original.unwrap()] });
        Ok(self.1.len() - 1)
    }
}

fn set(patterns: &str) -> Set {
    let operations = r#""Id": (), "Div": (), "Load": (), "Phi": (), "Let": (), "Fib": (), "Set": (commutative: true)"#;
    Set::from_ron(&format!("(operations: {{ {operations} }}, patterns: [{patterns}])")).unwrap()
}

const ID: &str = r#"(name: "id", pattern: "Id(?x)", replace: "?x")"#;

#[test]
fn the_steps_at_a_node_are_those_of_its_usable_matches_each_once() {
    let set = set(r#"
        (name: "declines", pattern: "Set(?x, _*)", replace: "?x / 0"),
        (name: "pick", pattern: "Set(?x:Int, _*, _*)", replace: "Id(?x)"),
        (name: "if_two", pattern: "Set(?x, _*)", provided: "Id(?x) == 2", replace: "Div(?x)"),
        (name: "no_rule", pattern: "Set(_*)"),
        (name: "same", pattern: "?set @ Set(_*)", replace: "?set"),
        (name: "id", pattern: "Id(?x)", replace: "?x")"#);
    for mut matcher in [set.matcher(Hooks::new()).unwrap(), set.one_to_one_matcher(Hooks::new()).unwrap()] {
        let mut store = Store::new(set.signature());
        let [term, normal] = ["Set(1, 2, 1, Id(3))", "Div(Id(3))"].map(|text| store.parse(text).unwrap());
        let steps = matcher.steps_at(&mut store, term).unwrap();
        let mut shown: Vec<_> =
            steps.iter().map(|step| format!("{}: {}", step.rule, store.print(step.after))).collect();
        shown[..2].sort();
        assert_eq!(shown, ["pick: Id(1)", "pick: Id(2)", "if_two: Div(2)"]);
        let first = steps[0].after;
        let step = matcher.step_at(&mut store, term).unwrap().unwrap();
        assert_eq!((step.rule, step.before, step.after), ("pick", term, first));
        assert!(matcher.step_at(&mut store, normal).unwrap().is_none());
        assert!(matcher.steps_at(&mut store, normal).unwrap().is_empty());
    }
}

#[test]
fn a_generated_module_gives_each_step_too() {
    let (mut store, mut matcher) = (Store::new(&generated::simplify::SIGNATURE), generated::simplify::matcher());
    let term = store.parse("Add(0, a, Neg(a), Neg(a), b, Neg(b))").unwrap();
    let steps = matcher.steps_at(&mut store, term).unwrap();
    let mut shown: Vec<_> = steps.iter().map(|step| format!("{}: {}", step.rule, store.print(step.after))).collect();
    shown.sort();
    let expected = [
        "add_zero: Add(Neg(a), Neg(a), Neg(b), a, b)",
        "cancel: Add(0, Neg(a), Neg(a), a)",
        "cancel: Add(0, Neg(a), Neg(b), b)",
    ];
    assert_eq!(shown, expected);
}

#[test]
fn a_copy_keeps_what_patterns_do_not_see_also_around_a_hole() {
    let set = set(&format!(r#"{ID}, (name: "fill", pattern: "Let(?v, ?c{{0}})", replace: "?c{{?v}}")"#));
    for strategy in [Innermost, Outermost, Once] {
        let mut graph = Graph(set.signature(), Vec::new());
        let (load, id) = (graph.add("Load", &[Err(0)]), graph.add("Id", &[Err(7)]));
        let (filled, other_load) = (graph.add("Let", &[Err(5), load]), graph.add("Load", &[id]));
        let div = graph.add("Div", &[filled, other_load]);
        let result = set.matcher(Hooks::new()).unwrap().rewrite(&mut graph, div, strategy).unwrap();
        assert_eq!(graph.print(result), "Div(Load(5), Load(7))");
        let lines = [result, graph.arg(result, 0), graph.arg(result, 1)].map(|term| graph.line(term));
        assert_eq!(lines, [div, load, other_load].map(|term| graph.line(term)), "{strategy:?}");

        let substituted = graph.substitute(div, &[(Err(7), Err(8))]);
        let replaced = graph.replace_at(div, &[0], Err(1)).unwrap();
        assert_eq!([substituted, replaced].map(|term| graph.line(term)), [graph.line(div); 2]);
        assert_eq!(graph.arg(substituted, 0), filled);
    }
}

#[test]
fn a_unique_node_equals_only_itself_also_in_a_cycle() {
    let set = set(r#"
        (name: "twice", pattern: "Div(?x, ?x)"),
        (name: "each", pattern: "Let(_*, ?x, _*)"),
        (name: "computed", pattern: "Id(?x)", when: "?x == Load(1)")"#);
    let mut graph = Graph(set.signature(), Vec::new());
    let loads: Vec<_> = (0..20).map(|_| graph.add("Load", &[Err(1)])).collect();
    let phis: Vec<_> = (0..20).map(|index| graph.add("Phi", &[Ok(20 + index)])).collect();
    let around = [loads[0], loads[0], loads[1]].map(|load| graph.add("Id", &[load]));
    let subjects = [
        (graph.add("Div", &loads[..2]), 0),
        (graph.add("Div", &phis[..2]), 0),
        (graph.add("Div", &[phis[0]; 2]), 1),
        (graph.add("Div", &around[..2]), 1),
        (graph.add("Div", &around[1..]), 0),
        (graph.add("Let", &[&loads[..], &phis, &loads, &phis].concat()), 40),
        (around[0], 0),
    ];
    for limit in [None, Some(100_000)] {
        for mut matcher in [set.matcher(Hooks::new()).unwrap(), set.one_to_one_matcher(Hooks::new()).unwrap()] {
            matcher.set_work_limit(limit);
            subjects
                .iter()
                .for_each(|&(subject, count)| assert_eq!(matcher.matches(&graph, subject).unwrap().len(), count));
        }
    }
}

#[test]
fn shared_nodes_stay_shared_under_every_strategy_and_under_a_trace() {
    // The second rule never applies, but makes each `Div` see all that is below it.
    for patterns in [ID.into(), format!(r#"{ID}, (name: "never", pattern: "Div(?x, ?x, ?x)", replace: "0")"#)] {
        let set = set(&patterns);
        let mut matcher = set.matcher(Hooks::new()).unwrap();
        for (strategy, is_traced) in
            [Innermost, Outermost, Once].into_iter().flat_map(|own| [(own, false), (own, true)])
        {
            let mut graph = Graph(set.signature(), Vec::new());
            let load = graph.add("Load", &[Err(1)]);
            let bottom = graph.add("Id", &[load]);
            let tower = (0..8).fold(bottom, |below, _| graph.add("Div", &[below, below]));
            let mut steps = 0;
            let mut result = match is_traced {
                true => matcher.rewrite_traced(&mut graph, tower, strategy, |_, _| steps += 1),
                false => matcher.rewrite(&mut graph, tower, strategy),
            }
            .unwrap();
            assert_eq!(steps, usize::from(is_traced));
            for _ in 0..8 {
                assert_eq!(graph.arg(result, 0), graph.arg(result, 1), "{strategy:?}");
                result = graph.arg(result, 0);
            }
            assert_eq!(result, load);
        }
    }
}

#[test]
fn a_cycle_ends_at_the_work_limit() {
    let set = set(ID);
    let mut matcher = set.matcher(Hooks::new()).unwrap();
    matcher.set_work_limit(Some(10_000));
    for (head, strategy) in ["Phi", "Id"].into_iter().flat_map(|head| [(head, Innermost), (head, Outermost)]) {
        let mut graph = Graph(set.signature(), Vec::new());
        let cycle = graph.add("Div", &[Err(1), Ok(1)]);
        graph.add(head, &[cycle]).unwrap();
        assert!(matches!(matcher.rewrite(&mut graph, cycle, strategy), Err(Error::WorkLimit { .. })), "{head}");
    }
}

#[test]
fn calls_on_immediates_are_remembered() {
    let set = set(r#"
        (name: "small", pattern: "Fib(?n)", when: "?n < 2", replace: "?n"),
        (name: "large", pattern: "Fib(?n)", replace: "Let(Fib(?n - 1), Fib(?n - 2))"),
        (name: "add", pattern: "Let(?a:Int, ?b:Int)", replace: "?a + ?b")"#);
    let mut graph = Graph(set.signature(), Vec::new());
    let call = graph.add("Fib", &[Err(80)]);
    let mut matcher = set.matcher(Hooks::new()).unwrap();
    matcher.set_step_limit(1000);
    assert_eq!(matcher.rewrite(&mut graph, call, Innermost), Ok(Err(23_416_728_348_467_685)));
}

#[test]
fn telling_equal_operands_apart_ends_at_the_work_limit_too() {
    for pattern in
        ["Set(?x, _*)", "Set(?x, ?x, _*)", "Set(?x+, ?y+)", "Set(?x+, ?x+, _*)", "?c{Set(_, 1)}", "Set(Id(?x), Id(?y))"]
    {
        let set = set(&format!(r#"(name: "pattern", pattern: "{pattern}")"#));
        let mut graph = Graph(set.signature(), Vec::new());
        let cycles = [0, 1].map(|index| graph.add("Id", &[Ok(index)]));
        let subject = graph.add("Set", &cycles);
        for mut matcher in [set.matcher(Hooks::new()).unwrap(), set.one_to_one_matcher(Hooks::new()).unwrap()] {
            matcher.set_work_limit(Some(10_000));
            assert!(matches!(matcher.matches(&graph, subject), Err(Error::WorkLimit { .. })), "{pattern}");
        }
    }
}
