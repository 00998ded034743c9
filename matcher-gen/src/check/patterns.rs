//! Checks patterns, and declares their variables in the order of the text.

use super::Checker;
use crate::model::pattern::{Origin, Pattern, Shape, UNBOUNDED, Var};
use crate::model::set::VariableKind;
use crate::syntax::limits::with_stack;
use crate::syntax::parse::{Form, Name, Syntax};

/// What the patterns around a subpattern allow it to be.
#[derive(Clone, Copy)]
struct Surroundings {
    /// It stands directly in an argument list, which is the only place for a wildcard with a default.
    is_argument: bool,
    /// It is inside a `!` at any depth, where no variable can be bound.
    is_negated: bool,
}

impl Surroundings {
    const TOP: Self = Self { is_argument: false, is_negated: false };
    const INSIDE_NEGATION: Self = Self { is_argument: false, is_negated: true };

    /// The surroundings of an argument of the pattern that has these.
    fn of_argument(self) -> Self {
        Self { is_argument: true, ..self }
    }

    /// The surroundings of a part that is not an argument, such as an alternative or the body of a repetition.
    fn of_other_part(self) -> Self {
        Self { is_argument: false, ..self }
    }
}

/// Whether the pattern takes exactly one term, as [`Pattern::takes_one`] tells of a checked one.
///
/// It is needed on syntax because the `x` of `?x @ p` gets its number, and with it its kind, before `p` is checked.
fn takes_one(syntax: &Syntax) -> bool {
    match &syntax.form {
        Form::Bind(_, inner) => takes_one(inner),
        Form::Alt(alternatives) => alternatives.iter().all(takes_one),
        Form::Repeat(..) | Form::Group(_) => false,
        _ => true,
    }
}

impl Checker<'_> {
    /// Checks the pattern of an entry.
    pub(super) fn whole_pattern(&mut self, syntax: &Syntax) -> Pattern {
        self.single_term_pattern(syntax, Surroundings::TOP, "a whole pattern")
    }

    /// Checks a pattern that must take exactly one term. If it does not, the error calls it `description`.
    fn single_term_pattern(&mut self, syntax: &Syntax, surroundings: Surroundings, description: &str) -> Pattern {
        if !takes_one(syntax) {
            let message = format!("{description} must take exactly one term");
            self.error_with_help(&syntax.span, message, "repetitions and groups belong in an argument list");
        }
        self.pattern(syntax, surroundings)
    }

    fn pattern(&mut self, syntax: &Syntax, surroundings: Surroundings) -> Pattern {
        let shape = with_stack(|| self.shape(syntax, surroundings));
        Pattern { shape, origin: Origin(syntax.span.clone()) }
    }

    fn patterns(&mut self, items: &[Syntax], surroundings: Surroundings) -> Vec<Pattern> {
        items.iter().map(|item| self.pattern(item, surroundings)).collect()
    }

    fn shape(&mut self, syntax: &Syntax, surroundings: Surroundings) -> Shape {
        let inner_surroundings = surroundings.of_other_part();
        match &syntax.form {
            Form::Wildcard { name, class, default } => {
                let var = self.bind_if_named(name, VariableKind::Term, surroundings);
                let sort = class.as_ref().map(|class| self.sort(&class.text, &class.span));
                let Some(default) = default else { return Shape::Wild(var, sort) };
                let default = self.default_value(default);
                if !surroundings.is_argument {
                    self.error(&syntax.span, "a default is only allowed directly as an argument");
                    return Shape::Wild(var, sort);
                }
                Shape::Optional(var, sort, default)
            }
            Form::Call(name, args) => self.application_pattern(syntax, name, args, surroundings),
            Form::WildcardCall(name, args) => {
                let var = self.bind_if_named(name, VariableKind::Head, surroundings);
                Shape::AnyHead(var, self.patterns(args, surroundings.of_argument()))
            }
            Form::Context(name, inner) => {
                let var = self.bind_if_named(name, VariableKind::Context, surroundings);
                let inner = self.single_term_pattern(inner, inner_surroundings, "the inside of `{}`");
                Shape::Context(var, inner.into())
            }
            Form::Bind(name, inner) => {
                let kind = if takes_one(inner) { VariableKind::Term } else { VariableKind::Sequence };
                let var = self.bind(name, kind, surroundings);
                Shape::Bind(var, self.pattern(inner, inner_surroundings).into())
            }
            Form::Not(inner) => {
                let inner = self.single_term_pattern(inner, Surroundings::INSIDE_NEGATION, "the inside of `!`");
                Shape::Not(inner.into())
            }
            Form::Alt(alternatives) => Shape::Alt(self.patterns(alternatives, inner_surroundings)),
            Form::Group(items) => Shape::Group(self.patterns(items, inner_surroundings)),
            Form::Repeat(body, quantifier) => {
                let body = self.pattern(body, inner_surroundings);
                self.repetition(syntax, body, quantifier)
            }
            // The grammar of patterns has nothing else but atoms.
            _ => self.atom(syntax).map_or(Shape::Wild(None, None), Shape::Atom),
        }
    }

    fn repetition(&mut self, syntax: &Syntax, body: Pattern, quantifier: &str) -> Shape {
        if quantifier == "?" {
            return Shape::Repeat(body.into(), 0, 1);
        }
        // A body that takes nothing could be repeated for ever.
        if body.width(false).least == 0 {
            self.error(&syntax.span, format!("`{quantifier}` cannot repeat something that can take nothing"));
        }
        let least = if quantifier == "+" { 1 } else { 0 };
        Shape::Repeat(body.into(), least, UNBOUNDED)
    }

    /// Checks `name(args)`.
    fn application_pattern(&mut self, syntax: &Syntax, name: &Name, args: &[Syntax], outer: Surroundings) -> Shape {
        let surroundings = outer.of_argument();
        let Some(head) = self.head(name, []) else {
            // The arguments are still checked, for their own errors and for the variables that they declare.
            return Shape::AnyHead(None, self.patterns(args, surroundings));
        };
        let items = if self.set.signature.laws(head).associative {
            flattened(name, args).into_iter().map(|arg| self.pattern(arg, surroundings)).collect()
        } else {
            self.patterns(args, surroundings)
        };
        self.check_pattern_arity(head, &syntax.span, &items);
        Shape::Apply(head, items)
    }

    /// Declares a variable that the pattern binds here.
    fn bind(&mut self, name: &Name, kind: VariableKind, surroundings: Surroundings) -> Var {
        if surroundings.is_negated {
            let message = format!("`?{}` is inside `!`, where nothing can be bound", name.text);
            self.error_with_help(&name.span, message, "use `_`");
        }
        self.declare_variable(name, kind)
    }

    fn bind_if_named(&mut self, name: &Option<Name>, kind: VariableKind, surroundings: Surroundings) -> Option<Var> {
        name.as_ref().map(|name| self.bind(name, kind, surroundings))
    }
}

/// The arguments of an associative `head`, flattened as a subject's are: `f(a, f(b, c))` has `a`, `b` and `c`.
fn flattened<'s>(head: &Name, args: &'s [Syntax]) -> Vec<&'s Syntax> {
    let mut flat = Vec::new();
    // The next argument is at the end.
    let mut pending: Vec<_> = args.iter().rev().collect();
    while let Some(arg) = pending.pop() {
        match &arg.form {
            Form::Call(name, inner_args) if name.text == head.text => pending.extend(inner_args.iter().rev()),
            _ => flat.push(arg),
        }
    }
    flat
}
