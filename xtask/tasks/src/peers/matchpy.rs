//! Times MatchPy. The Python in `xtask/peers/` drives it, and gets the workload from here, already parsed.
//!
//! In that JSON, a term, pattern or expression is an array: its kind, then its parts, as in
//! `["apply", "f", [["atom", "Int", 1, []], ["wild", "x", null]]]`.

use super::{Peer, python_with_peers};
use crate::{Attempt, output, root, target, write_if_changed};
use matcher_gen::internal::model::{
    Arithmetic, Atom, Comparison, Condition, Entry, Expression, Pattern, PatternSet, Shape, Sort, UNBOUNDED, Var,
    VariableKind,
};
use matcher_gen::internal::{Extent, Printed, Raw, Subjects, by_net, failure, find};
use matcher_gen::{Error, Set};
use matcher_rt::{Matcher, Node, Property, Store, Term, Terms};
use serde_json::{Map, Value, json};
use std::process::Command;

/// `engines` are the names of MatchPy's matchers. With none, all are timed.
pub fn time(set: &Set, subjects: &Subjects, engines: &[String]) -> Result<Vec<Peer>, Error> {
    let folder = target().join("peers");
    let file = folder.join("workload.json");
    write_if_changed(&file, &workload(set, subjects)?.to_string())?;
    let mut driver = Command::new(python_with_peers()?);
    driver.arg("-B").arg(root().join("xtask/peers/time_matchpy.py")).arg(&file);
    driver.args(engines.iter().flat_map(|engine| ["--engine", engine]));
    serde_json::from_str(&output(&mut driver)?).attempting("read MatchPy's figures")
}

/// The declarations, the patterns, the subjects and our matches of each.
fn workload(set: &Set, subjects: &Subjects) -> Result<Value, Error> {
    let signature = set.signature();
    if !signature.additions().is_empty() {
        return Err(failure("MatchPy cannot state `commutes` or `identity`"));
    }
    let laws = signature.operations().iter().map(|operation| {
        let laws = operation.laws;
        let fields =
            json!({"associative": laws.associative, "commutative": laws.commutative, "one_identity": laws.one_identity});
        (operation.name.to_string(), fields)
    });
    // Classes are in preorder, so the parent is the nearest earlier class whose descendants reach this far.
    let parents = signature.classes().iter().enumerate().map(|(index, class)| {
        let parent = signature.classes()[..index].iter().rfind(|earlier| earlier.end as usize > index);
        (class.name.to_string(), json!(parent.map_or("Symbol", |parent| &parent.name)))
    });
    let mut terms = TermWriter { store: subjects.store.clone() };
    let patterns = set.model().entries.iter().map(|entry| {
        let stated = EntryWriter { set: set.model(), entry, terms: &mut terms }.entry();
        stated.map_err(|what| failure(format!("pattern `{}`: MatchPy cannot state {what}", entry.name.value)))
    });
    let patterns = patterns.collect::<Result<Vec<_>, _>>()?;
    Ok(json!({
        "laws": laws.collect::<Map<_, _>>(),
        "parents": parents.collect::<Map<_, _>>(),
        "patterns": patterns,
        "subjects": subjects.terms.iter().map(|&term| terms.term(term)).collect::<Vec<_>>(),
        "matches": our_matches(set, subjects, &mut terms)?,
    }))
}

/// For each subject, a list of pairs of a pattern's index and its bindings.
fn our_matches(set: &Set, subjects: &Subjects, terms: &mut TermWriter) -> Result<Vec<Value>, Error> {
    let program = by_net(set)?;
    let mut matcher = Matcher::new(Raw(&program));
    let mut all = Vec::new();
    for (index, &subject) in subjects.terms.iter().enumerate() {
        let matches = find(&mut matcher, set.model(), &subjects.store, subject, Extent::default());
        let mut pairs = Vec::new();
        for found in matches.map_err(|error| subjects.error(index, error.into()))? {
            let mut bindings = Map::new();
            for (variable, printed) in set.model().entries[found.pattern as usize].variables.iter().zip(found.bindings)
            {
                let value = match printed {
                    Printed::Absent => continue,
                    Printed::One(text) => terms.parsed(&text),
                    Printed::Sequence(texts) => texts.iter().map(|text| terms.parsed(text)).collect(),
                };
                bindings.insert(variable.name.clone(), value);
            }
            pairs.push(json!([found.pattern, bindings]));
        }
        all.push(pairs.into());
    }
    Ok(all)
}

struct TermWriter {
    store: Store,
}

impl TermWriter {
    fn parsed(&mut self, printed: &str) -> Value {
        let term = self.store.parse(printed).expect("a printed term reads back");
        self.term(term)
    }

    /// A symbol comes with its class and its properties.
    fn term(&self, term: Term) -> Value {
        let store = &self.store;
        let signature = store.signature();
        match store.node(term) {
            Node::Apply(head) => {
                let args: Vec<_> = store.args(term).map(|arg| self.term(arg)).collect();
                json!(["apply", store.head_name(head), args])
            }
            Node::Symbol(name) => {
                let class = store.class(term).map_or("Symbol", |class| &signature.classes()[class.0 as usize].name);
                let numbered = (0..).zip(signature.properties());
                let properties = numbered.filter(|&(index, _)| store.has(term, Property(index))).map(|(_, name)| name);
                json!(["atom", class, name, properties.collect::<Vec<_>>()])
            }
            Node::Int(value) => json!(["atom", "Int", value, []]),
            Node::Float(value) => json!(["atom", "Float", value, []]),
            Node::Str(text) => json!(["atom", "Str", text, []]),
            Node::Hole => Value::Null,
        }
    }
}

/// The JSON for something, or else a description of what MatchPy has no way to say.
type Stated = Result<Value, &'static str>;

struct EntryWriter<'a> {
    set: &'a PatternSet,
    entry: &'a Entry,
    terms: &'a mut TermWriter,
}

impl EntryWriter<'_> {
    fn entry(&mut self) -> Stated {
        let entry = self.entry;
        let conjuncts = entry.guard.iter().map(|conjunct| self.condition(&conjunct.condition));
        let conjuncts = conjuncts.collect::<Result<Vec<_>, _>>()?;
        let sequences = entry.variables.iter().enumerate().filter(|(_, own)| own.kind == VariableKind::Sequence);
        let is_ordered: Map<_, _> =
            sequences.map(|(var, own)| (own.name.clone(), self.is_ordered(var).into())).collect();
        Ok(json!({"pattern": self.pattern(&entry.pattern, false)?, "conjuncts": conjuncts, "is_ordered": is_ordered}))
    }

    /// Whether a sequence variable occurs under a head that is not commutative.
    fn is_ordered(&self, var: Var) -> bool {
        self.entry.pattern.parts().any(|list| match &list.shape {
            Shape::Apply(head, items) => {
                !self.set.signature.laws(*head).commutative && items.iter().any(|item| item.var() == Some(var))
            }
            _ => false,
        })
    }

    fn name(&self, var: Option<Var>) -> Option<&str> {
        Some(&self.entry.variables[var?].name)
    }

    fn head(&self, head: matcher_rt::Head) -> &str {
        &self.set.signature.operations()[head.0 as usize].name
    }

    fn class(&self, sort: Sort) -> Result<String, &'static str> {
        match sort {
            Sort::Class(class) => Ok(self.set.signature.classes()[class.0 as usize].name.to_string()),
            Sort::Number => Err("the class `Number`"),
            built_in => Ok(format!("{built_in:?}")),
        }
    }

    fn atom(&mut self, atom: &Atom) -> Value {
        self.terms.parsed(&matcher_gen::internal::model::display::atom(&self.set.signature, atom))
    }

    fn pattern(&mut self, pattern: &Pattern, is_under_associative: bool) -> Stated {
        let name = json!(self.name(pattern.var()));
        let any_term = Shape::Wild(None, None);
        Ok(match &pattern.shape {
            Shape::Atom(atom) => self.atom(atom),
            Shape::Wild(_, sort) => json!(["wild", name, sort.map(|sort| self.class(sort)).transpose()?]),
            Shape::Optional(Some(_), None, default) => json!(["optional", name, self.expression(default)?]),
            Shape::Optional(..) => return Err("a default with a class or without a name"),
            Shape::Apply(head, items) => {
                let is_associative = self.set.signature.laws(*head).associative;
                let items = items.iter().map(|item| self.pattern(item, is_associative));
                let items = items.collect::<Result<Vec<_>, _>>()?;
                json!(["apply", self.head(*head), items])
            }
            Shape::Repeat(body, least, UNBOUNDED) if body.shape == any_term => json!(["sequence", name, least]),
            Shape::Repeat(..) | Shape::Group(_) => return Err("a repeated subpattern or a group"),
            Shape::Bind(_, inner) if inner.shape == any_term && is_under_associative => {
                return Err("a variable that takes just one operand of an associative head");
            }
            Shape::Bind(_, inner) if inner.var().is_some() || matches!(inner.shape, Shape::Atom(_)) => {
                return Err("a name for an atom or for a variable");
            }
            Shape::Bind(_, inner) => json!(["named", name, self.pattern(inner, false)?]),
            Shape::Alt(_) => return Err("an alternative"),
            Shape::Not(_) => return Err("a negation"),
            Shape::AnyHead(..) => return Err("a head variable"),
            Shape::Context(..) => return Err("a context variable"),
        })
    }

    fn expressions(&mut self, expressions: &[Expression]) -> Stated {
        expressions.iter().map(|expression| self.expression(expression)).collect()
    }

    fn expression(&mut self, expression: &Expression) -> Stated {
        use Arithmetic::{Add, Div, Mul, Rem, Sub};
        let name = json!(self.name(expression.var()));
        let args = self.expressions(expression.children())?;
        Ok(match expression {
            Expression::Var(_) => json!(["variable", name]),
            Expression::Atom(atom) => self.atom(atom),
            Expression::Apply(head, _) => json!(["apply", self.head(*head), args]),
            Expression::Len(_) => json!(["len", name]),
            Expression::Sum(_) => json!(["sum", name]),
            Expression::Arithmetic(operator @ (Add | Sub | Mul | Div | Rem), _) => {
                json!(["arithmetic", operator.mark(), args])
            }
            _ => return Err("this kind of expression"),
        })
    }

    fn condition(&mut self, condition: &Condition) -> Stated {
        let args = self.expressions(condition.operands())?;
        let inner = condition.children().iter().map(|inner| self.condition(inner)).collect::<Stated>()?;
        Ok(match condition {
            Condition::Not(_) => json!(["not", inner]),
            Condition::All(_) => json!(["all", inner]),
            Condition::Any(_) => json!(["any", inner]),
            Condition::Equal(_) => json!(["equal", args]),
            Condition::FreeOf(_) => json!(["free_of", args]),
            Condition::Has(_, property) => json!(["has", self.set.signature.properties()[property.0 as usize], args]),
            Condition::Is(_, sort) => json!(["is", self.class(*sort)?, args]),
            Condition::Order(comparison, _) => {
                let mark = match comparison {
                    Comparison::Less => "<",
                    Comparison::AtMost => "<=",
                    Comparison::Greater => ">",
                    Comparison::AtLeast => ">=",
                };
                json!(["order", mark, args])
            }
            _ => return Err("this kind of condition"),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::peers::tests::load;

    /// The tests of the Python read the same file, so the two sides cannot drift apart.
    #[test]
    fn the_workload_is_what_the_driver_is_tested_on() {
        let patterns = [
            json!({"pattern": "Sum(?m:Matrix, ?rest*)", "when": "has(?m, sparse) && len(?rest) > 1"}),
            json!({"pattern": "List(_*, ?n, _*)", "when": "?n / 2 == -1 || !free_of(?n, zero)"}),
            json!({"pattern": "?c @ next(Chain(?k=1, zero, _*))"}),
        ];
        let lines = ["A: Square [sparse]", "B: Matrix", "Sum(B, 'x y', A)", "List(-3, a, -3, -1)", "next(zero)"];
        let (set, subjects) = load(&patterns, &lines);
        let sample: Value = serde_json::from_str(include_str!("../../../peers/sample_workload.json")).unwrap();
        let actual = workload(&set, &subjects).unwrap();
        assert_eq!(actual, sample, "{actual}");
    }

    #[test]
    fn what_matchpy_cannot_state_is_refused() {
        for (pattern, cause) in [
            ("next(zero | 1)", "an alternative"),
            ("next(!zero)", "a negation"),
            ("List(zero*)", "a repeated subpattern"),
            ("?f(zero)", "a head variable"),
            ("?c{zero}", "a context variable"),
            ("Sum(?x @ _, ?y)", "one operand"),
        ] {
            let (set, subjects) = load(&[json!({"pattern": pattern})], &["zero"]);
            let error = workload(&set, &subjects).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
