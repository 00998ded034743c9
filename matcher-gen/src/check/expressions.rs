//! Checks guards and replacements.

use super::Checker;
use super::names::{BUILT_IN_FUNCTIONS, find_property};
use crate::model::expression::{Arithmetic, Comparison, Condition, Conjunct, Expression};
use crate::model::pattern::{Atom, Origin, UNBOUNDED, Var, Width};
use crate::model::set::{Hook, VariableKind};
use crate::syntax::diagnostic::{Diagnostic, closest, counted};
use crate::syntax::limits::with_stack;
use crate::syntax::parse::{Form, Name, Syntax};

const TERM: &[VariableKind] = &[VariableKind::Term];
const ARGUMENT: &[VariableKind] = &[VariableKind::Term, VariableKind::Sequence];
const COMPARABLE: &[VariableKind] = &[VariableKind::Term, VariableKind::Head, VariableKind::Context];
const ANY: &[VariableKind] = &[VariableKind::Term, VariableKind::Sequence, VariableKind::Head, VariableKind::Context];

// What stands in for something faulty, so that checking can go on.
const FAULTY_EXPRESSION: Expression = Expression::Atom(Atom::Int(0));
const FAULTY_CONDITION: Condition = Condition::All(Vec::new());

fn find_hook(hooks: &[Hook], name: &Name) -> Option<usize> {
    hooks.binary_search_by(|hook| hook.name.cmp(&name.text)).ok()
}

impl Checker<'_> {
    pub(super) fn guard(&mut self, syntax: &Syntax) -> Vec<Conjunct> {
        match &syntax.form {
            Form::Logic("&&", operands) => operands.iter().flat_map(|operand| self.guard(operand)).collect(),
            _ => {
                let condition = self.condition(syntax);
                vec![Conjunct {
                    vars: condition.vars().into_iter().collect(),
                    condition,
                    origin: Origin(syntax.span.clone()),
                }]
            }
        }
    }

    pub(super) fn term(&mut self, syntax: &Syntax) -> Expression {
        self.expression(syntax, TERM)
    }

    /// A default is a plain term: a call in it is always an application.
    pub(super) fn default(&mut self, syntax: &Syntax) -> Expression {
        let Form::Call(name, args) = &syntax.form else { return self.term(syntax) };
        let args = args.iter().map(|arg| self.default(arg)).collect();
        self.applied(syntax, name, args)
    }

    fn is_condition(&self, syntax: &Syntax) -> bool {
        match &syntax.form {
            Form::Not(_) | Form::Logic(..) => true,
            Form::Binary(mark, ..) => mark.starts_with(['=', '!', '<', '>']),
            Form::Call(name, _) if self.set.signature.head(&name.text).is_none() => {
                matches!(&*name.text, "has" | "is" | "free_of") || find_hook(&self.set.predicates, name).is_some()
            }
            _ => false,
        }
    }

    fn condition(&mut self, syntax: &Syntax) -> Condition {
        if !self.is_condition(syntax) {
            let errors = self.errors.len();
            self.expression(syntax, ANY);
            if self.errors.len() == errors {
                let help = "compare it with something, or use `has`, `is`, `free_of` or a predicate";
                self.error_with_help(&syntax.span, "expected a truth value, found a term", help);
            }
            return FAULTY_CONDITION;
        }
        with_stack(|| match &syntax.form {
            Form::Not(inner) => Condition::Not(self.condition(inner).into()),
            Form::Logic(mark, operands) => {
                let operands = operands.iter().map(|operand| self.condition(operand)).collect();
                if *mark == "&&" { Condition::All(operands) } else { Condition::Any(operands) }
            }
            Form::Binary(mark, left, right) => self.comparison(mark, [left, right]),
            Form::Call(name, args) => self.test(name, args).unwrap_or(FAULTY_CONDITION),
            _ => FAULTY_CONDITION,
        })
    }

    fn comparison(&mut self, mark: &str, operands: [&Syntax; 2]) -> Condition {
        let comparison = match mark {
            "<" => Comparison::Less,
            "<=" => Comparison::AtMost,
            ">" => Comparison::Greater,
            ">=" => Comparison::AtLeast,
            _ => {
                let equal = if operands.iter().all(|operand| self.is_condition(operand)) {
                    Condition::SameTruth(operands.map(|operand| self.condition(operand)).into())
                } else {
                    let has_head = operands.iter().any(|operand| self.is_head_variable(operand));
                    Condition::Equal(operands.map(|operand| self.comparand(operand, has_head)))
                };
                return if mark == "==" { equal } else { Condition::Not(equal.into()) };
            }
        };
        Condition::Order(comparison, operands.map(|operand| self.term(operand)))
    }

    fn is_head_variable(&self, syntax: &Syntax) -> bool {
        matches!(&syntax.form, Form::Wild { name: Some(name), .. }
            if self.variables.iter().any(|variable| variable.name == name.text && variable.kind == VariableKind::Head))
    }

    /// A head compares as the symbol of its name, so an operation's name can stand opposite one.
    fn comparand(&mut self, syntax: &Syntax, has_head: bool) -> Expression {
        match &syntax.form {
            Form::Symbol { name, .. } if has_head && self.set.signature.head(name).is_some() => {
                Expression::Atom(Atom::UndeclaredSymbol(name.clone()))
            }
            _ => self.expression(syntax, COMPARABLE),
        }
    }

    fn test(&mut self, name: &Name, args: &[Syntax]) -> Option<Condition> {
        if let Some(predicate) = find_hook(&self.set.predicates, name) {
            return Some(Condition::Call(predicate, self.hook_args(name, self.set.predicates[predicate].arity, args)));
        }
        self.check_count(name, 2, args);
        let [subject, second] = args else { return None };
        if name.text == "free_of" {
            return Some(Condition::FreeOf([self.expression(subject, ANY), self.expression(second, COMPARABLE)]));
        }
        let subject = self.term(subject);
        match (&*name.text, &second.form) {
            ("is", Form::Symbol { name, .. }) => Some(Condition::Is(subject, self.sort(name, &second.span))),
            (_, Form::Symbol { name, .. }) => {
                Some(Condition::Has(subject, self.parsed(find_property(&self.set.signature, name, &second.span))?))
            }
            (name, _) => {
                let wanted = if name == "is" { "class" } else { "property" };
                self.error(&second.span, format!("expected the name of a {wanted}"));
                None
            }
        }
    }

    fn check_count(&mut self, name: &Name, arity: usize, args: &[Syntax]) {
        if args.len() != arity {
            self.error(
                &name.span,
                format!("`{}` takes {}, but has {}", name.text, counted(arity, "argument"), args.len()),
            );
        }
    }

    fn hook_args(&mut self, name: &Name, arity: usize, args: &[Syntax]) -> Vec<Expression> {
        self.check_count(name, arity, args);
        self.expressions(args, ANY)
    }

    fn expressions(&mut self, args: &[Syntax], kinds: &[VariableKind]) -> Vec<Expression> {
        args.iter().map(|arg| self.expression(arg, kinds)).collect()
    }

    /// `kinds` are those that a variable may have if it is the whole expression.
    fn expression(&mut self, syntax: &Syntax, kinds: &[VariableKind]) -> Expression {
        if self.is_condition(syntax) {
            self.condition(syntax);
            self.error(&syntax.span, "expected a term, found a truth value");
            return FAULTY_EXPRESSION;
        }
        let checked = with_stack(|| match &syntax.form {
            Form::Wild { name: Some(name), .. } => self.variable(name, kinds).map(Expression::Var),
            Form::WildCall(Some(name), args) => {
                let args = self.expressions(args, ARGUMENT);
                Some(Expression::ApplyVar(self.variable(name, &[VariableKind::Head])?, args))
            }
            Form::Context(Some(name), inner) => {
                let inner = self.term(inner);
                Some(Expression::Fill(self.variable(name, &[VariableKind::Context])?, inner.into()))
            }
            Form::Binary(mark, left, right) => {
                let operator = match *mark {
                    "+" => Arithmetic::Add,
                    "-" => Arithmetic::Sub,
                    "*" => Arithmetic::Mul,
                    "/" => Arithmetic::Div,
                    _ => Arithmetic::Rem,
                };
                Some(Expression::Arithmetic(operator, [self.term(left), self.term(right)].into()))
            }
            Form::Call(name, args) => self.call(syntax, name, args),
            _ => self.atom(syntax).map(Expression::Atom),
        });
        checked.unwrap_or(FAULTY_EXPRESSION)
    }

    fn call(&mut self, syntax: &Syntax, name: &Name, args: &[Syntax]) -> Option<Expression> {
        let is_operation = self.set.signature.head(&name.text).is_some();
        if let Some(function) = find_hook(&self.set.functions, name) {
            return Some(Expression::Call(function, self.hook_args(name, self.set.functions[function].arity, args)));
        }
        if is_operation || !matches!(&*name.text, "len" | "sum") {
            let args = self.expressions(args, ARGUMENT);
            return Some(self.applied(syntax, name, args));
        }
        self.check_count(name, 1, args);
        let Form::Wild { name: Some(variable), .. } = &args.first()?.form else {
            self.error(&args[0].span, format!("`{}` takes a sequence variable", name.text));
            return None;
        };
        let var = self.variable(variable, &[VariableKind::Sequence])?;
        Some(if name.text == "len" { Expression::Len(var) } else { Expression::Sum(var) })
    }

    fn applied(&mut self, syntax: &Syntax, name: &Name, args: Vec<Expression>) -> Expression {
        let set = self.set;
        let hooks = set.predicates.iter().chain(&set.functions).map(|hook| hook.name.as_str());
        let others =
            if set.signature.head(&name.text).is_none() { hooks.chain(BUILT_IN_FUNCTIONS).collect() } else { vec![] };
        let Some(head) = self.head(name, &others) else { return FAULTY_EXPRESSION };
        let laws = set.signature.laws(head);
        let width = |arg: &Expression| match arg {
            Expression::Var(var) if self.variables[*var].kind == VariableKind::Sequence => {
                Width { least: 0, most: UNBOUNDED }
            }
            Expression::Atom(_) => Width::ONE,
            _ => Width { least: 1, most: if laws.associative { UNBOUNDED } else { 1 } },
        };
        let width = args.iter().map(width).sum();
        if !(laws.one_identity && args.len() == 1) {
            self.check_arity(head, &syntax.span, width, |_| true);
        }
        Expression::Apply(head, args)
    }

    fn variable(&mut self, Name { text, span }: &Name, kinds: &[VariableKind]) -> Option<Var> {
        let bound = self.bound.as_ref()?;
        let Some(var) = self.variables.iter().position(|variable| variable.name == *text) else {
            let mut error = Diagnostic::error(span.clone(), format!("the pattern does not bind `?{text}`"));
            let close = closest(text, self.variables.iter().map(|variable| variable.name.as_str()));
            error.help = close.map(|close| format!("did you mean `?{close}`?"));
            self.errors.push(error);
            return None;
        };
        let kind = self.variables[var].kind;
        if !bound.contains(&var) {
            let help = "bind it in every alternative, and outside `*` and `?`";
            self.error_with_help(span, format!("some matches leave `?{text}` unbound"), help);
        } else if !kinds.contains(&kind) {
            let help = match kind {
                VariableKind::Term => "a name has the kind that the pattern gives it".into(),
                VariableKind::Sequence => {
                    format!("splice it into an application, as in `f(?{text})`, or use `len` or `sum`")
                }
                VariableKind::Head => format!("apply it, as in `?{text}(...)`"),
                VariableKind::Context => format!("fill it, as in `?{text}{{...}}`"),
            };
            let message = format!("`?{text}` is {}, but {} is needed here", kind.describe(), kinds[0].describe());
            self.error_with_help(span, message, help);
        }
        Some(var)
    }
}
