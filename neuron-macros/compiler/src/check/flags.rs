//! The flags of an equation, and where each may stand.

use super::Checker;
use crate::suggest;
use crate::syntax::ast::{Equation, Form};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flag {
    Constant,
    Shared,
    Linked,
    ConstantOverDt,
    Summed,
    UnlessRefractory,
    EventDriven,
    ClockDriven,
}

const FLAGS: [(&str, Flag); 8] = [
    ("constant", Flag::Constant),
    ("shared", Flag::Shared),
    ("linked", Flag::Linked),
    ("constant over dt", Flag::ConstantOverDt),
    ("summed", Flag::Summed),
    ("unless refractory", Flag::UnlessRefractory),
    ("event-driven", Flag::EventDriven),
    ("clock-driven", Flag::ClockDriven),
];

const INCOMPATIBLE: [[Flag; 2]; 3] = [
    [Flag::EventDriven, Flag::ClockDriven],
    [Flag::Summed, Flag::Shared],
    [Flag::Summed, Flag::ConstantOverDt],
];

impl Flag {
    fn name(self) -> &'static str {
        FLAGS
            .iter()
            .find(|entry| entry.1 == self)
            .map_or("?", |entry| entry.0)
    }

    /// Whether it suits an equation, and what it is for.
    fn suits(self, form: &Form, synapse: bool) -> (bool, &'static str) {
        let variable = matches!(form, Form::Variable);
        let subexpression = matches!(form, Form::Subexpression(_));
        let changing = matches!(form, Form::Derivative(_) | Form::Map(_));
        match self {
            Self::Constant | Self::Linked => (variable, "variables without an equation"),
            Self::Shared => (
                !changing,
                "subexpressions and variables without an equation",
            ),
            Self::ConstantOverDt => (subexpression, "subexpressions"),
            Self::Summed => (
                subexpression && synapse,
                "a synapse's `x_post = ...` or `x_pre = ...`",
            ),
            Self::UnlessRefractory => (
                changing && !synapse,
                "a neuron's differential equations and maps",
            ),
            Self::ClockDriven => (
                changing && synapse,
                "a synapse's differential equations and maps",
            ),
            Self::EventDriven => (
                matches!(form, Form::Derivative(_)) && synapse,
                "a synapse's differential equations",
            ),
        }
    }
}

impl Checker<'_> {
    /// The flags that are right. A misspelt one is reported, and then taken for what was meant.
    pub(super) fn flags(&mut self, equation: &Equation) -> Vec<Flag> {
        let (mut flags, names) = (Vec::new(), FLAGS.map(|entry| entry.0));
        for word in &equation.flags {
            let meant = suggest::nearest(&word.text, names);
            let flag = FLAGS
                .iter()
                .find(|entry| Some(entry.0) == meant)
                .map(|entry| entry.1);
            let objection = flag.and_then(|flag| self.objection(flag, &equation.form, &flags));
            flags.extend(flag.filter(|flag| objection.is_none() && !flags.contains(flag)));
            if meant != Some(&word.text) {
                let hint = suggest::nearest_or_all(&word.text, &names);
                self.errors.error(
                    &word.location,
                    format!("unknown flag `{}`; {hint}", word.text),
                );
            } else if let Some(message) = objection {
                self.errors.error(&word.location, message);
            }
        }
        flags
    }

    fn objection(&self, flag: Flag, form: &Form, earlier: &[Flag]) -> Option<String> {
        let (suits, purpose) = flag.suits(form, self.is_synapse());
        if !suits {
            return Some(format!("the flag `{}` is only for {purpose}", flag.name()));
        }
        let clashes = |other: &&Flag| {
            INCOMPATIBLE
                .iter()
                .any(|p| *p == [flag, **other] || *p == [**other, flag])
        };
        let other = earlier.iter().find(clashes)?;
        Some(format!(
            "the flags `{}` and `{}` exclude each other",
            other.name(),
            flag.name()
        ))
    }
}
