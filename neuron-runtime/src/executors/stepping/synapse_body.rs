//! What a synapse does in each part of a step, wherever its model and its neurons' come from.

use neuron_contract::{Access, Binding, KernelId, Side};
use neuron_lanes::random::derive_key;

use super::body::Body;
use super::circuit::Circuit;
use super::neuron_body::NeuronBody;
use super::ports::{Ends, SynapsePlaces, check_ports, load_port};
use super::source::{Name, Source};
use crate::error::Result;
use crate::model::bindings::port_slots;
use crate::model::narrow_frame::{Member, NarrowCall};
use crate::schedule::Phase;
use crate::units::Time;

/// The state of a synapse. What its ports are bound to comes with its neurons, in [`Ends`].
#[derive(Clone)]
pub(super) struct SynapseBody<S: Source> {
    pub(super) body: Body<S>,
}

impl<S: Source> SynapseBody<S> {
    pub(super) fn new(
        source: S,
        parameters: &[Option<f64>],
        bindings: &[impl Name],
        pre: &NeuronBody<impl Source>,
        post: &NeuronBody<impl Source>,
        seed: Option<u64>,
    ) -> Result<Self> {
        let plain: Vec<_> = bindings.iter().map(Name::binding).collect();
        check_ports(source.spec(), &plain, [pre.body.spec(), post.body.spec()])?;
        // The key of the first projection of a network.
        let key = seed.map(|seed| derive_key(derive_key(seed, 1), 0));
        let initial = |body: &mut Body<S>, kernel: Option<KernelId>| {
            // The kernel only reads the neurons, but every kernel is lent them to write.
            if kernel.is_some() {
                let (pre, post) = (&mut pre.clone(), &mut post.clone());
                run(
                    body,
                    kernel,
                    &mut Ends {
                        bindings,
                        pre,
                        post,
                    },
                );
            }
        };
        let body = Body::new(source, parameters, key, post.body.clock, initial)?;
        Ok(Self { body })
    }

    /// Reads a variable, or works out a subexpression, which may read the neurons.
    pub(super) fn read(
        &self,
        name: &impl Name,
        bindings: &[impl Name],
        pre: &NeuronBody<impl Source>,
        post: &NeuronBody<impl Source>,
    ) -> f64 {
        self.body.read_with(name, &|place| {
            load_port(self.body.spec(), bindings, &pre.body, &post.body, place)
                .unwrap_or_else(|| self.body.load(place))
        })
    }

    /// Takes one step together with its two neurons.
    #[inline(always)]
    pub(super) fn step(
        &mut self,
        ends: &mut Ends<'_, impl Source, impl Source, impl Name>,
        dt: Time,
    ) -> Result<()> {
        Circuit::step(
            dt,
            #[inline(always)]
            |circuit| circuit.visit_synapse(self, ends),
        )
    }

    /// Takes steps together with its two neurons, and counts the spikes of each.
    #[inline(never)]
    pub(super) fn steps(
        &mut self,
        mut ends: Ends<'_, impl Source, impl Source, impl Name>,
        dt: Time,
        count: u64,
    ) -> Result<[u64; 2]> {
        let mut spikes = [0; 2];
        for _ in 0..count {
            self.step(&mut ends, dt)?;
            spikes[0] += u64::from(ends.pre.spiked());
            spikes[1] += u64::from(ends.post.spiked());
        }
        Ok(spikes)
    }

    #[inline(always)]
    pub(super) fn run_phase(
        &mut self,
        phase: Phase,
        ends: &mut Ends<'_, impl Source, impl Source, impl Name>,
    ) {
        let body = &mut self.body;
        match phase {
            Phase::SynapsesHold => {
                body.run_statements(|spec| &spec.hold, |body, kernel| run(body, kernel, ends))
            }
            Phase::SynapsesRegular => body.run_regular(|body, kernel| run(body, kernel, ends)),
            Phase::SumsStart => self.announce_terms(ends),
            Phase::Sums => {
                for turn in 0..body.spec().sums.len() {
                    run(body, Some(body.spec().sums[turn]), ends);
                }
            }
            Phase::SynapseEquations => body.integrate(
                #[inline(always)]
                |body, kernel| run(body, kernel, ends),
            ),
            Phase::OnPre => self.deliver(Side::Pre, ends),
            Phase::OnPost => self.deliver(Side::Post, ends),
            Phase::Flush => body.flush_if_due(),
            Phase::NeuronsHold
            | Phase::NeuronsRegular
            | Phase::Samples
            | Phase::EventSamples
            | Phase::NeuronEquations
            | Phase::Thresholds
            | Phase::Drives
            | Phase::Resets
            | Phase::EventStatements => {}
        }
    }

    /// Tells each variable that it sums into to expect a term.
    #[inline(always)]
    fn announce_terms(&self, ends: &mut Ends<'_, impl Source, impl Source, impl Name>) {
        let spec = self.body.spec();
        for &kernel in spec.sums {
            for (port, slot) in port_slots(spec.kernels[kernel]) {
                if let (Access::Add, Binding::Column(column)) =
                    (slot.access, ends.bindings[port].binding())
                {
                    match spec.ports[port].side {
                        Side::Pre => ends.pre.expect_term(column),
                        Side::Post => ends.post.expect_term(column),
                    }
                }
            }
        }
    }

    /// Runs the pathways of one side whose events have happened.
    #[inline(always)]
    fn deliver(&mut self, side: Side, ends: &mut Ends<'_, impl Source, impl Source, impl Name>) {
        for index in 0..self.body.spec().pathways.len() {
            let pathway = &self.body.spec().pathways[index];
            let kernel = pathway.kernel;
            let is_triggered = pathway.side == side
                && match side {
                    Side::Pre => ends.pre.had(pathway.event),
                    Side::Post => ends.post.had(pathway.event),
                };
            if is_triggered {
                run(&mut self.body, Some(kernel), ends);
            }
        }
    }
}

/// Runs a kernel of a synapse, if there is one.
#[inline(always)]
fn run(
    body: &mut Body<impl Source>,
    kernel: Option<KernelId>,
    ends: &mut Ends<'_, impl Source, impl Source, impl Name>,
) {
    let Some(kernel) = kernel else { return };
    let (source, call) = body.prepare(kernel);
    let [
        Member {
            places: own,
            uniforms,
        },
    ] = call.members;
    let places = SynapsePlaces {
        source,
        own,
        ends: ends.reborrow(),
        is_summed: source.spec().is_sum(kernel),
    };
    let call = NarrowCall {
        isa: call.isa,
        step: call.step,
        key: call.key,
        members: [Member { places, uniforms }],
    };
    source.run_synapse(kernel, call);
}
