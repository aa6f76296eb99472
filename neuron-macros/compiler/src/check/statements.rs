//! Blocks of statements: what may be written, temporaries, and what is done once for all.

use super::Checker;
use super::inputs::{Input, Summary};
use super::names::{Local, Meaning};
use super::spelling::name;
use super::typed::{Shape, Typed};
use crate::model::{
    Arithmetic, Block, Expr, ExprKind, Role, Special, Statement, Target, Type, Update,
};
use crate::suggest;
use crate::syntax::ast::{self, Binary, Word};

/// When a block runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Occasion {
    Start,
    Interval,
    /// A reset, a custom event or a pathway.
    Event,
}

/// A block while it is being checked.
struct Draft {
    block: Block,
    occasion: Occasion,
    /// Whether a write to a shared variable is still to come.
    shared_follows: bool,
    /// Whether a statement for each neuron has read a shared variable. Shared statements run first,
    /// so a later one would change what it sees.
    shared_was_read: bool,
}

impl Checker<'_> {
    pub(super) fn block(&mut self, statements: &[ast::Statement], occasion: Occasion) -> Block {
        let last_shared = statements
            .iter()
            .rposition(|statement| self.is_shared(&statement.target.text));
        let mut draft = Draft {
            block: Block::default(),
            occasion,
            shared_follows: false,
            shared_was_read: false,
        };
        for (position, statement) in statements.iter().enumerate() {
            draft.shared_follows = last_shared.is_some_and(|last| position < last);
            let name = &statement.target.text;
            if self.names.contains_key(name) || self.settable_special(name).is_some() {
                self.assign(statement, &mut draft);
            } else {
                self.assign_temporary(statement, &mut draft);
            }
        }
        // A statement that could not be parsed may have read anything.
        if !statements
            .iter()
            .any(|statement| matches!(statement.value.kind, ast::ExprKind::Invalid))
        {
            statements
                .iter()
                .for_each(|statement| self.require_read(&statement.target, occasion));
        }
        self.locals.clear();
        self.temporary_inputs.clear();
        draft.block
    }

    fn is_shared(&self, name: &str) -> bool {
        let Some(Meaning::Value(value)) = self.names.get(name) else {
            return false;
        };
        matches!(value.expr.kind, ExprKind::Variable(index) if self.model.variables[index].shared)
    }

    fn settable_special(&self, name: &str) -> Option<(Special, Shape)> {
        use Special::{LastSpike, LastUpdate, NotRefractory};
        (self.special(name)).filter(|it| matches!(it.0, LastSpike | NotRefractory | LastUpdate))
    }

    fn assign(&mut self, statement: &ast::Statement, draft: &mut Draft) -> Option<()> {
        let (word, shared) = (&statement.target, self.is_shared(&statement.target.text));
        let (target, shape) = self
            .writable(word, draft)
            .or_else(|| self.expr(&statement.value).and(None))?;
        let update = match statement.operator {
            _ if matches!(target, Target::Special(_)) => Update::Set,
            Some(Arithmetic::Add) if shape.ty == Type::Real => Update::Add,
            Some(Arithmetic::Subtract) if shape.ty == Type::Real => Update::Subtract,
            _ => Update::Set,
        };
        let value = if update == Update::Set {
            self.new_value(statement)
        } else {
            self.expr(&statement.value)
        };
        let value = self.admit_value(value?, word, draft, shared)?;
        let value = self.fit_to_target(value, shape, word, draft)?;
        if !shared {
            draft.shared_was_read |= self.summary(&value).has(Input::Shared);
        }
        let statements = if shared {
            &mut draft.block.shared
        } else {
            &mut draft.block.each
        };
        statements.push(Statement {
            target,
            update,
            value,
        });
        Some(())
    }

    /// The right side, with `x *= y` spelt out as `x*y`.
    fn new_value(&mut self, statement: &ast::Statement) -> Option<Typed> {
        let Some(operator) = statement.operator else {
            return self.expr(&statement.value);
        };
        let Word { text, location } = statement.target.clone();
        let old = ast::Expr {
            kind: ast::ExprKind::Name(text),
            location,
        };
        let (left, right) = self.operand(&old).zip(self.operand(&statement.value))?;
        self.binary(
            Binary::Arithmetic(operator),
            left,
            right,
            &old.location.to(&statement.value.location),
        )
    }

    fn admit_value(
        &mut self,
        value: Typed,
        target: &Word,
        draft: &Draft,
        shared: bool,
    ) -> Option<Typed> {
        let mut refused = vec![Input::Noise];
        refused.extend(shared.then_some(Input::Individual));
        refused.extend((draft.occasion == Occasion::Start).then_some(Input::Late));
        let shared = if shared { "the shared variable " } else { "" };
        self.admit(
            value,
            &format!("the value for {shared}`{}`", target.text),
            &refused,
        )
    }

    fn fit_to_target(
        &mut self,
        value: Typed,
        shape: Shape,
        target: &Word,
        draft: &Draft,
    ) -> Option<Expr> {
        self.lenient = draft.occasion == Occasion::Start;
        let value = self.fit(value, shape, || format!("the value for `{}`", target.text));
        self.lenient = false;
        value
    }

    fn writable(&mut self, word: &Word, draft: &Draft) -> Option<(Target, Shape)> {
        let Some(meaning) = self.names.get(&word.text) else {
            let (special, shape) = self.settable_special(&word.text)?;
            self.model.sets_refractoriness |= special != Special::LastUpdate;
            return Some((Target::Special(special), shape));
        };
        let objection = match meaning {
            Meaning::Faulty => return None,
            Meaning::Table(_) => "it is a table",
            Meaning::Function(_) => "it is a function",
            Meaning::Value(value) => match value.expr.kind {
                ExprKind::Variable(index) => match self.objection_to_write(index, draft) {
                    Some(objection) => objection,
                    None => return Some((Target::Variable(index), value.shape())),
                },
                ExprKind::Port(_) if draft.occasion == Occasion::Start => {
                    "`initial:` sets only the synapse's own variables"
                }
                ExprKind::Port(index) => {
                    self.model.ports[index].written = true;
                    return Some((Target::Port(index), value.shape()));
                }
                ExprKind::Subexpression(_) => "it is a subexpression",
                _ => {
                    "it is a parameter; to change it during a run, make it a variable in `equations:`"
                }
            },
        };
        self.fail(
            &word.location,
            format!("cannot assign to `{}`: {objection}", word.text),
        )
    }

    fn objection_to_write(&self, index: usize, draft: &Draft) -> Option<&'static str> {
        let variable = &self.model.variables[index];
        match variable.role {
            Role::Constant if draft.occasion != Occasion::Start => Some("it is `(constant)`"),
            Role::Linked if draft.occasion == Occasion::Start => {
                Some("it is `(linked)`, and leads nowhere before the first run")
            }
            Role::Held => Some("it is a subexpression"),
            _ if variable.shared && draft.occasion == Occasion::Event => {
                Some("it is `(shared)`, so only `regularly:` and `initial:` can set it")
            }
            _ if variable.shared && draft.shared_was_read => Some(
                "writes to shared variables must come before the statements for each neuron or synapse",
            ),
            _ => None,
        }
    }

    fn assign_temporary(&mut self, statement: &ast::Statement, draft: &mut Draft) {
        let word = &statement.target;
        if self.is_reserved(&word.text) {
            let message = format!("cannot assign to `{}`: the simulator sets it", word.text);
            return self.errors.error(&word.location, message);
        }
        let earlier = self
            .locals
            .get(&word.text)
            .map(|local| (local.value.clone(), local.read));
        let value = self
            .new_value(statement)
            .and_then(|value| self.admit_value(value, word, draft, false));
        // A temporary keeps its unit, as in Brian2.
        let value = value.and_then(|value| match &earlier {
            Some((Some(old), _)) => {
                let shape = Shape {
                    ty: value.expr.ty,
                    dimension: old.dimension,
                };
                let fits = self.fit_to_target(value.clone(), shape, word, draft);
                fits.map(|_| Typed {
                    dimension: old.dimension,
                    ..value
                })
            }
            _ => Some(value),
        });
        let value = value.map(|value| self.keep(word, value, draft));
        let read = earlier.is_some_and(|(_, read)| read);
        self.locals.insert(word.text.clone(), Local { value, read });
    }

    /// Stores the value of a temporary, and returns what reads it back.
    fn keep(&mut self, word: &Word, value: Typed, draft: &mut Draft) -> Typed {
        let (shape, inputs) = (value.shape(), self.summary(&value.expr));
        let block = &mut draft.block;
        let (target, reference, statements) = if draft.shared_follows && is_uniform(&inputs) {
            let text = format!("_{}_{}", word.text, self.model.variables.len());
            let name = name(
                &Word {
                    text,
                    ..word.clone()
                },
                &[],
                String::new(),
            );
            let index = self.made_up_variable(name, shape, Role::Hidden, true);
            (
                Target::Variable(index),
                ExprKind::Variable(index),
                &mut block.shared,
            )
        } else {
            draft.shared_was_read |= inputs.has(Input::Shared);
            let index = block.temporaries.len();
            block.temporaries.push(word.text.clone());
            self.temporary_inputs.push(inputs.individual(word));
            (
                Target::Temporary(index),
                ExprKind::Temporary(index),
                &mut block.each,
            )
        };
        statements.push(Statement {
            target,
            update: Update::Set,
            value: value.expr,
        });
        shape.of(reference, &word.location)
    }

    /// A temporary that nothing reads is most likely a misspelt or undeclared variable. A neuron's
    /// is let through unless it resembles one, because Brian2 accepts it.
    fn require_read(&mut self, word: &Word, occasion: Occasion) {
        let Some(Local {
            value: Some(value),
            read: false,
        }) = self.locals.remove(&word.text)
        else {
            return;
        };
        let alike = self
            .model
            .variables
            .iter()
            .filter(|variable| variable.dimension == value.dimension);
        let hint = match suggest::nearest(
            &word.text,
            alike.map(|variable| variable.name.text.as_str()),
        ) {
            _ if self.ast.doubtful.contains(&word.text) || self.errors.is_full() => return,
            Some(meant) => format!("did you mean `{meant}`?"),
            None if self.is_synapse() || occasion == Occasion::Start => {
                self.hint(&word.text, "`equations:`")
            }
            None => return,
        };
        let message = format!(
            "`{}` is not a variable, and nothing reads it as a temporary; {hint}",
            word.text
        );
        self.errors.error(&word.location, message);
    }
}

fn is_uniform(inputs: &Summary) -> bool {
    !inputs.has(Input::Individual) && !inputs.has(Input::Draw)
}
