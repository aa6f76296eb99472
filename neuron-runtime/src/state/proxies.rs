//! What the columns of proxies stand for.

use neuron_contract::{Binding, Place, Role};

use super::State;
use crate::error::{Result, ensure};

impl State {
    /// The projection and its value that a population's column stands for, if that is a proxy.
    pub(crate) fn behind(&self, (population, column): (usize, usize)) -> Option<(usize, Binding)> {
        let projection = self.populations[population].proxy_for?;
        let (_, binding) = (self.projections[projection].instance.spec().names()).nth(column)?;
        Some((projection, binding))
    }

    pub(crate) fn proxy_of(&self, projection: usize) -> Option<usize> {
        (self.populations.iter()).position(|it| it.proxy_for == Some(projection))
    }

    /// Whether a value of a population is worked out from any linked variable.
    pub(crate) fn depends_on_link(&self, population: usize, binding: Binding) -> bool {
        let neurons = &self.populations[population];
        let columns = neurons.instance.spec().columns_behind(binding);
        columns.into_iter().any(|column| {
            let Some((projection, binding)) = self.behind((population, column)) else {
                return neurons.instance.spec().columns[column].role == Role::Linked;
            };
            let synapses = &self.projections[projection];
            let spec = synapses.instance.spec();
            spec.slots_behind(binding)
                .iter()
                .any(|slot| match slot.place {
                    Place::Own(column) => spec.columns[column].role == Role::Linked,
                    Place::Port(port) => self.depends_on_link(
                        synapses.end(spec.ports[port].side).population,
                        synapses.bindings[port],
                    ),
                    _ => false,
                })
        })
    }

    /// Refuses a value of a population that another model cannot read, or if need be write.
    pub(crate) fn check_reach(
        &self,
        population: usize,
        binding: Binding,
        writes: bool,
    ) -> Result<()> {
        let behind = match binding {
            Binding::Column(column) => self.behind((population, column)),
            _ => None,
        };
        let (instance, binding) = match behind {
            Some((projection, binding)) => (&self.projections[projection].instance, binding),
            None => (&self.populations[population].instance, binding),
        };
        let spec = instance.spec();
        ensure!(
            !writes
                || matches!(binding, Binding::Column(it) if spec.columns[it].role == Role::Variable),
            "nothing can write to `{}` of {}, which is a constant, a subexpression, shared or linked",
            spec.describe(binding).0,
            instance.name
        );
        instance.check_code(binding)
    }
}
