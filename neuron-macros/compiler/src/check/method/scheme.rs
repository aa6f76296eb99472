//! Explicit methods, in the notation of Brian2's `ExplicitStateUpdater`.

use std::fmt;

use proc_macro2::Span;

use crate::check::typed::evaluate;
use crate::diagnostics::{Diagnostics, Location};
use crate::limits;
use crate::model::{Arithmetic, Scheme, Term};
use crate::syntax::ast::{Binary, Expr, ExprKind, Statement, Unary, Word};
use crate::syntax::parse_statements;

impl Scheme {
    /// Reads and checks a method, one assignment a line or between `;`.
    pub fn parse(text: &str) -> Result<Self, Diagnostics> {
        let mut errors = Diagnostics::default();
        let lines = parse_statements(text, &mut errors);
        let scheme = check(&lines, &Span::call_site().into(), &mut errors);
        if errors.is_empty() {
            Ok(scheme)
        } else {
            Err(errors)
        }
    }
}

/// The powers of the unit of `x` and of `second`.
#[derive(Clone, Copy, PartialEq)]
struct Unit(f64, f64);

const NONE: Unit = Unit(0.0, 0.0);
const STATE: Unit = Unit(1.0, 0.0);
const TIME: Unit = Unit(0.0, 1.0);

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let factor = |name: &str, power: f64| match power {
            0.0 => None,
            1.0 => Some(name.to_owned()),
            _ => Some(format!("{name}**{power}")),
        };
        let factors: Vec<String> = factor("[x]", self.0)
            .into_iter()
            .chain(factor("second", self.1))
            .collect();
        f.write_str(&if factors.is_empty() {
            "1".to_owned()
        } else {
            factors.join("*")
        })
    }
}

#[derive(Clone)]
struct Checked {
    term: Term,
    unit: Unit,
    /// Whether it differs between the variables of a model.
    per_variable: bool,
}

struct Checker<'a> {
    errors: &'a mut Diagnostics,
    /// What reads each earlier line, or `None` after an error.
    lines: Vec<(&'a str, Option<Checked>)>,
    stochastic: bool,
}

/// After an error the result is not to be used.
pub(super) fn check(lines: &[Statement], location: &Location, errors: &mut Diagnostics) -> Scheme {
    let mut scheme = Scheme {
        stages: Vec::new(),
        result: Term::State,
        stochastic: false,
    };
    let Some((last, stages)) = lines
        .split_last()
        .filter(|(last, _)| last.target.text == "x_new")
    else {
        let location = lines.last().map_or(location, |line| &line.target.location);
        errors.error(location, "the last line of a method must assign `x_new`");
        return scheme;
    };
    if lines.len() > limits::STAGES {
        errors.error(
            location,
            format!("a method can have at most {} lines", limits::STAGES),
        );
        return scheme;
    }
    let mut checker = Checker {
        errors,
        lines: Vec::new(),
        stochastic: false,
    };
    for (position, line) in stages.iter().enumerate() {
        let value = checker.line(line);
        let reference = value.clone().map(|value| Checked {
            term: Term::Stage(position),
            ..value
        });
        checker.lines.push((&line.target.text, reference));
        scheme
            .stages
            .extend(value.map(|value| (line.target.text.clone(), value.term)));
    }
    let result = checker
        .line(last)
        .and_then(|value| checker.require(value, STATE, &last.value));
    Scheme {
        result: result.map_or(Term::State, |value| value.term),
        stochastic: checker.stochastic,
        ..scheme
    }
}

impl Checker<'_> {
    fn fail<T>(&mut self, location: &Location, message: impl Into<String>) -> Option<T> {
        self.errors.error(location, message);
        None
    }

    fn line(&mut self, line: &Statement) -> Option<Checked> {
        let Word { text, location } = &line.target;
        let taken = ["x", "t", "dt", "dW", "f", "g"].contains(&text.as_str());
        if taken || line.operator.is_some() || self.lines.iter().any(|earlier| earlier.0 == text) {
            return self.fail(
                location,
                "each line of a method must give a new name a value with `=`",
            );
        }
        self.term(&line.value)
    }

    fn require(&mut self, value: Checked, unit: Unit, syntax: &Expr) -> Option<Checked> {
        if value.unit == unit {
            return Some(value);
        }
        let message = format!(
            "{syntax} has unit {}, but must have {unit}, where [x] is the unit of `x`",
            value.unit
        );
        self.fail(&syntax.location, message)
    }

    fn term(&mut self, expr: &Expr) -> Option<Checked> {
        match &expr.kind {
            ExprKind::Invalid => None,
            ExprKind::Number { value, .. } => Some(constant(*value)),
            ExprKind::Name(name) => self.name(name, &expr.location),
            ExprKind::Unary(Unary::Minus, operand) => Some(match self.term(operand)? {
                Checked {
                    term: Term::Number(value),
                    ..
                } => constant(-value),
                value => Checked {
                    term: Term::Negate(Box::new(value.term)),
                    ..value
                },
            }),
            ExprKind::Binary(Binary::Arithmetic(operator), left, right) => {
                let (a, b) = self.term(left).zip(self.term(right))?;
                self.arithmetic(*operator, a, b, right)
            }
            ExprKind::Call(name, arguments) => match (name.text.as_str(), arguments.as_slice()) {
                ("f", [state, time]) => self.evaluation(Term::Drift, Unit(1.0, -1.0), state, time),
                ("g", [state, time]) => {
                    self.stochastic = true;
                    self.evaluation(Term::Diffusion, Unit(1.0, -0.5), state, time)
                }
                ("sqrt", [operand]) => {
                    let base = self.term(operand)?;
                    self.arithmetic(Arithmetic::Power, base, constant(0.5), operand)
                }
                _ => self.fail(
                    &expr.location,
                    "a method can call only `f(x, t)`, `g(x, t)` and `sqrt`",
                ),
            },
            _ => self.fail(&expr.location, "a method has no conditions"),
        }
    }

    fn name(&mut self, name: &str, location: &Location) -> Option<Checked> {
        let (term, unit, per_variable) = match name {
            "x" => (Term::State, STATE, true),
            "t" => (Term::Time, TIME, false),
            "dt" => (Term::Dt, TIME, false),
            "dW" => (Term::Wiener, Unit(0.0, 0.5), true),
            _ => match self.lines.iter().find(|line| line.0 == name) {
                Some((_, value)) => return value.clone(),
                None => {
                    let known = "`x`, `t`, `dt`, `dW` and its earlier lines";
                    return self.fail(
                        location,
                        format!("unknown name `{name}`; a method can read {known}"),
                    );
                }
            },
        };
        self.stochastic |= term == Term::Wiener;
        Some(Checked {
            term,
            unit,
            per_variable,
        })
    }

    fn arithmetic(
        &mut self,
        operator: Arithmetic,
        a: Checked,
        b: Checked,
        right: &Expr,
    ) -> Option<Checked> {
        let unit = match (operator, &b.term) {
            (Arithmetic::Add | Arithmetic::Subtract, _) => {
                self.require(b.clone(), a.unit, right)?.unit
            }
            (Arithmetic::Multiply, _) => Unit(a.unit.0 + b.unit.0, a.unit.1 + b.unit.1),
            (Arithmetic::Divide, _) => Unit(a.unit.0 - b.unit.0, a.unit.1 - b.unit.1),
            (Arithmetic::Power, Term::Number(power)) => Unit(a.unit.0 * power, a.unit.1 * power),
            _ => {
                return self.fail(
                    &right.location,
                    "a method can use only `+`, `-`, `*`, `/`, and `**` with a number",
                );
            }
        };
        if let (Term::Number(a), Term::Number(b)) = (&a.term, &b.term) {
            return Some(constant(evaluate(operator, *a, *b)));
        }
        let term = Term::Arithmetic(operator, Box::new(a.term), Box::new(b.term));
        Some(Checked {
            term,
            unit,
            per_variable: a.per_variable || b.per_variable,
        })
    }

    /// `f(state, time)` or `g(state, time)`.
    fn evaluation(
        &mut self,
        call: fn(Box<Term>, Box<Term>) -> Term,
        unit: Unit,
        state: &Expr,
        time: &Expr,
    ) -> Option<Checked> {
        let x = self
            .term(state)
            .and_then(|value| self.require(value, STATE, state));
        let t = self
            .term(time)
            .and_then(|value| self.require(value, TIME, time))?;
        if t.per_variable {
            return self.fail(
                &time.location,
                "a time in a method cannot depend on `x` or `dW`",
            );
        }
        Some(Checked {
            term: call(Box::new(x?.term), Box::new(t.term)),
            unit,
            per_variable: true,
        })
    }
}

fn constant(value: f64) -> Checked {
    Checked {
        term: Term::Number(value),
        unit: NONE,
        per_variable: false,
    }
}
