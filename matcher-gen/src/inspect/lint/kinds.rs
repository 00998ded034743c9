//! Infers which kinds of term a variable or an expression can be, and says which kinds the operators take.
//!
//! An inferred set may hold more kinds than can occur, but never fewer. So if it has no kind that an operator takes,
//! the operator certainly has no value.

use super::impossible::mandatory_parts;
use super::requirement::{Requirement, VariableRequirements, required_by_condition};
use crate::model::expression::{Arithmetic, Expression};
use crate::model::pattern::{Atom, Pattern, Shape, Sort};
use crate::model::set::{Entry, PatternSet};
use matcher_rt::Signature;

/// A set of the kinds of term, with one bit for each.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Kinds(u8);

impl Kinds {
    const NONE: Self = Self(0);
    pub const INT: Self = Self(1);
    pub const FLOAT: Self = Self(2);
    const STR: Self = Self(4);
    pub const SYMBOL: Self = Self(8);
    pub const APPLICATION: Self = Self(16);
    const ANY: Self = Self(31);

    pub const NUMBER: Self = Self::INT.or(Self::FLOAT);

    pub const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// The common kinds. If there are none, the set stays as it is, so that a message can still name them.
    fn narrowed_to(self, other: Self) -> Self {
        if self.overlaps(other) { Self(self.0 & other.0) } else { self }
    }

    pub fn of_sort(sort: Sort) -> Self {
        match sort {
            Sort::Int => Self::INT,
            Sort::Float => Self::FLOAT,
            Sort::Number => Self::NUMBER,
            Sort::Str => Self::STR,
            Sort::Symbol | Sort::Class(_) => Self::SYMBOL,
        }
    }

    fn of_atom(atom: &Atom) -> Self {
        Self::of_sort(super::requirement::built_in_sort(atom))
    }

    /// The kinds in words, as in "a float or a string".
    pub fn describe(self) -> String {
        let names = [
            (Self::INT, "an integer"),
            (Self::FLOAT, "a float"),
            (Self::STR, "a string"),
            (Self::SYMBOL, "a symbol"),
            (Self::APPLICATION, "an application"),
        ];
        let present = names.into_iter().filter(|(kind, _)| self.overlaps(*kind));
        present.map(|(_, name)| name).collect::<Vec<_>>().join(" or ")
    }
}

/// What holds of the variables in every match of one entry.
pub struct Inference<'e> {
    pub signature: &'e Signature,
    pub entry: &'e Entry,
    version: usize,
    /// The kinds of each variable or, if it is a sequence, of its elements.
    variables: Vec<Kinds>,
    /// The value of each variable that can only be one integer.
    constants: Vec<Option<i64>>,
}

impl<'e> Inference<'e> {
    pub fn new(set: &'e PatternSet, entry: &'e Entry) -> Self {
        let PatternSet { signature, version, .. } = set;
        let count = entry.variables.len();
        let mut this = Self {
            signature,
            entry,
            version: *version,
            variables: vec![Kinds::NONE; count],
            constants: vec![None; count],
        };
        // Some occurrence gives a variable its value, and every mandatory one must agree with that.
        for part in entry.pattern.parts() {
            let Some(var) = part.var() else { continue };
            this.variables[var] = this.variables[var].or(this.bound_by(part));
        }
        // A `matches` may give a value to any variable that the pattern does not always bind.
        if entry.all_conjuncts().any(|conjunct| conjunct.condition.as_binding().is_some()) {
            let always_bound = entry.pattern.always_bound();
            (0..count).filter(|var| !always_bound.contains(var)).for_each(|var| this.variables[var] = Kinds::ANY);
        }
        for part in mandatory_parts(&entry.pattern) {
            let Some(var) = part.var() else { continue };
            this.variables[var] = this.variables[var].narrowed_to(this.bound_by(part));
            if let [Pattern { shape: Shape::Atom(Atom::Int(value)), .. }] = part.children()
                && matches!(part.shape, Shape::Bind(..))
            {
                this.constants[var] = Some(*value);
            }
        }
        for required in entry.guard.iter().filter_map(|conjunct| required_by_condition(&conjunct.condition)) {
            this.assume(required);
        }
        this
    }

    /// Takes in what a conjunct requires. If that does not hold there is no match, whatever the other conjuncts give.
    fn assume(&mut self, VariableRequirements { var, requirements }: VariableRequirements<'_>) {
        for requirement in requirements {
            let kinds = match requirement {
                Requirement::Sort(sort) => Kinds::of_sort(sort),
                Requirement::Atom(atom) => Kinds::of_atom(atom),
                _ => continue,
            };
            self.variables[var] = self.variables[var].narrowed_to(kinds);
            if let Requirement::Atom(Atom::Int(value)) = requirement {
                self.constants[var] = Some(*value);
            }
        }
    }

    /// The kinds that a subpattern can give to the variable at its top.
    fn bound_by(&self, part: &Pattern) -> Kinds {
        match part.shape {
            // A head compares as the symbol of its name.
            Shape::AnyHead(..) => Kinds::SYMBOL,
            _ => self.taken_by(part),
        }
    }

    /// The kinds of the terms that a subpattern can take, its default included.
    fn taken_by(&self, part: &Pattern) -> Kinds {
        match &part.shape {
            Shape::Atom(atom) => Kinds::of_atom(atom),
            Shape::Wild(_, Some(sort)) => Kinds::of_sort(*sort),
            Shape::Optional(_, Some(sort), default) => Kinds::of_sort(*sort).or(self.kinds(default)),
            Shape::Apply(..) | Shape::AnyHead(..) if !part.has_second_reading(self.signature) => Kinds::APPLICATION,
            Shape::Bind(..) | Shape::Alt(_) | Shape::Group(_) | Shape::Repeat(..) => {
                let of_children = part.children().iter().map(|child| self.taken_by(child));
                of_children.reduce(Kinds::or).unwrap_or(Kinds::ANY)
            }
            _ => Kinds::ANY,
        }
    }

    /// The kinds that the expression's value can have, if it has one.
    pub fn kinds(&self, expression: &Expression) -> Kinds {
        match expression {
            Expression::Var(var) => self.variables[*var],
            Expression::Atom(atom) => Kinds::of_atom(atom),
            Expression::Apply(_, args) | Expression::ApplyVar(_, args) if self.may_be_identity(expression, args) => {
                Kinds::ANY
            }
            Expression::Apply(head, _) if !self.signature.laws(*head).one_identity => Kinds::APPLICATION,
            // Under one-identity, an application to one argument is that argument.
            Expression::Apply(_, args) | Expression::ApplyVar(_, args) => {
                match args.iter().filter(|arg| !self.entry.is_sequence(arg)).collect::<Vec<_>>()[..] {
                    [] => args.iter().map(|sequence| self.kinds(sequence)).fold(Kinds::APPLICATION, Kinds::or),
                    [only] => self.kinds(only).or(Kinds::APPLICATION),
                    _ => Kinds::APPLICATION,
                }
            }
            Expression::Fill(_, filling) => self.kinds(filling).or(Kinds::APPLICATION),
            Expression::Arithmetic(operator, operands) => {
                let may_be_float = |operand: &Expression| self.kinds(operand).overlaps(Kinds::FLOAT);
                if self.taken_by_operator(*operator) == Kinds::INT || !operands.iter().any(may_be_float) {
                    Kinds::INT
                } else {
                    Kinds::NUMBER
                }
            }
            Expression::Len(_) | Expression::Sum(_) | Expression::Measure(..) => Kinds::INT,
            Expression::If(parts) => self.kinds(&parts[1]).or(self.kinds(&parts[2])),
            Expression::Each(_, parts) => self.kinds(&parts[0]),
            Expression::Call(..) | Expression::NormalForm(_) | Expression::Element(_) | Expression::Truth(_) => {
                Kinds::ANY
            }
        }
    }

    /// Whether an application may get no arguments, and then be an atom.
    fn may_be_identity(&self, application: &Expression, args: &[Expression]) -> bool {
        let may_have_identity = match application {
            Expression::Apply(head, _) => self.signature.identity(*head).is_some(),
            _ => !self.signature.additions().is_empty(),
        };
        may_have_identity && args.iter().all(|arg| self.entry.is_sequence(arg))
    }

    pub fn taken_by_operator(&self, operator: Arithmetic) -> Kinds {
        if operator.on_floats(self.version).is_some() { Kinds::NUMBER } else { Kinds::INT }
    }

    /// What `<`, `<=`, `>` and `>=` take.
    pub fn ordered(&self) -> Kinds {
        if self.version < 2 { Kinds::NUMBER } else { Kinds::NUMBER.or(Kinds::STR) }
    }

    /// The one integer that the expression is whenever it has a value, if that is easy to see.
    pub fn constant(&self, expression: &Expression) -> Option<i64> {
        match expression {
            Expression::Var(var) => self.constants[*var],
            Expression::Atom(Atom::Int(value)) => Some(*value),
            Expression::Arithmetic(..) if self.kinds(expression) != Kinds::INT => None,
            Expression::Arithmetic(Arithmetic::Sub, operands) if operands[0] == operands[1] => Some(0),
            Expression::Arithmetic(operator, operands) => {
                match (self.constant(&operands[0]), self.constant(&operands[1])) {
                    (Some(left), Some(right)) => operator.apply(left, right),
                    (Some(0), _) | (_, Some(0)) if *operator == Arithmetic::Mul => Some(0),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}
