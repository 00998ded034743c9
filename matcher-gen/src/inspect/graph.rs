//! Draws the net in Graphviz's DOT language.
//!
//! The drawing is for people, so it leaves out the net's bookkeeping. A short assignment gets no box: its expression is
//! written wherever its register is read, so that `r2 = t[0]` and `r2 is Int` become the one box `t[0] is Int`.
//! The arms of a switch become labels on its edges.

use crate::model::set::PatternSet;
use crate::model::subpattern::linked_vars;
use crate::model::{display, verbatim};
use crate::net::{Case, Function, Net, NetNode, NodeKind, Op, Operand};
use crate::syntax::limits::with_stack;
use matcher_rt::v1::tag;
use rustc_hash::FxHashMap;

/// An assignment gets a box of its own if its expression has at least this many bytes.
const LONG_EXPRESSION: usize = 80;

/// Graphviz limits the length of a string, so a label is cut off after this many characters.
const LABEL_CHARACTERS: usize = 200;

/// The attributes that all nodes and edges share.
const DEFAULT_ATTRIBUTES: &str =
    "  node [fontname=Helvetica, fontsize=11, height=0.3];\n  edge [fontname=Helvetica, fontsize=10];\n";

/// The net as a graph with one tree for the patterns and one for each shared subpattern.
pub fn dot(set: &PatternSet, net: &Net) -> String {
    let mut writer = DotWriter { set, net, text: String::new(), node_count: 0, register_texts: FxHashMap::default() };
    writer.draw_function("subject", &net.patterns);
    for (index, table) in net.tables.iter().enumerate() {
        writer.draw_function(&format!("table {index}: {}", table.text), &table.function);
    }
    format!("digraph net {{\n{DEFAULT_ATTRIBUTES}{}}}\n", writer.text)
}

/// A DOT string. Graphviz reads backslashes and HTML entities in it, so both are escaped.
///
/// Graphviz copies any other character into its SVG, even one that XML forbids, so those are written as escapes.
fn quoted(text: &str) -> String {
    let line = verbatim::line(text);
    let mut label: String = line.chars().take(LABEL_CHARACTERS).collect();
    if label.len() < line.len() {
        label.push('…');
    }
    format!("\"{}\"", label.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}

/// The attributes of a node's box: results are green, and choices are orange.
fn style(kind: &NodeKind) -> &'static str {
    match kind {
        NodeKind::Found(..) | NodeKind::Row => "shape=box, style=\"rounded,filled\", fillcolor=\"#cde8cd\"",
        NodeKind::Switch => "shape=hexagon",
        _ if kind.is_choice() => "shape=box, style=filled, fillcolor=\"#fde9c4\"",
        _ => "shape=box",
    }
}

/// Writes the nodes and edges of the graph.
struct DotWriter<'a> {
    set: &'a PatternSet,
    net: &'a Net,
    /// The statements so far.
    text: String,
    node_count: usize,
    /// What to write where each register is read: its name, or the short expression that it holds.
    register_texts: FxHashMap<u32, String>,
}

impl DotWriter<'_> {
    fn draw_function(&mut self, title: &str, function: &Function) {
        self.register_texts.clear();
        self.register_texts.insert(0, "t".into());
        self.register_texts.insert(1, "input".into());
        let root = self.add_box(&format!("t = {title}"), "shape=plaintext");
        self.draw_block(&function.body, root, "");
    }

    /// Adds a node to the graph, and gives its number.
    fn add_box(&mut self, label: &str, style: &str) -> usize {
        self.node_count += 1;
        self.text += &format!("  n{} [label={}, {style}];\n", self.node_count, quoted(label));
        self.node_count
    }

    /// Draws sibling nodes below the box `parent`. `edge` holds the attributes of the edges that lead to them.
    fn draw_block(&mut self, block: &[NetNode], parent: usize, edge: &str) {
        for node in block {
            with_stack(|| self.draw_subtree(node, parent, edge));
        }
    }

    /// Draws a node and all below it. The children of a node that gets no box hang from `parent`.
    fn draw_subtree(&mut self, node: &NetNode, parent: usize, edge: &str) {
        let args: Vec<_> = node.args.iter().map(|arg| self.operand_text(arg)).collect();
        let is_inlined = node.kind == NodeKind::Let && args[0].len() < LONG_EXPRESSION;
        let mut outs = Vec::new();
        for (number, _) in node.outs.iter().filter_map(Operand::register) {
            let text = if is_inlined { args[0].clone() } else { format!("r{number}") };
            self.register_texts.insert(number, text.clone());
            outs.push(text);
        }

        match &node.kind {
            NodeKind::Let if is_inlined => self.draw_block(&node.then, parent, edge),
            NodeKind::Stamp => self.draw_block(&node.then, parent, edge),
            NodeKind::If if matches!(node.args[0].op, Op::Wants(_) | Op::WantsNonRules) => {
                self.draw_block(&node.then, parent, edge)
            }
            NodeKind::Arm(cases) => {
                let cases: Vec<_> = cases.iter().map(|case| self.case_text(case)).collect();
                self.draw_block(&node.then, parent, &format!("label={}", quoted(&cases.join(" | "))));
            }
            kind => {
                let label = self.label(kind, &args, &outs.join(", "));
                let id = self.add_box(&label, style(kind));
                self.text += &format!("  n{parent} -> n{id} [{edge}];\n");
                let inner_edge = if *kind == NodeKind::Switch { "label=else" } else { "style=dashed" };
                self.draw_block(&node.inner, id, inner_edge);
                self.draw_block(&node.then, id, "");
            }
        }
    }

    /// What a node's box says, given the texts of its operands and of the registers that it writes.
    fn label(&self, kind: &NodeKind, args: &[String], outs: &str) -> String {
        let all = args.join(", ");
        let first = args.first().map_or("", String::as_str);
        match kind {
            NodeKind::Found(pattern, _) => self.set.entries[*pattern as usize].name.value.clone(),
            NodeKind::Row => format!("row {all}"),
            NodeKind::Yield => format!("yield {all}"),
            NodeKind::Let => format!("{outs} = {all}"),
            NodeKind::Remove(_) => format!("{outs} = {} less {}", args[1], args[2]),
            NodeKind::Unpack => format!("{first} has the arguments {outs}"),
            NodeKind::Partner => format!("{} are {first} and {outs}", args[1..].join(" and ")),
            NodeKind::Orders => format!("for {outs} in each order of {all}"),
            NodeKind::Once(_) => "only once".into(),
            NodeKind::Range | NodeKind::Gap(_) => format!("for {outs} in {first}..{}", args[1]),
            NodeKind::Pick => format!("for {outs} in {}", args[1]),
            NodeKind::LookupPick(index) | NodeKind::LookupRange(index) | NodeKind::LookupGap(index, _) => {
                let key = args[args.len() - index.key_len..].join(", ");
                format!("for {outs} in {first}, where table {} has the key ({key})", index.table)
            }
            NodeKind::Split(_) => format!("for {outs} splitting {}", args[1]),
            NodeKind::Rows(table) => format!("for {outs} in table {table} of {first}"),
            NodeKind::Edges(table) => format!("for {outs} in table {table} of each in {}", args[2]),
            NodeKind::Solve(guard) => {
                // The variables that the pattern binds are absent before it, and are shown as the registers that get them.
                let condition = &self.net.guards[*guard];
                let vars = linked_vars(condition.operands());
                let mut names = args.to_vec();
                for (var, out) in vars.zip(outs.split(", ")).filter(|&(var, _)| args[var] == "absent") {
                    names[var] = out.into();
                }
                format!("for {outs} where {}", display::condition_of(self.set, condition, &names))
            }
            NodeKind::Descend => format!("for {outs} in subterms of {first}"),
            NodeKind::Join => format!("for {outs} from each alternative"),
            NodeKind::Repeat(_) => format!("for {outs} after each repetition"),
            NodeKind::Exists { negated } => if *negated { "unless" } else { "if any" }.into(),
            NodeKind::Select | NodeKind::Run => format!("{outs}: filter the arguments of {first}"),
            NodeKind::If | NodeKind::Switch | NodeKind::Arm(_) | NodeKind::Stamp => all,
        }
    }

    /// One outcome of a test or a switch.
    fn case_text(&self, case: &Case) -> String {
        let signature = &self.set.signature;
        match *case {
            Case::Tag(tag::INT) => "Int".into(),
            Case::Tag(tag::FLOAT) => "Float".into(),
            Case::Tag(tag::STR) => "Str".into(),
            Case::Tag(tag::UNDECLARED_SYMBOL) => "Symbol".into(),
            // The tags of heads are odd and those of symbols are even, so both go up in steps of two.
            Case::Tag(tag) if tag::is_application(tag) => {
                format!("{}(…)", display::name(&signature.operations()[tag as usize / 2].name))
            }
            Case::Tag(tag) => display::name(&signature.symbols()[(tag - tag::of_symbol(0)) as usize / 2].name),
            Case::Number(number) => number.to_string(),
            Case::Int(value) => value.to_string(),
            Case::Text(ref text) => format!("{text:?}"),
        }
    }

    /// An operand as a short expression. Conversions between types are left out.
    fn operand_text(&self, Operand { op, args }: &Operand) -> String {
        let signature = &self.set.signature;
        let args: Vec<_> = args.iter().map(|arg| self.operand_text(arg)).collect();
        let all = args.join(", ");
        match op {
            Op::Local(number, _) => self.register_texts.get(number).cloned().unwrap_or_default(),
            Op::Number(number) => number.to_string(),
            Op::Atom(atom) => display::atom(signature, atom),
            Op::Constant(term) => display::expression(self.set, term),
            Op::Lift | Op::Tag | Op::Int | Op::Text | Op::FromPosition | Op::AsPosition | Op::AsBag => all,
            Op::Arg => format!("{}[{}]", args[0], args[1]),
            Op::Offset(offset) => format!("{all}{offset:+}"),
            Op::All => format!("args({all})"),
            Op::Without => args.join(" less "),
            Op::Is(case) => format!("{all} is {}", self.case_text(case)),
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
            Op::Contains(heads) => format!("t contains {}", self.head_names(*heads)),
            Op::Guard(guard) => display::condition_of(self.set, &self.net.guards[*guard], &args),
            Op::Add => args.join(" + "),
            Op::Min => format!("min({all})"),
            Op::Arity => format!("arity({all})"),
            Op::Count => format!("count({all})"),
            Op::Len => format!("len({all})"),
            Op::Lowest => format!("first of {all}"),
            Op::NoArgs => "no arguments".into(),
            Op::Meet => format!("({})", args.join(" ∩ ")),
            Op::Join => format!("({})", args.join(" ∪ ")),
            Op::Minus => format!("({})", args.join(" less ")),
            Op::FreeArgs => format!("args({}) free of {}", args[0], args[1]),
            Op::Holders => format!("args({}) that hold {}", args[0], args[1]),
            Op::Overlap(_) => format!("args({}) that occur in {}", args[0], args[1]),
            Op::Smallest => format!("which is smallest of {all}"),
            Op::Absent => "absent".into(),
            Op::Empty | Op::One => format!("[{all}]"),
            Op::HeadOf => format!("head of {all}"),
            Op::HeadsIn => format!("heads in {all}"),
            Op::Context => format!("context of {all}"),
            Op::Slice => format!("{}[{}..{}]", args[0], args[1], args[2]),
            Op::SliceTerm => format!("{}[{}..{}] as one term", args[0], args[1], args[2]),
            Op::OrderCount => format!("orders({all})"),
            Op::Exchanged => format!("{} in order {}", args[2], args[1]),
            Op::ExchangedRun => format!("first of {}..{} in order {} not in {}", args[2], args[3], args[1], args[4]),
            Op::ExchangedSlice | Op::ExchangedTerm => {
                format!("{}[{}..{} in order {}]", args[0], args[2], args[3], args[1])
            }
            Op::IsNumber => format!("{all} is a number"),
            Op::Subset => args[1].clone(),
            Op::SubsetTerm => format!("{} as one term", args[1]),
            Op::OrDefault => format!("({})", args.join(" or else ")),
            Op::Merge => format!("({})", args.join(" or ")),
            Op::Unordered => format!("{all} in any order"),
            Op::IsApplication => format!("{all} is an application"),
            Op::IsSymbol => format!("{all} is a symbol"),
            Op::IsCommutative => format!("{all} is commutative"),
            Op::IsEmpty => format!("{all} is empty"),
            Op::CanAssign => format!("{} has a different argument for each of {}", args[0], args[1..].join(", ")),
            Op::WantsNonRules => "not rewriting".into(),
            Op::Wants(pattern) => format!("{} is still wanted", self.set.entries[*pattern as usize].name.value),
        }
    }

    /// The operations in a set of heads, which has a bit for each head by its number modulo 64.
    fn head_names(&self, heads: u64) -> String {
        let mut names = Vec::new();
        for (index, operation) in self.set.signature.operations().iter().enumerate() {
            if heads & (1 << (index % 64)) != 0 {
                names.push(&*operation.name);
            }
        }
        names.join(", ")
    }
}
