//! One case's network, built through the public API by name from the case's file.

use neuron_runtime::by_name::{AnyGroup, AnyModel, AnyNetwork, AnyPopulation};
use neuron_runtime::units::Time;
use neuron_runtime::{Connect, Network, NeuronModel, SynapseModel};
use serde_json::Value as Json;

use crate::Result;
use crate::field::{Field, broadcast};
use crate::values::{set_delays, set_start_values, set_tables};

pub(crate) const SIDES: [&str; 2] = ["pre", "post"];

/// A network under construction.
pub struct Simulation<'a> {
    pub(crate) case: Field<'a>,
    net: Network<f64>,
    /// The sources, groups and sets of synapses, each with its name in the case.
    objects: Vec<(&'a str, AnyGroup)>,
}

impl<'a> Simulation<'a> {
    /// A network that has the spike sources of a case.
    pub(crate) fn new(case: &'a Json, threads: usize) -> Result<Self> {
        let case = Field::root(case);
        // Left to itself, the runtime would keep networks this small on one thread.
        let builder = Network::builder()
            .dt(case.get("dt").value()?)
            .seed(1)
            .threads(threads)
            .__oversubscribe(true);
        #[cfg(feature = "gpu")]
        let builder = builder.backend(neuron_cuda::Gpu::new(0)?);
        let mut simulation = Self {
            case,
            net: builder.build()?,
            objects: Vec::new(),
        };
        for spec in case.get("sources").items()? {
            simulation.add_source(spec)?;
        }
        Ok(simulation)
    }

    /// Adds an entry of `groups`, with its model from a macro.
    pub fn add_group(&mut self, position: usize, model: impl NeuronModel) -> Result<()> {
        let spec = self.case.get("groups").at(position);
        // `AnyModel::of` would compile the kernels for `f32` too.
        let neurons = self.net.add(model, spec.get("n").count()?)?;
        self.complete(spec, self.net.any_population(neurons)?.into())
    }

    /// Adds an entry of `synapses`, with its model from a macro, however that is bound.
    pub fn add_synapses(&mut self, position: usize, model: impl SynapseModel) -> Result<()> {
        let spec = self.case.get("synapses").at(position);
        let mut model = AnyModel::__of_synapse_in::<_, f64>(model);
        for side in SIDES {
            for (port, _) in spec.get("ports").get(side).entries()? {
                model = model.bind(&format!("{port}_{side}"), port)?;
            }
        }
        self.connect(spec, &model)
    }

    fn add_source(&mut self, spec: Field<'a>) -> Result<()> {
        let indices = spec.get("indices").list(Field::count)?;
        let times = spec.get("steps").list(|step| step.steps(self.dt()))?;
        let (count, spikes) = (spec.get("n").count()?, broadcast(&indices, &times)?);
        let source = self.net.by_name_mut().add_spike_source(count, spikes)?;
        self.complete(spec, source.into())
    }

    pub(crate) fn add(&mut self, spec: Field<'a>, model: &AnyModel) -> Result<()> {
        let neurons = self.net.by_name_mut().add(model, spec.get("n").count()?)?;
        self.complete(spec, neurons.into())
    }

    pub(crate) fn connect(&mut self, spec: Field<'a>, model: &AnyModel) -> Result<()> {
        let (pre, post) = (self.end(spec, "pre")?, self.end(spec, "post")?);
        let sources = spec.get("i").list(Field::count)?;
        let rule = Connect::pairs(broadcast(&sources, &spec.get("j").list(Field::count)?)?);
        let net = self.net.by_name_mut();
        let synapses = net.connect(pre, post, model, &rule)?;
        for (side, key) in SIDES.into_iter().zip(["delay", "post_delay"]) {
            if !spec.get(key).is_missing() {
                set_delays(net, synapses, spec, side, spec.get(key))?;
            }
        }
        self.complete(spec, synapses.into())
    }

    /// Gives a new object its name, its tables and its start values.
    fn complete(&mut self, spec: Field<'a>, object: AnyGroup) -> Result<()> {
        self.objects.push((spec.get("name").text()?, object));
        set_tables(self.net.by_name_mut(), object, spec)?;
        set_start_values(self.net.by_name_mut(), object, spec)
    }

    /// The neurons on one side of an entry of `synapses`.
    pub(crate) fn end(&self, spec: Field<'_>, side: &str) -> Result<AnyPopulation> {
        let neurons = self.neurons(spec.get(side).text()?)?;
        let key = format!("{side}_range");
        let range = spec.get(&key);
        if range.is_missing() {
            return Ok(neurons);
        }
        Ok(neurons.slice(range.at(0).count()?..range.at(1).count()?))
    }

    pub(crate) fn neurons(&self, name: &str) -> Result<AnyPopulation> {
        match self.object(name)? {
            AnyGroup::Neurons(neurons) => Ok(neurons),
            _ => Err(format!("{name:?} is no source or group").into()),
        }
    }

    pub(crate) fn object(&self, name: &str) -> Result<AnyGroup> {
        let found = self.objects.iter().find(|object| object.0 == name);
        let missing = || format!("there is no source, group or set of synapses named {name:?}");
        Ok(found.ok_or_else(missing)?.1)
    }

    pub(crate) fn net(&self) -> &AnyNetwork {
        self.net.by_name()
    }

    pub(crate) fn net_mut(&mut self) -> &mut AnyNetwork {
        self.net.by_name_mut()
    }

    pub(crate) fn dt(&self) -> Time {
        self.net.dt()
    }
}
