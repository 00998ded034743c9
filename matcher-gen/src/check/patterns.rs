//! Checks patterns.

use super::Checker;
use crate::model::pattern::{Origin, Pattern, Shape, UNBOUNDED, Var};
use crate::model::set::{Variable, VariableKind};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::limits::with_stack;
use crate::syntax::parse::{Form, Name, Syntax};

/// Where a pattern stands.
#[derive(Clone, Copy)]
struct Place {
    is_argument: bool,
    is_negated: bool,
}

impl VariableKind {
    pub(super) fn describe(self) -> &'static str {
        match self {
            Self::Term => "a term",
            Self::Sequence => "a sequence",
            Self::Head => "a head",
            Self::Context => "a context",
        }
    }
}

/// As [`Pattern::takes_one`]. A variable gets its number, and with it its kind, before its pattern is checked.
fn takes_one(syntax: &Syntax) -> bool {
    match &syntax.form {
        Form::Bind(_, inner) => takes_one(inner),
        Form::Alt(options) => options.iter().all(takes_one),
        form => !matches!(form, Form::Repeat(..) | Form::Group(_)),
    }
}

/// The numbers of arguments, below 128, that `items` can take after any number in `from`. Both are sets of bits.
fn lengths(items: &[Pattern], from: u128) -> u128 {
    items.iter().fold(from, |from, item| match &item.shape {
        Shape::Optional(..) => from | from << 1,
        Shape::Bind(..) | Shape::Group(_) => lengths(item.children(), from),
        Shape::Alt(options) => options.chunks(1).fold(0, |any, option| any | lengths(option, from)),
        Shape::Repeat(_, least, most) => {
            let body = lengths(item.children(), 1);
            let again = |so_far: u128| (0..128).filter(|n| body >> n & 1 == 1).fold(0, |any, n| any | so_far << n);
            let taken = (1..(*most).min(128)).fold(again(from), |taken, _| taken | again(taken));
            if *least == 0 { from | taken } else { taken }
        }
        _ => from << 1,
    })
}

impl Checker<'_> {
    pub(super) fn whole_pattern(&mut self, syntax: &Syntax) -> Pattern {
        self.single(syntax, false, "a whole pattern")
    }

    fn single(&mut self, syntax: &Syntax, is_negated: bool, what: &str) -> Pattern {
        if !takes_one(syntax) {
            let message = format!("{what} must take exactly one term");
            self.error_with_help(&syntax.span, message, "repetitions and groups belong in an argument list");
        }
        self.pattern(syntax, Place { is_argument: false, is_negated })
    }

    fn pattern(&mut self, syntax: &Syntax, place: Place) -> Pattern {
        Pattern { shape: with_stack(|| self.shape(syntax, place)), origin: Origin(syntax.span.clone()) }
    }

    fn patterns(&mut self, syntax: &[Syntax], is_argument: bool, place: Place) -> Vec<Pattern> {
        syntax.iter().map(|item| self.pattern(item, Place { is_argument, ..place })).collect()
    }

    fn shape(&mut self, syntax: &Syntax, place: Place) -> Shape {
        let inside = Place { is_argument: false, ..place };
        let mut declare = |name: &Option<Name>, kind| name.as_ref().map(|name| self.declare(name, kind, place));
        match &syntax.form {
            Form::Wild { name, class, default } => {
                let var = declare(name, VariableKind::Term);
                let sort = class.as_ref().map(|class| self.sort(&class.text, &class.span));
                match default.as_ref().map(|default| self.default(default)) {
                    Some(default) if place.is_argument => return Shape::Optional(var, sort, default),
                    Some(_) => self.error(&syntax.span, "a default is only allowed directly as an argument"),
                    None => {}
                }
                Shape::Wild(var, sort)
            }
            Form::WildCall(name, items) => {
                Shape::AnyHead(declare(name, VariableKind::Head), self.patterns(items, true, place))
            }
            Form::Context(name, inner) => {
                let var = declare(name, VariableKind::Context);
                Shape::Context(var, self.single(inner, place.is_negated, "the inside of `{}`").into())
            }
            Form::Bind(name, inner) => {
                let var = self.declare(
                    name,
                    if takes_one(inner) { VariableKind::Term } else { VariableKind::Sequence },
                    place,
                );
                Shape::Bind(var, self.pattern(inner, inside).into())
            }
            Form::Call(name, items) => self.application(syntax, name, items, place),
            Form::Not(inner) => Shape::Not(self.single(inner, true, "the inside of `!`").into()),
            Form::Alt(options) => Shape::Alt(self.patterns(options, false, place)),
            Form::Group(items) => Shape::Group(self.patterns(items, false, place)),
            Form::Repeat(body, mark) => {
                let body = self.pattern(body, inside);
                if *mark != "?" && body.width(false).least == 0 {
                    self.error(&syntax.span, format!("`{mark}` cannot repeat something that can take nothing"));
                }
                Shape::Repeat(body.into(), usize::from(*mark == "+"), if *mark == "?" { 1 } else { UNBOUNDED })
            }
            _ => self.atom(syntax).map_or(Shape::Wild(None, None), Shape::Atom),
        }
    }

    fn application(&mut self, syntax: &Syntax, name: &Name, items: &[Syntax], place: Place) -> Shape {
        let Some(head) = self.head(name, &[]) else { return Shape::AnyHead(None, self.patterns(items, true, place)) };
        let is_associative = self.set.signature.laws(head).associative;
        let (mut flat, mut pending) = (Vec::new(), items.iter().rev().collect::<Vec<_>>());
        while let Some(item) = pending.pop() {
            match &item.form {
                Form::Call(inner, items) if is_associative && inner.text == name.text => {
                    pending.extend(items.iter().rev())
                }
                _ => flat.push(self.pattern(item, Place { is_argument: true, ..place })),
            }
        }
        let width = flat.iter().map(|item| item.width(is_associative)).sum();
        self.check_arity(head, &syntax.span, width, |arity| arity >= 128 || lengths(&flat, 1) >> arity & 1 == 1);
        Shape::Apply(head, flat)
    }

    fn declare(&mut self, Name { text, span }: &Name, kind: VariableKind, place: Place) -> Var {
        if place.is_negated {
            self.error_with_help(span, format!("`?{text}` is inside `!`, where nothing can be bound"), "use `_`");
        }
        let Some(var) = self.variables.iter().position(|variable| variable.name == *text) else {
            self.variables.push(Variable { name: text.clone(), kind });
            self.first_uses.push(span.clone());
            return self.variables.len() - 1;
        };
        let first = self.variables[var].kind;
        if first != kind {
            let message = format!("`?{text}` is used both as {} and as {}", first.describe(), kind.describe());
            let label = format!("{} here", first.describe());
            self.errors.push(Diagnostic::error(span.clone(), message).related(self.first_uses[var].clone(), label));
        }
        var
    }
}
