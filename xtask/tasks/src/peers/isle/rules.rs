//! States a set's syntactic patterns in ISLE.
//!
//! A term is a `Value`, and the extractor `inst` gives the `Inst` that defines it. That enum has a variant for each
//! application and constant that the patterns mention. Equal terms are one value, so a repeated variable costs ISLE one
//! comparison. Like our module, each rule gives a variant of an enum `Match`, with the values of its variables.
//!
//! All names are made of numbers, because a set's names can be any text.

use matcher_gen::internal::model::{Atom, Entry, Pattern, PatternSet, Shape, Sort, Var, display};
use matcher_rt::{Head, Signature};
use std::collections::BTreeMap;

/// Each commutative pair doubles a pattern's rules. A pattern that needs more than this many is left out.
const MOST_ORDERS: usize = 4096;

/// What keeps a pattern from being syntactic, in words that can follow "has".
type Obstacle = &'static str;

pub struct Translation<'a> {
    signature: &'a Signature,
    /// The entries that ISLE is given. Both sides of the race number a pattern by its index here.
    pub entries: Vec<&'a Entry>,
    pub left_out: Vec<(&'a Entry, Obstacle)>,
    rules: Vec<String>,
    opcodes: Opcodes,
}

/// The variants of `Inst`, apart from the two that every set has.
#[derive(Clone, Default)]
struct Opcodes {
    /// The variant's number for each head and number of arguments.
    applications: BTreeMap<(Head, usize), usize>,
    /// The variant's number for each symbol, float and string.
    constants: BTreeMap<Atom, usize>,
}

impl<'a> Translation<'a> {
    pub fn new(set: &'a PatternSet) -> Self {
        let mut translation = Self {
            signature: &set.signature,
            entries: Vec::new(),
            left_out: Vec::new(),
            rules: Vec::new(),
            opcodes: Opcodes::default(),
        };
        for entry in &set.entries {
            if let Err(obstacle) = translation.add(entry) {
                translation.left_out.push((entry, obstacle));
            }
        }
        translation
    }

    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    fn add(&mut self, entry: &'a Entry) -> Result<(), Obstacle> {
        if !entry.guard.is_empty() {
            return Err("a guard");
        }
        // A pattern that is left out must add no variant, since a wide one would make every `Inst` larger.
        let mut opcodes = self.opcodes.clone();
        let orders = orders(&entry.pattern, self.signature, &mut opcodes)?;
        self.opcodes = opcodes;

        let variables: String = (0..entry.variables.len()).map(|var| format!(" v{var}")).collect();
        let result = format!("(Match.P{}{variables})", self.entries.len());
        self.rules.extend(orders.iter().map(|order| format!("(rule (matches {order}) {result})")));
        self.entries.push(entry);
        Ok(())
    }

    /// The text of `rules.isle`.
    pub fn isle_source(&self) -> String {
        let mut lines = vec!["(type Value (primitive Value))".to_owned(), "(type Inst (enum".to_owned()];
        for (&(_, arity), number) in &self.opcodes.applications {
            lines.push(format!("  (Op{number}{})", value_fields(arity)));
        }
        lines.extend(self.opcodes.constants.values().map(|number| format!("  (Const{number})")));
        lines.extend(["  (Int (value i64))", "  (Other)))", "(type Match (enum"].map(String::from));
        for (number, entry) in self.entries.iter().enumerate() {
            lines.push(format!("  (P{number}{})", value_fields(entry.variables.len())));
        }
        let declarations = [
            "))",
            "(decl inst (Inst) Value)",
            "(extern extractor infallible inst inst)",
            "(decl multi matches (Value) Match)",
        ];
        lines.extend(declarations.map(String::from));
        lines.extend_from_slice(&self.rules);
        lines.join("\n") + "\n"
    }

    /// The text of `glue.rs`: the Rust that makes an `Inst` and reads a `Match`. None of its functions is timed.
    pub fn glue_source(&self) -> String {
        let widest = self.opcodes.applications.keys().map(|&(_, arity)| arity).max().unwrap_or(0);
        let application_arms = self.opcodes.applications.iter().map(|(&(head, arity), number)| {
            let name = &self.signature.operations()[head.0 as usize].name;
            let fields: String = (0..arity).map(|index| format!("v{index}, ")).collect();
            format!("        ({name:?}, &[{fields}]) => Inst::Op{number} {{ {fields}}},\n")
        });
        let constant_arms = self.opcodes.constants.iter().map(|(atom, number)| {
            let text = display::atom(self.signature, atom);
            format!("        {text:?} => Inst::Const{number},\n")
        });
        let match_arms =
            (0..self.entries.len()).map(|number| format!("        Match::P{number} {{ .. }} => {number},\n"));
        format!(
            "/// The arena's instructions hold as many operands as the widest `Inst` does.
pub const INLINE_OPERANDS: usize = {widest};

pub fn application(head: &str, operands: &[Value]) -> Inst {{
    match (head, operands) {{
{}        _ => Inst::Other,
    }}
}}

pub fn constant(text: &str) -> Inst {{
    match text {{
{}        _ => Inst::Other,
    }}
}}

pub fn pattern_number(found: &Match) -> usize {{
    match found {{
{}    }}
}}
",
            application_arms.collect::<String>(),
            constant_arms.collect::<String>(),
            match_arms.collect::<String>(),
        )
    }
}

/// The fields of an enum's variant that holds this many values.
fn value_fields(count: usize) -> String {
    (0..count).map(|index| format!(" (v{index} Value)")).collect()
}

/// The pattern in ISLE, once for each distinct way to order its commutative pairs.
fn orders(pattern: &Pattern, signature: &Signature, opcodes: &mut Opcodes) -> Result<Vec<String>, Obstacle> {
    match &pattern.shape {
        Shape::Wild(None, None) => Ok(vec!["_".to_owned()]),
        Shape::Wild(Some(var), None) => Ok(vec![format!("v{var}")]),
        Shape::Wild(var, Some(Sort::Int)) => Ok(vec![named(*var, "(inst (Inst.Int _))")]),
        Shape::Atom(Atom::Int(value)) => Ok(vec![format!("(inst (Inst.Int {value}))")]),
        Shape::Atom(atom) => {
            let number = number_of(&mut opcodes.constants, atom.clone());
            Ok(vec![format!("(inst (Inst.Const{number}))")])
        }
        Shape::Bind(var, inner) => {
            let inner_orders = orders(inner, signature, opcodes)?;
            Ok(inner_orders.iter().map(|order| named(Some(*var), order)).collect())
        }
        Shape::Apply(head, items) => application_orders(*head, items, signature, opcodes),
        Shape::Wild(_, Some(_)) => Err("a class other than `Int`"),
        Shape::Repeat(..) | Shape::Group(_) => Err("a sequence"),
        Shape::Optional(..) => Err("a default"),
        Shape::AnyHead(..) => Err("a variable head"),
        Shape::Context(..) => Err("a context"),
        Shape::Not(_) => Err("a negation"),
        Shape::Alt(_) => Err("alternatives"),
    }
}

fn application_orders(
    head: Head,
    items: &[Pattern],
    signature: &Signature,
    opcodes: &mut Opcodes,
) -> Result<Vec<String>, Obstacle> {
    let laws = signature.laws(head);
    if laws.associative || laws.one_identity {
        return Err("a head with associativity or one-identity");
    }
    if laws.commutative && items.len() > 2 {
        return Err("a commutative head with more than two arguments");
    }
    let number = number_of(&mut opcodes.applications, (head, items.len()));
    let mut operands = items.iter().map(|item| orders(item, signature, opcodes)).collect::<Result<Vec<_>, _>>()?;

    let mut lists = operand_lists(&operands)?;
    let pair = signature.commutes(head).or(laws.commutative.then_some([0, 1]));
    if let Some([first, second]) = pair.filter(|[_, second]| *second < operands.len()) {
        operands.swap(first, second);
        lists.extend(operand_lists(&operands)?);
        // The two orders of `Pair(?x, ?x)` are the same rule, which ISLE should not have to try twice.
        lists.sort();
        lists.dedup();
    }
    check_order_count(lists.len())?;
    Ok(lists.iter().map(|list| format!("(inst (Inst.Op{number}{list}))")).collect())
}

/// Every way to choose one order of each operand. In each list, a space stands before each operand.
fn operand_lists(operands: &[Vec<String>]) -> Result<Vec<String>, Obstacle> {
    let mut lists = vec![String::new()];
    for choices in operands {
        check_order_count(lists.len() * choices.len())?;
        lists = lists.iter().flat_map(|list| choices.iter().map(move |choice| format!("{list} {choice}"))).collect();
    }
    Ok(lists)
}

fn check_order_count(count: usize) -> Result<(), Obstacle> {
    if count > MOST_ORDERS { Err("too many commutative pairs") } else { Ok(()) }
}

/// Gives a name to what `pattern` matches. Unlike ISLE's `@`, its `and` also takes a variable that is already bound.
fn named(var: Option<Var>, pattern: &str) -> String {
    match var {
        Some(var) => format!("(and v{var} {pattern})"),
        None => pattern.to_owned(),
    }
}

/// The number of a key. A new key gets the next one.
fn number_of<K: Ord>(numbers: &mut BTreeMap<K, usize>, key: K) -> usize {
    let next = numbers.len();
    *numbers.entry(key).or_insert(next)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::peers::tests::load;
    use serde_json::json;

    #[test]
    fn syntactic_patterns_become_a_rule_for_each_distinct_order() {
        let patterns = ["Pair(?x, next(?x))", "List(zero, ?xs*)", "Pair(?x, ?x)", "List(?n:Int, -1, ?z @ zero, _)"];
        let (set, _) = load(&patterns.map(|pattern| json!({"pattern": pattern})), &["zero"]);
        let translation = Translation::new(set.model());
        let expected = "(type Value (primitive Value))
(type Inst (enum
  (Op2 (v0 Value) (v1 Value) (v2 Value) (v3 Value))
  (Op0 (v0 Value) (v1 Value))
  (Op1 (v0 Value))
  (Const0)
  (Int (value i64))
  (Other)))
(type Match (enum
  (P0 (v0 Value))
  (P1 (v0 Value))
  (P2 (v0 Value) (v1 Value))
))
(decl inst (Inst) Value)
(extern extractor infallible inst inst)
(decl multi matches (Value) Match)
(rule (matches (inst (Inst.Op0 (inst (Inst.Op1 v0)) v0))) (Match.P0 v0))
(rule (matches (inst (Inst.Op0 v0 (inst (Inst.Op1 v0))))) (Match.P0 v0))
(rule (matches (inst (Inst.Op0 v0 v0))) (Match.P1 v0))
(rule (matches (inst (Inst.Op2 (and v0 (inst (Inst.Int _))) (inst (Inst.Int -1)) (and v1 (inst (Inst.Const0))) _))) \
(Match.P2 v0 v1))
";
        assert_eq!(translation.isle_source(), expected);

        let glue = translation.glue_source();
        for line in [
            "INLINE_OPERANDS: usize = 4;",
            r#"("next", &[v0, ]) => Inst::Op1 { v0, },"#,
            r#""zero" => Inst::Const0,"#,
            "Match::P2 { .. } => 2,",
        ] {
            assert!(glue.contains(line), "{line} is not in {glue}");
        }
    }

    #[test]
    fn other_patterns_are_left_out_with_their_obstacle() {
        let thirteen_pairs = format!("{}zero{}", "Pair(1, ".repeat(13), ")".repeat(13));
        for (entry, expected) in [
            (json!({"pattern": "next(?x)", "when": "?x > 0"}), "a guard"),
            (json!({"pattern": "next(Sum(?x, zero))"}), "a head with associativity or one-identity"),
            (json!({"pattern": "next(?x:Matrix)"}), "a class other than `Int`"),
            (json!({"pattern": "next(zero | 1)"}), "alternatives"),
            (json!({"pattern": thirteen_pairs}), "too many commutative pairs"),
        ] {
            let (set, _) = load(&[entry], &["zero"]);
            let translation = Translation::new(set.model());
            assert_eq!(translation.rule_count(), 0);
            assert_eq!(translation.left_out[0].1, expected);
        }
    }
}
