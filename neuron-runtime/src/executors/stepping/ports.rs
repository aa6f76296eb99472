//! How a synapse reaches the variables of its two neurons.

use neuron_contract::{Access, Binding, ModelSpec, Place, Role, Side, Slot};

use super::body::Body;
use super::kernels::Own;
use super::neuron_body::NeuronBody;
use super::source::{Name, Source};
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::model::bindings::{changed_reads, check_writes, find_trigger, port_slots};
use crate::model::narrow_frame::Places;

/// The two neurons of a synapse, and what each of its ports is bound to in them.
pub(super) struct Ends<'a, A: Source, B: Source, N> {
    pub(super) bindings: &'a [N],
    pub(super) pre: &'a mut NeuronBody<A>,
    pub(super) post: &'a mut NeuronBody<B>,
}

impl<A: Source, B: Source, N> Ends<'_, A, B, N> {
    #[inline(always)]
    pub(super) fn reborrow(&mut self) -> Ends<'_, A, B, N> {
        Ends {
            bindings: self.bindings,
            pre: self.pre,
            post: self.post,
        }
    }
}

/// All that a synapse's kernel works on.
pub(super) struct SynapsePlaces<'a, S, A: Source, B: Source, N> {
    pub(super) source: &'a S,
    pub(super) own: Own<'a>,
    pub(super) ends: Ends<'a, A, B, N>,
    /// Whether the kernel gives the terms of summed variables.
    pub(super) is_summed: bool,
}

impl<S: Source, A: Source, B: Source, N: Name> Places for SynapsePlaces<'_, S, A, B, N> {
    #[inline(always)]
    fn load(&self, place: Place) -> f64 {
        let (pre, post) = (&self.ends.pre.body, &self.ends.post.body);
        match load_port(self.source.spec(), self.ends.bindings, pre, post, place) {
            Some(value) => value,
            None => self.own.load(place),
        }
    }

    #[inline(always)]
    fn store(&mut self, slot: &Slot, value: f64) {
        let Place::Port(port) = slot.place else {
            return self.own.store(slot, value);
        };
        // A port that is written is always bound to a column.
        let Binding::Column(column) = self.ends.bindings[port].binding() else {
            return;
        };
        match self.source.spec().ports[port].side {
            Side::Pre if self.is_summed => self.ends.pre.add_term(column, value),
            Side::Post if self.is_summed => self.ends.post.add_term(column, value),
            Side::Pre => write(&mut self.ends.pre.body, column, slot.access, value),
            Side::Post => write(&mut self.ends.post.body, column, slot.access, value),
        }
    }
}

/// The value of a synapse's place, if it is one of the neurons'.
#[inline(always)]
pub(super) fn load_port(
    synapse: &ModelSpec<'_>,
    bindings: &[impl Name],
    pre: &Body<impl Source>,
    post: &Body<impl Source>,
    place: Place,
) -> Option<f64> {
    let (Place::Port(port) | Place::PortOpen(port)) = place else {
        return None;
    };
    let name = &bindings[port];
    Some(match (place, synapse.ports[port].side) {
        (Place::Port(_), Side::Pre) => pre.read(name),
        (Place::Port(_), Side::Post) => post.read(name),
        (_, Side::Pre) => is_open(pre, name.binding()).into(),
        (_, Side::Post) => is_open(post, name.binding()).into(),
    })
}

/// Whether a write takes effect, which it may not while the neuron is refractory.
#[inline(always)]
fn is_open(neuron: &Body<impl Source>, binding: Binding) -> bool {
    match (binding, neuron.layout().not_refractory) {
        (Binding::Column(column), Some(not_refractory)) => {
            !neuron.spec().columns[column].frozen_when_refractory
                || neuron.columns()[not_refractory] != 0.0
        }
        _ => true,
    }
}

#[inline(always)]
fn write(neuron: &mut Body<impl Source>, column: usize, access: Access, value: f64) {
    if is_open(neuron, Binding::Column(column)) {
        let value = match access {
            Access::Add => neuron.columns()[column] + value,
            _ => value,
        };
        neuron.columns_mut()[column] = neuron.rounded(column, value);
    }
}

/// Refuses a synapse that could not do to its neurons what its statements say.
pub(super) fn check_ports(
    synapse: &ModelSpec<'_>,
    bindings: &[Binding],
    [pre, post]: [&ModelSpec<'_>; 2],
) -> Result<()> {
    let neuron = |side| if side == Side::Pre { pre } else { post };
    for pathway in synapse.pathways {
        let neuron = neuron(pathway.side);
        find_trigger(synapse, pathway, neuron, neuron.name)?;
    }
    let variables =
        |port: usize| variables_behind(neuron(synapse.ports[port].side), bindings[port]);
    check_writes(synapse, |side| neuron(side).name, variables)?;
    for kernel in synapse.kernels {
        if let Some((read, written)) = changed_reads(synapse, kernel, variables).first() {
            let (read, written) = (synapse.ports[*read].name, synapse.ports[written[0]].name);
            let message = format!(
                "{} cannot be stepped by hand: it writes to `{written}` and then uses `{read}`, which as they are bound depend on the same variable; read into a temporary first, or use a Network",
                synapse.name
            );
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
    }
    let initial = synapse.initial.kernel.map(|kernel| synapse.kernels[kernel]);
    ensure!(
        initial.into_iter().flat_map(port_slots).all(|(_, slot)| slot.access == Access::Read),
        Unsupported: "the start values of {} write to a neuron, which a synapse that is stepped by hand cannot do",
        synapse.name
    );
    Ok(())
}

/// The columns that a neuron's value is read from, without the constant ones.
fn variables_behind(neuron: &ModelSpec<'_>, binding: Binding) -> Vec<usize> {
    let mut columns = neuron.columns_behind(binding);
    columns.retain(|&it| !matches!(neuron.columns[it].role, Role::Constant | Role::Derived));
    columns
}
