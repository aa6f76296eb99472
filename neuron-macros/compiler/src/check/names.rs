//! What a name stands for.
//!
//! Temporaries and arguments come first, then the model's own names, then those that every model
//! has, and last units and constants.

use neuron_contract::Side;

use super::inputs::Summary;
use super::typed::{Shape, Typed};
use super::unit::per_root_second;
use super::{Checker, Origin};
use crate::diagnostics::Location;
use crate::model::{ExprKind, Noise, Special};
use crate::syntax::ast::Word;
use crate::{suggest, units};

#[derive(Clone)]
pub(super) enum Meaning {
    Value(Typed),
    Table(usize),
    Function(usize),
    /// It is defined, but has an error that has been reported. Until its turn comes, so has every
    /// parameter, function and subexpression; only a cycle sees that.
    Faulty,
}

/// A temporary or an argument.
pub(super) struct Local {
    /// `None` after an error.
    pub value: Option<Typed>,
    pub read: bool,
}

pub(super) struct Signature {
    pub arguments: Vec<Shape>,
    pub result: Shape,
    /// How many sites of random draws each call needs.
    pub sites: u32,
    pub inputs: Summary,
}

pub(super) const SPECIALS: [(&str, Special, Shape); 17] = [
    ("t", Special::Time, Shape::TIME),
    ("dt", Special::Dt, Shape::TIME),
    ("t_in_timesteps", Special::Step, Shape::INTEGER),
    ("i", Special::I, Shape::INTEGER),
    ("j", Special::J, Shape::INTEGER),
    ("N", Special::Size, Shape::INTEGER),
    ("N_pre", Special::PreSize, Shape::INTEGER),
    ("N_post", Special::PostSize, Shape::INTEGER),
    ("N_incoming", Special::Incoming, Shape::INTEGER),
    ("N_outgoing", Special::Outgoing, Shape::INTEGER),
    (
        "multisynaptic_index",
        Special::Multisynaptic,
        Shape::INTEGER,
    ),
    ("substeps", Special::Substeps, Shape::INTEGER),
    ("failed_substeps", Special::FailedSubsteps, Shape::INTEGER),
    ("delay", Special::Delay, Shape::TIME),
    ("lastspike", Special::LastSpike, Shape::TIME),
    ("not_refractory", Special::NotRefractory, Shape::BOOLEAN),
    ("lastupdate", Special::LastUpdate, Shape::TIME),
];

pub(super) fn is_noise(name: &str) -> bool {
    name == "xi" || name.starts_with("xi_")
}

pub(super) fn suffixed(name: &str, side: Side) -> String {
    format!("{name}_{}", side.name())
}

impl Checker<'_> {
    pub(super) fn special(&self, name: &str) -> Option<(Special, Shape)> {
        let &(_, special, shape) = SPECIALS.iter().find(|entry| entry.0 == name)?;
        let refractory = self.ast.refractory.is_some();
        let available = match special {
            Special::J | Special::PreSize | Special::PostSize => self.is_synapse(),
            Special::Incoming
            | Special::Outgoing
            | Special::LastUpdate
            | Special::Multisynaptic => self.is_synapse() && self.origin != Origin::Expression,
            Special::Substeps | Special::FailedSubsteps => !self.is_synapse() && self.adapts_step(),
            Special::Delay => {
                let ast = self.ast;
                ast.on_pre.is_some() || ast.on_post.is_some() || !ast.pathways.is_empty()
            }
            Special::LastSpike => refractory || self.ast.threshold.is_some(),
            Special::NotRefractory => refractory,
            _ => true,
        };
        available.then_some((special, shape))
    }

    /// Whether the model may not define `name`. As in Brian2, it may have its own `lastspike` or
    /// `lastupdate` as long as the simulator does not need them.
    pub(super) fn is_reserved(&self, name: &str) -> bool {
        match self.special(name) {
            Some((Special::LastSpike, _)) => self.ast.refractory.is_some(),
            Some((Special::LastUpdate, _)) => {
                let mut flags = self
                    .ast
                    .equations
                    .iter()
                    .flat_map(|equation| &equation.flags);
                flags.any(|flag| flag.text == "event-driven")
            }
            Some((Special::Multisynaptic | Special::Delay, _)) => false,
            Some((Special::Substeps | Special::FailedSubsteps, _)) => false,
            Some(_) => true,
            None => is_noise(name) || matches!(name, "True" | "False"),
        }
    }

    /// Takes a name for a definition, or reports why it cannot be had.
    pub(super) fn claim(&mut self, name: &Word) -> Option<()> {
        let text = &name.text;
        if self.is_reserved(text) {
            return self.fail(
                &name.location,
                format!("`{text}` has a built-in meaning; choose another name"),
            );
        }
        if self.names.contains_key(text) {
            let is_entry =
                self.is_synapse() && self.names.contains_key(&suffixed(text, Side::Post));
            let hint = if is_entry {
                "; it also names an entry of `post:`"
            } else {
                ""
            };
            return self.fail(&name.location, format!("`{text}` is defined twice{hint}"));
        }
        self.names.insert(text.clone(), Meaning::Faulty);
        Some(())
    }

    /// Gives a claimed name its meaning, or notes that its unit is unknown.
    pub(super) fn bind(&mut self, name: &str, meaning: Option<Meaning>) {
        match meaning {
            Some(meaning) => _ = self.names.insert(name.to_owned(), meaning),
            None => _ = self.untyped.insert(name.to_owned()),
        }
    }

    pub(super) fn read(&mut self, name: &str, location: &Location) -> Option<Typed> {
        if let Some(local) = self.locals.get_mut(name) {
            local.read = true;
            return Some(local.value.clone()?.at(location));
        }
        let message = match self.names.get(name) {
            Some(Meaning::Value(value)) => return Some(value.clone().at(location)),
            Some(Meaning::Faulty) => return None,
            Some(Meaning::Table(_)) => {
                format!("`{name}` is a table; read it at a time, as in `{name}(t)`")
            }
            Some(Meaning::Function(_)) => {
                format!("`{name}` is a function, and needs its arguments")
            }
            None => return self.read_builtin(name, location),
        };
        self.fail(location, message)
    }

    fn read_builtin(&mut self, name: &str, location: &Location) -> Option<Typed> {
        if let Some((special, shape)) = self.special(name) {
            return Some(shape.of(ExprKind::Special(special), location));
        }
        match name {
            "True" | "true" => Some(Shape::BOOLEAN.number(1.0, location)),
            "False" | "false" => Some(Shape::BOOLEAN.number(0.0, location)),
            _ if is_noise(name) => Some(self.noise(name, location)),
            _ => match units::lookup(name).or_else(|| units::constant(name)) {
                Some(unit) => Some(Shape::real(unit.dimension).number(unit.scale, location)),
                None => self.unknown(name, location),
            },
        }
    }

    fn noise(&mut self, name: &str, location: &Location) -> Typed {
        let known = self
            .model
            .noises
            .iter()
            .position(|noise| noise.name == name);
        let index = known.unwrap_or(self.model.noises.len());
        if known.is_none() {
            let site = self.take_sites(1);
            self.model.noises.push(Noise {
                name: name.to_owned(),
                site,
            });
        }
        Shape::real(per_root_second()).of(ExprKind::Noise(index), location)
    }

    pub(super) fn unknown<T>(&mut self, name: &str, location: &Location) -> Option<T> {
        if self.ast.doubtful.contains(name) || self.errors.is_full() {
            return None;
        }
        let hint = self.hint(name, "`equations:` or `parameters:`");
        let message = format!("unknown name `{name}`; {hint}");
        self.fail(location, message)
    }

    /// What to do about a name that means nothing, and that could be defined in `fields`.
    pub(super) fn hint(&self, name: &str, fields: &str) -> String {
        let synapse = self.is_synapse();
        let pre = suffixed(name, Side::Pre);
        let hint = match name {
            _ if synapse && self.names.contains_key(&pre) => {
                return format!("did you mean `{pre}`?");
            }
            _ if self.origin == Origin::Expression => return self.hint_outside_models(name),
            "delay" if synapse => "it exists only with `on_pre:` or another pathway",
            "substeps" | "failed_substeps" if !synapse => "it exists only with `method: rkf45`",
            "not_refractory" if !synapse => "it exists only with `refractory:`",
            "lastspike" if !synapse => "it exists only with `threshold:` or `refractory:`",
            _ if super::calls::builtin_names().any(|builtin| builtin == name) => {
                "the function of this name needs brackets and its arguments"
            }
            _ if synapse && name.ends_with("_pre") => "declare the source's variables in `pre:`",
            _ if synapse && name.ends_with("_post") => "declare the target's variables in `post:`",
            _ => return self.general_hint(name, fields),
        };
        hint.to_owned()
    }

    fn hint_outside_models(&self, name: &str) -> String {
        match self.nearest_name(name) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => "no variable, parameter, unit or function of that name is in reach".to_owned(),
        }
    }

    /// A guess never stands alone, since pasted equations lack names more often than misspell them.
    fn general_hint(&self, name: &str, fields: &str) -> String {
        let mut remedy = format!("define it in {fields}");
        if self.is_synapse() {
            remedy += ", or declare it in `post:` if it is the target's variable";
        }
        match self.nearest_name(name) {
            Some(meant) => format!("did you mean `{meant}`? If not, {remedy}"),
            None => remedy,
        }
    }

    fn nearest_name(&self, name: &str) -> Option<&str> {
        let mut own: Vec<&str> = self
            .locals
            .keys()
            .chain(self.names.keys())
            .map(String::as_str)
            .collect();
        own.sort_unstable();
        own.extend(
            SPECIALS
                .iter()
                .map(|entry| entry.0)
                .filter(|name| self.special(name).is_some()),
        );
        // No unit has an underscore, so `g_ampa` is no slip for `Gamp`.
        let unit_names = units::names().filter(|_| !name.contains('_'));
        for known in units::constant_names().chain(unit_names) {
            own.push(known);
        }
        suggest::nearest(name, own)
    }
}
