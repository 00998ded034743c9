//! Checks what gives a term: replacements, defaults, and the operands of conditions.

use super::variables::{ANY_KIND, ARGUMENT, AcceptedKinds, TERM, noun};
use super::{Checker, builtins, names};
use crate::model::expression::{Arithmetic, Expression};
use crate::model::pattern::{Atom, UNBOUNDED, Width};
use crate::model::set::VariableKind;
use crate::syntax::limits::with_stack;
use crate::syntax::parse::{Form, Name, Syntax};

/// What stands in for a faulty expression, so that checking can go on.
const PLACEHOLDER: Expression = Expression::Atom(Atom::Int(0));

impl Checker<'_> {
    /// Checks something that must give exactly one term.
    pub(super) fn term(&mut self, syntax: &Syntax) -> Expression {
        self.expression(syntax, TERM)
    }

    /// Checks the default of a wildcard. It is a plain term, so a call in it is always an application.
    pub(super) fn default_value(&mut self, syntax: &Syntax) -> Expression {
        let Form::Call(name, args) = &syntax.form else { return self.term(syntax) };
        let args = args.iter().map(|arg| self.default_value(arg)).collect();
        self.application(syntax, name, args)
    }

    /// Checks something that must give a term, or else be a lone variable of one of the `accepted` kinds.
    pub(super) fn expression(&mut self, syntax: &Syntax, accepted: AcceptedKinds) -> Expression {
        if self.is_condition(syntax) {
            // It is checked only for the errors inside it.
            self.condition(syntax);
            self.error(&syntax.span, "expected a term, found a truth value");
            return PLACEHOLDER;
        }
        with_stack(|| self.try_expression(syntax, accepted)).unwrap_or(PLACEHOLDER)
    }

    fn expressions(&mut self, args: &[Syntax], accepted: AcceptedKinds) -> Vec<Expression> {
        args.iter().map(|arg| self.expression(arg, accepted)).collect()
    }

    /// Checks syntax that is not a condition. It gives `None` only after an error.
    fn try_expression(&mut self, syntax: &Syntax, accepted: AcceptedKinds) -> Option<Expression> {
        match &syntax.form {
            Form::Wildcard { name: Some(name), .. } => {
                self.use_element(name, accepted).or_else(|| self.use_variable(name, accepted).map(Expression::Var))
            }
            Form::Each(element, parts) => {
                if !accepted.contains(&VariableKind::Sequence) {
                    let message = format!("this is a sequence, but {} is needed here", noun(accepted[0]));
                    self.error_with_help(&syntax.span, message, "splice it into an application, or use `len` or `sum`");
                }
                self.comprehension(element, parts)
            }
            Form::WildcardCall(Some(name), args) => {
                let args = self.expressions(args, ARGUMENT);
                let head = self.use_variable(name, &[VariableKind::Head])?;
                Some(Expression::ApplyVar(head, args))
            }
            Form::Context(Some(name), filling) => {
                let filling = self.term(filling);
                let context = self.use_variable(name, &[VariableKind::Context])?;
                Some(Expression::Fill(context, filling.into()))
            }
            Form::Binary(operator, left, right) => {
                let operands = [self.term(left), self.term(right)];
                let (_, operator) = Arithmetic::MARKS.into_iter().find(|(mark, _)| mark == operator)?;
                Some(Expression::Arithmetic(operator, operands.into()))
            }
            Form::Call(name, args) => self.call(syntax, name, args),
            _ => self.atom(syntax).map(Expression::Atom),
        }
    }

    /// Checks a sequence variable or a comprehension, which `user` needs.
    pub(super) fn sequence(&mut self, syntax: &Syntax, user: &str) -> Option<Expression> {
        if !matches!(syntax.form, Form::Wildcard { .. } | Form::Each(..)) {
            self.error(&syntax.span, format!("`{user}` takes a sequence variable or a comprehension"));
            return None;
        }
        with_stack(|| self.try_expression(syntax, &[VariableKind::Sequence]))
    }

    /// Checks `[e for ?element in ?ts if condition]`, whose `parts` are `e`, `?ts` and any condition.
    fn comprehension(&mut self, element: &Name, parts: &[Syntax]) -> Option<Expression> {
        let source = self.sequence(&parts[1], "in");
        if self.find_variable(&element.text).is_some() || self.elements.contains(&element.text) {
            let message = format!("`?{}` is bound already", element.text);
            self.error_with_help(&element.span, message, "give the element a new name");
        }
        let level = self.elements.len();
        self.elements.push(element.text.clone());
        let body = self.expression(&parts[0], ARGUMENT);
        let filter = parts.get(2).map(|filter| Expression::Truth(self.condition(filter).into()));
        self.elements.pop();
        Some(Expression::Each(level, [body, source?].into_iter().chain(filter).collect()))
    }

    /// Checks `name(args)`, where `name` is one of the user's functions, a built-in or an operation.
    fn call(&mut self, syntax: &Syntax, name: &Name, args: &[Syntax]) -> Option<Expression> {
        if let Some(index) = names::find_hook(&self.set.functions, name) {
            let args = self.hook_arguments(name, self.set.functions[index].arity, args);
            return Some(Expression::Call(index, args));
        }
        if let Some(built_in) = builtins::find_function(&name.text)
            && !self.is_operation(&name.text)
        {
            return built_in.check_call(self, name, args);
        }
        let args = self.expressions(args, ARGUMENT);
        Some(self.application(syntax, name, args))
    }

    /// Checks the arguments of one of the user's predicates or functions. A sequence counts as one, and is not spliced.
    pub(super) fn hook_arguments(&mut self, name: &Name, arity: usize, args: &[Syntax]) -> Vec<Expression> {
        self.check_call_arity(name, arity, args.len());
        self.expressions(args, ANY_KIND)
    }

    /// Applies the operation `name` to arguments that have been checked.
    fn application(&mut self, syntax: &Syntax, name: &Name, args: Vec<Expression>) -> Expression {
        let set = self.set;
        let hook_names = set.predicates.iter().chain(&set.functions).map(|hook| hook.name.as_str());
        let Some(head) = self.head(name, hook_names.chain(builtins::names())) else { return PLACEHOLDER };
        let laws = set.signature.laws(head);
        // With one-identity, `f(x)` is just `x`, so the arity of `f` does not matter.
        let is_identity = args.is_empty() && set.signature.identity(head).is_some();
        let collapses = is_identity || (laws.one_identity && args.len() == 1);
        if !collapses {
            let width = args.iter().map(|arg| self.argument_width(arg, laws.associative)).sum();
            self.check_expression_arity(head, &syntax.span, width);
        }
        Expression::Apply(head, args)
    }

    /// How many arguments `arg` can turn into, once sequences are spliced and an associative head is flattened.
    fn argument_width(&self, arg: &Expression, is_head_associative: bool) -> Width {
        match arg {
            Expression::Var(var) if self.variables[*var].kind == VariableKind::Sequence => {
                Width { least: 0, most: UNBOUNDED }
            }
            Expression::Each(..) => Width { least: 0, most: UNBOUNDED },
            Expression::Atom(_) => Width::ONE,
            _ if is_head_associative => Width { least: 1, most: UNBOUNDED },
            _ => Width::ONE,
        }
    }
}
