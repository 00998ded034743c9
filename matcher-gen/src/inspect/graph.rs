//! Draws the net in Graphviz's DOT language.

use crate::model::display;
use crate::model::display::one_line;
use crate::model::set::PatternSet;
use crate::net::{Case, Net, NetNode, NodeKind, Op, Operand};
use crate::syntax::limits::with_stack;
use matcher_rt::v1::tag;
use rustc_hash::FxHashMap;
use std::fmt::Write;

pub fn dot(set: &PatternSet, net: &Net) -> String {
    let mut graph = Graph { set, net, text: String::new(), nodes: 0, definitions: FxHashMap::default() };
    let tables =
        net.tables.iter().enumerate().map(|(index, table)| (format!("table {index}: {}", table.text), &table.function));
    for (title, function) in [("subject".to_string(), &net.patterns)].into_iter().chain(tables) {
        graph.definitions = [(0, "t".into()), (1, "input".into())].into_iter().collect();
        let root = graph.node(&format!("t = {title}"), "shape=plaintext");
        graph.block(&function.body, root, "");
    }
    format!(
        "digraph net {{\n  node [fontname=Helvetica, fontsize=11, height=0.3];\n  edge [fontname=Helvetica, fontsize=10];\n{}}}\n",
        graph.text
    )
}

/// A DOT string. Graphviz reads backslashes and HTML entities in it, and limits its length.
fn quoted(text: &str) -> String {
    let line = one_line(text);
    let short: String = line.chars().take(200).chain(line.chars().nth(200).map(|_| '…')).collect();
    format!("\"{}\"", short.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}

struct Graph<'a> {
    set: &'a PatternSet,
    net: &'a Net,
    text: String,
    nodes: usize,
    /// What to call each register.
    definitions: FxHashMap<u32, String>,
}

impl Graph<'_> {
    fn node(&mut self, label: &str, style: &str) -> usize {
        self.nodes += 1;
        _ = writeln!(self.text, "  n{} [label={}, {style}];", self.nodes, quoted(label));
        self.nodes
    }

    /// `edge` holds the attributes of the edges from `parent`.
    fn block(&mut self, block: &[NetNode], parent: usize, edge: &str) {
        block.iter().for_each(|node| with_stack(|| self.subtree(node, parent, edge)));
    }

    fn subtree(&mut self, node: &NetNode, parent: usize, edge: &str) {
        let args: Vec<_> = node.args.iter().map(|arg| self.code(arg)).collect();
        let outs: Vec<_> = node.outs.iter().filter_map(Operand::register).map(|(number, _)| number).collect();
        for &out in &outs {
            let is_inlined = node.kind == NodeKind::Let && args[0].len() < 80;
            self.definitions.insert(out, if is_inlined { args[0].clone() } else { format!("r{out}") });
        }
        match &node.kind {
            // Bookkeeping is left out.
            NodeKind::Let if args[0].len() < 80 => self.block(&node.then, parent, edge),
            NodeKind::Stamp => self.block(&node.then, parent, edge),
            NodeKind::If if matches!(node.args[0].op, Op::Wants(_)) => self.block(&node.then, parent, edge),
            NodeKind::Arm(cases) => {
                let label = cases.iter().map(|case| self.case(case)).collect::<Vec<_>>().join(" | ");
                self.block(&node.then, parent, &format!("label={}", quoted(&label)));
            }
            kind => {
                let style = match kind {
                    NodeKind::Found(..) | NodeKind::Row => "shape=box, style=\"rounded,filled\", fillcolor=\"#cde8cd\"",
                    NodeKind::Switch => "shape=hexagon",
                    _ if kind.is_choice() => "shape=box, style=filled, fillcolor=\"#fde9c4\"",
                    _ => "shape=box",
                };
                let outs = outs.iter().map(|out| format!("r{out}")).collect::<Vec<_>>().join(", ");
                let id = self.node(&self.label(kind, &args, &outs), style);
                _ = writeln!(self.text, "  n{parent} -> n{id} [{edge}];");
                self.block(&node.inner, id, if *kind == NodeKind::Switch { "label=else" } else { "style=dashed" });
                self.block(&node.then, id, "");
            }
        }
    }

    fn label(&self, kind: &NodeKind, args: &[String], outs: &str) -> String {
        let (all, first) = (args.join(", "), args.first().map_or("", String::as_str));
        match kind {
            NodeKind::Found(pattern, _) => self.set.entries[*pattern as usize].name.value.clone(),
            NodeKind::Row => format!("row {all}"),
            NodeKind::Yield => format!("yield {all}"),
            NodeKind::Let => format!("{outs} = {all}"),
            NodeKind::Remove(_) => format!("{outs} = {} less {}", args[1], args[2]),
            NodeKind::Once(_) => "only once".into(),
            NodeKind::Range | NodeKind::Gap(_) => format!("for {outs} in {first}..{}", args[1]),
            NodeKind::Pick => format!("for {outs} in {}", args[1]),
            NodeKind::Split(_) => format!("for {outs} splitting {}", args[1]),
            NodeKind::Rows(table) => format!("for {outs} in table {table} of {first}"),
            NodeKind::Edges(table) => format!("for {outs} in table {table} of each in {}", args[2]),
            NodeKind::Descend => format!("for {outs} in subterms of {first}"),
            NodeKind::Join => format!("for {outs} from each alternative"),
            NodeKind::Repeat(_) => format!("for {outs} after each repetition"),
            NodeKind::Exists { negated } => if *negated { "unless" } else { "if any" }.into(),
            NodeKind::Select | NodeKind::Run => format!("{outs}: sieve the arguments of {first}"),
            NodeKind::If | NodeKind::Switch | NodeKind::Arm(_) | NodeKind::Stamp => all,
        }
    }

    fn case(&self, case: &Case) -> String {
        let signature = &self.set.signature;
        match *case {
            Case::Tag(tag::INT) => "Int".into(),
            Case::Tag(tag::FLOAT) => "Float".into(),
            Case::Tag(tag::STR) => "Str".into(),
            Case::Tag(tag::UNDECLARED_SYMBOL) => "Symbol".into(),
            Case::Tag(tag) if tag::is_application(tag) => {
                format!("{}(…)", signature.operations()[tag as usize / 2].name)
            }
            Case::Tag(tag) => signature.symbols()[(tag - tag::of_symbol(0)) as usize / 2].name.to_string(),
            Case::Number(number) => number.to_string(),
            Case::Int(value) => value.to_string(),
            Case::Text(ref text) => format!("{text:?}"),
        }
    }

    fn code(&self, Operand { op, args }: &Operand) -> String {
        let (signature, args): (_, Vec<_>) = (&self.set.signature, args.iter().map(|arg| self.code(arg)).collect());
        let all = args.join(", ");
        match op {
            Op::Local(number, _) => self.definitions.get(number).cloned().unwrap_or_default(),
            Op::Number(number) => number.to_string(),
            Op::Atom(atom) => display::atom(signature, atom),
            Op::Constant(term) => display::expression(self.set, term),
            Op::Lift | Op::Tag | Op::Int | Op::Text | Op::FromPosition | Op::AsPosition | Op::AsBag => all,
            Op::Arg => format!("{}[{}]", args[0], args[1]),
            Op::Offset(offset) => format!("{all}{offset:+}"),
            Op::All => format!("args({all})"),
            Op::Without => args.join(" less "),
            Op::Is(case) => format!("{all} is {}", self.case(case)),
            Op::Not => format!("not {all}"),
            Op::Less => args.join(" < "),
            Op::AtMost => args.join(" ≤ "),
            Op::Same | Op::Equal | Op::EqualTerms | Op::Agree => args.join(" = "),
            Op::IsFloat(bits) => format!("{all} is {:?}", f64::from_bits(*bits)),
            Op::InClass(class) => format!("{all}: {}", signature.classes()[class.0 as usize].name),
            Op::Has(property) => format!("{all} has {}", signature.properties()[property.0 as usize]),
            Op::IsMultiple(factor) => format!("{factor} divides {all}"),
            Op::Width(_) => format!("width({all})"),
            Op::Repeated(copies) => format!("{} that occur {copies} times", args[1]),
            Op::Contains(heads) => {
                let operations =
                    signature.operations().iter().enumerate().filter(|(index, _)| heads >> (index % 64) & 1 == 1);
                format!(
                    "t contains {}",
                    operations.map(|(_, operation)| &*operation.name).collect::<Vec<_>>().join(", ")
                )
            }
            Op::Guard(guard) => display::condition_of(self.set, &self.net.guards[*guard], &args),
            _ => format!("{}({all})", heck::AsSnakeCase(format!("{op:?}"))),
        }
    }
}
