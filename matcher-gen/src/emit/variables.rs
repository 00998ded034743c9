//! Names the Rust variables of the search after what they hold.
//!
//! A register is named after the pattern variable that it ends up as, or else after its head, if all the code
//! that reads it has found that one head. Patterns that share a register may call it differently, and then the
//! commonest name wins. It gets a suffix only if its block still reads an outer variable of that name, which keeps
//! names steady as patterns come and go.
//! So `iadd(?ty, ineg(_, ?x), ?y)` reads `[ty, ineg, y]` and then `[_, x]`.
//!
//! The net uses a register for different things in different branches. So first each definition gets a number of its own.

use super::gates::tested_head;
use super::names::{Names, ident};
use super::registers::{TypedRegister, is_definition};
use crate::net::plan::{IndexMap, IndexSet};
use crate::net::{Function, NetNode, NodeKind, Op, Operand, RegisterType};
use crate::syntax::limits::with_stack;
use proc_macro2::Ident;
use rustc_hash::{FxHashMap, FxHashSet};

/// The search's other variables and functions have these names, or start with them and an underscore.
const RESERVED: [&str; 15] = [
    "cx",
    "s",
    "of",
    "int",
    "scope",
    "choices",
    "rows",
    "exists",
    "accepts",
    "join",
    "states",
    "match",
    "guard",
    "table",
    "subpatterns",
];

/// A function of the net in which no two definitions have the same register.
pub struct NamedFunction {
    pub body: Vec<NetNode>,
    /// For each register, its variable. It is `_` if nothing reads it.
    pub variables: Vec<Ident>,
    /// For each register that is always at the same place in the subject, the indices of the arguments that lead there.
    pub paths: Vec<Option<Vec<usize>>>,
}

/// What is known of one definition.
#[derive(Default)]
struct Definition {
    /// How many results have it as a field of each name.
    fields: IndexMap<String, usize>,
    /// The heads that it is tested for.
    heads: IndexSet<String>,
    /// A name for when there is no better one.
    role: &'static str,
    is_read: bool,
    /// Whether some code reads it that neither tests it for a head nor comes after such a test.
    is_read_untested: bool,
    path: Option<Vec<usize>>,
}

impl Definition {
    fn best_name(&self) -> &str {
        let commonest = self.fields.iter().rev().max_by_key(|&(_, count)| count);
        let only_head = self.heads.first().filter(|_| self.heads.len() == 1 && !self.is_read_untested);
        commonest.map(|(name, _)| name).or(only_head).map_or(self.role, String::as_str)
    }
}

/// In a table, a column is named as its variable is in the comment. They are numbered from `first_column_variable` on.
pub fn name_variables(function: &Function, names: &Names, first_column_variable: usize) -> NamedFunction {
    let parameters = ["subject", "input"].map(|role| Definition { role, is_read: true, ..Definition::default() });
    let mut survey = Survey {
        names,
        first_column_variable,
        yielded: Vec::new(),
        current: (0..function.registers).collect(),
        tested: Vec::new(),
        definitions: parameters.into(),
    };
    survey.definitions[0].path = Some(Vec::new());
    let body = survey.renumber(&function.body);

    let mut variables = vec![ident("_"); survey.definitions.len()];
    let mut scope = NamesInUse::default();
    for (variable, definition) in variables.iter_mut().zip(&survey.definitions).take(2) {
        *variable = ident(definition.role);
        scope.insert(definition.role.to_owned(), None);
    }
    choose_names(&body, &survey.definitions, &mut scope, &mut variables);
    let paths = survey.definitions.into_iter().map(|definition| definition.path).collect();
    NamedFunction { body, variables, paths }
}

/// The walk that renumbers the registers, and notes how each is used.
struct Survey<'a> {
    names: &'a Names,
    first_column_variable: usize,
    /// The names of what a `Yield` here hands on, if it goes to a join.
    yielded: Vec<String>,
    /// For each register of the net, the number of its latest definition.
    current: Vec<u32>,
    /// The definitions that are tested for a head by this node or by one above it.
    tested: Vec<u32>,
    definitions: Vec<Definition>,
}

impl Survey<'_> {
    fn renumber(&mut self, block: &[NetNode]) -> Vec<NetNode> {
        block.iter().map(|node| with_stack(|| self.renumber_node(node))).collect()
    }

    fn renumber_node(&mut self, node: &NetNode) -> NetNode {
        let tested_above = self.tested.len();
        if let Some((register, _)) = tested_head(node).and_then(|(_, term)| term.register()) {
            self.tested.push(self.current[register as usize]);
        }
        let args: Vec<_> = node.args.iter().map(|arg| self.read(arg)).collect();
        self.note_names(node, &args);
        let first_out = self.definitions.len();
        let outs = node.outs.iter().map(|out| self.define(node, out)).collect();
        self.note_paths(&node.kind, &args, first_out);
        let then = self.renumber(&node.then);
        self.tested.truncate(tested_above);
        // By now the results of a join have their names, which what its alternatives yield takes over.
        let results = &self.definitions[first_out..][..node.outs.len()];
        let yielded = match node.kind {
            NodeKind::Switch => self.yielded.clone(),
            NodeKind::Join => results.iter().map(|result| result.best_name().to_owned()).collect(),
            _ => Vec::new(),
        };
        let outer = std::mem::replace(&mut self.yielded, yielded);
        let inner = self.renumber(&node.inner);
        self.yielded = outer;
        NetNode { kind: node.kind.clone(), args, outs, inner, then, priority: node.priority }
    }

    fn read(&mut self, operand: &Operand) -> Operand {
        let Op::Local(register, kind) = operand.op else {
            return Operand { op: operand.op.clone(), args: operand.args.iter().map(|arg| self.read(arg)).collect() };
        };
        let number = self.current[register as usize];
        let definition = &mut self.definitions[number as usize];
        definition.is_read = true;
        definition.is_read_untested |= !self.tested.contains(&number);
        Operand { op: Op::Local(number, kind), args: Vec::new() }
    }

    fn define(&mut self, node: &NetNode, out: &Operand) -> Operand {
        let Op::Local(register, kind) = out.op else { unreachable!("a node gives registers") };
        let number = self.definitions.len() as u32;
        self.current[register as usize] = number;
        // The code of some loops reads their position itself.
        let is_read = kind == RegisterType::Number || matches!(node.kind, NodeKind::Select);
        self.definitions.push(Definition { role: role(node, kind), is_read, ..Definition::default() });
        Operand { op: Op::Local(number, kind), args: Vec::new() }
    }

    /// Notes where the arguments that a node gives are, if their parent and their indices are fixed.
    fn note_paths(&mut self, kind: &NodeKind, args: &[Operand], first_out: usize) {
        let (parent, first_index) = match (kind, args) {
            (NodeKind::Unpack, [parent]) => (parent, 0),
            (NodeKind::Let, [Operand { op: Op::Arg, args }]) => match args[1].op {
                Op::Number(index) => (&args[0], index),
                _ => return,
            },
            _ => return,
        };
        let path = parent.register().and_then(|(number, _)| self.definitions[number as usize].path.clone());
        for (index, definition) in (first_index..).zip(&mut self.definitions[first_out..]) {
            definition.path = path.as_ref().map(|path| [path.as_slice(), &[index]].concat());
        }
    }

    /// Notes the fields that a result fills, and the head that a test looks for.
    fn note_names(&mut self, node: &NetNode, args: &[Operand]) {
        if matches!(node.kind, NodeKind::Found(..) | NodeKind::Row | NodeKind::Yield) {
            let fields: Vec<_> = match node.kind {
                NodeKind::Found(pattern, _) => {
                    self.names.fields[pattern as usize].iter().map(Ident::to_string).collect()
                }
                NodeKind::Yield => self.yielded.clone(),
                _ => (0..args.len()).map(|column| format!("v{}", self.first_column_variable + column)).collect(),
            };
            for (field, arg) in fields.into_iter().zip(args) {
                let held = if arg.op == Op::Lift { &arg.args[0] } else { arg };
                if let Some((number, _)) = held.register() {
                    *self.definitions[number as usize].fields.entry(field).or_default() += 1;
                }
            }
            return;
        }
        if let Some((head, term)) = tested_head(node)
            && let Some((register, _)) = term.register()
        {
            let number = self.current[register as usize];
            self.definitions[number as usize].heads.insert(self.names.lowercase_head(head));
        }
    }
}

/// A name for what a node gives.
fn role(node: &NetNode, kind: RegisterType) -> &'static str {
    let op = node.args.first().filter(|_| node.kind == NodeKind::Let).map(|operand| &operand.op);
    match (kind, op) {
        (_, Some(Op::Arity)) => "arity",
        (_, Some(Op::Count)) => "count",
        (_, Some(Op::All)) => "args",
        (_, Some(Op::HeadsIn)) => "heads",
        (RegisterType::Term, _) => "arg",
        (RegisterType::Number, _) => "at",
        (RegisterType::Bag, _) => "bag",
        (RegisterType::Value, _) => "value",
        _ => "stamp",
    }
}

/// The names in scope. One that a block may shadow has the number of its definition.
type NamesInUse = FxHashMap<String, Option<u32>>;

/// Takes out of `scope` the terms that the block does not read, and gives them.
fn release_unread_terms(block: &[NetNode], scope: &mut NamesInUse) -> Vec<(String, Option<u32>)> {
    let operands = block.iter().flat_map(NetNode::nodes).flat_map(|node| &node.args).flat_map(Operand::parts);
    let read: FxHashSet<_> = operands.filter_map(Operand::register).map(|(number, _)| number).collect();
    scope.extract_if(|_, number| number.is_some_and(|number| !read.contains(&number))).collect()
}

/// Gives each definition in the block a name that hides nothing which the block needs.
fn choose_names(block: &[NetNode], definitions: &[Definition], scope: &mut NamesInUse, variables: &mut [Ident]) {
    let defines_names = block.iter().any(|node| !node.outs.is_empty());
    let released = if defines_names { release_unread_terms(block, scope) } else { Vec::new() };
    let mut until_end_of_block = Vec::new();
    for node in block {
        // The arguments of a term may take over its name.
        let unpacked = if node.kind == NodeKind::Unpack { release_unread_terms(&node.then, scope) } else { Vec::new() };
        // The results of a join are the parameters of a closure, which its alternatives do not see.
        let is_join = node.kind == NodeKind::Join;
        if is_join {
            with_stack(|| choose_names(&node.inner, definitions, scope, variables));
        }
        let mut own = Vec::new();
        for register in node.outs.iter().filter_map(TypedRegister::from_operand) {
            let definition = &definitions[register.number as usize];
            if definition.is_read {
                let name = unused_name(definition.best_name(), scope);
                variables[register.number as usize] = ident(&name);
                // The code of a loop may read its other variables after its body.
                scope.insert(name.clone(), (register.kind == RegisterType::Term).then_some(register.number));
                own.push(name);
            }
        }
        if !is_join {
            with_stack(|| choose_names(&node.inner, definitions, scope, variables));
        }
        with_stack(|| choose_names(&node.then, definitions, scope, variables));
        if is_definition(node) {
            until_end_of_block.append(&mut own);
        }
        own.iter().for_each(|name| _ = scope.remove(name));
        scope.extend(unpacked);
    }
    until_end_of_block.iter().for_each(|name| _ = scope.remove(name));
    scope.extend(released);
}

fn unused_name(wanted: &str, scope: &NamesInUse) -> String {
    let first_word = wanted.split('_').next().unwrap_or_default();
    let base = if RESERVED.contains(&first_word) { format!("the_{wanted}") } else { wanted.to_owned() };
    let mut name = base.clone();
    for suffix in 2.. {
        if !scope.contains_key(&name) {
            break;
        }
        name = format!("{}_{suffix}", base.trim_end_matches('_'));
    }
    name
}
