//! Evaluates expressions such as `"El + 10*mV*rand()"` against neurons or synapses.

use std::borrow::Cow;

use super::values::{DELAY, PROBABILITY};
use super::{AnyGroup, AnyNetwork, AnyValues};
use crate::error::Result;
use crate::state::Synapses;
use crate::units::{Time, Value};
use crate::values::{List, Source};
use crate::wiring::{Connect, Rule};

#[cfg(feature = "text")]
mod compile;

/// What an expression gives values for.
#[derive(Clone, Copy)]
#[cfg_attr(
    not(feature = "text"),
    expect(dead_code, reason = "only text reads it")
)]
pub(super) enum Subject<'a> {
    Group(AnyGroup),
    /// The synapses that a rule is about to give this projection, which have no variables yet.
    NewSynapses(&'a Synapses),
}

impl AnyNetwork {
    /// The values of `what`, which has this unit, with any expression made into code or a list.
    #[cfg_attr(
        not(feature = "text"),
        expect(unused_variables, reason = "only text uses them")
    )]
    pub(super) fn resolve<'a>(
        &self,
        source: Source<'a>,
        subject: Subject<'_>,
        what: &str,
        unit: [f64; 7],
    ) -> Result<Source<'a>> {
        match source {
            #[cfg(feature = "text")]
            Source::Text(text) => self.compile_expression(&text, subject, what, unit),
            Source::Refused(error) => Err(error),
            source => Ok(source),
        }
    }

    /// The same for the members of a group, which may be a selection.
    pub(super) fn resolve_for<'a>(
        &self,
        group: AnyGroup,
        values: AnyValues<'a>,
        what: &str,
        unit: [f64; 7],
    ) -> Result<Source<'a>> {
        let (source, subject) = (values.into_source(what, unit), self.parent(group)?);
        let is_text = matches!(source, Source::Text(_));
        Ok(
            match self.resolve(source, Subject::Group(subject), what, unit)? {
                Source::List(List { values, drew }) if is_text => {
                    let values = self.subset(group)?.1.pick(values)?;
                    Source::List(List { values, drew })
                }
                source => source,
            },
        )
    }

    /// A rule for these synapses, with its expressions made into code.
    pub(super) fn resolve_rule<'r, 'a>(
        &self,
        rule: &'r Connect<'a>,
        synapses: &Synapses,
    ) -> Result<Cow<'r, Connect<'a>>> {
        let (mut resolved, subject) = (Cow::Borrowed(rule), Subject::NewSynapses(synapses));
        if let Rule::Chance(text @ Source::Text(_)) = &rule.rule {
            resolved.to_mut().rule =
                Rule::Chance(self.resolve(text.clone(), subject, PROBABILITY, [0.0; 7])?);
        }
        if let Some(text @ Source::Text(_)) = &rule.delay {
            resolved.to_mut().delay =
                Some(self.resolve(text.clone(), subject, DELAY, Time::EXPONENTS)?);
        }
        Ok(resolved)
    }
}
