//! One case's network, built through the public API from the numbers in the case's file.

use neuron_runtime::units::{Time, Value};
use neuron_runtime::{
    Connect, Group, Monitor, Network, NeuronModel, Pathway, Population, Projection, Readable,
    Sampling, SpikeMonitor, SpikeSource, StateMonitor, SynapseModel, Table, TableName,
};
use serde_json::{Value as Json, json};

use crate::Result;
use crate::field::{Field, broadcast};
use crate::initial::Initial;

/// A population or projection, with its part of the case.
#[derive(Clone, Copy, Debug)]
pub struct Object<'a, H> {
    handle: H,
    spec: Field<'a>,
}

/// A network under construction, and the monitors that make up its result.
pub struct Simulation<'a> {
    case: Field<'a>,
    dt: Time,
    net: Network<f64>,
    spikes: Vec<(&'a str, Monitor<SpikeMonitor>)>,
    states: Vec<(&'a str, &'a str, Monitor<StateMonitor>)>,
}

impl<'a> Simulation<'a> {
    pub(crate) fn new(case: &'a Json, threads: usize) -> Result<Self> {
        let case = Field::root(case);
        let dt = case.get("dt").value()?;
        // Left to itself, the runtime would keep networks this small on one thread.
        let builder = Network::builder()
            .dt(dt)
            .seed(1)
            .threads(threads)
            .__oversubscribe(true);
        #[cfg(feature = "gpu")]
        let builder = builder.backend(neuron_cuda::Gpu::new(0)?);
        let net = builder.build()?;
        Ok(Self {
            case,
            dt,
            net,
            spikes: Vec::new(),
            states: Vec::new(),
        })
    }

    /// Adds an entry of `sources`.
    pub fn source(&mut self, position: usize) -> Result<Object<'a, Population<SpikeSource>>> {
        let spec = self.case.get("sources").at(position);
        let indices = spec.get("indices").list(Field::count)?;
        let times = spec.get("steps").list(|step| step.steps(self.dt))?;
        let handle = self
            .net
            .add_spike_source(spec.get("n").count()?, broadcast(&indices, &times)?)?;
        Ok(Object { handle, spec })
    }

    /// Adds an entry of `groups`.
    pub fn group<M: NeuronModel>(
        &mut self,
        position: usize,
        model: M,
    ) -> Result<Object<'a, Population<M>>> {
        let spec = self.case.get("groups").at(position);
        let handle = self.net.add(model, spec.get("n").count()?)?;
        Ok(Object { handle, spec })
    }

    /// Adds an entry of `synapses`.
    pub fn connect<S: SynapseModel>(
        &mut self,
        position: usize,
        pre: Object<'a, Population<S::Pre>>,
        post: Object<'a, Population<S::Post>>,
        model: S,
    ) -> Result<Object<'a, Projection<S>>> {
        let spec = self.case.get("synapses").at(position);
        let pre = within(pre.handle, spec.get("pre_range"))?;
        let post = within(post.handle, spec.get("post_range"))?;
        let handle = self
            .net
            .connect(pre, post, model, &Connect::pairs(pairs(spec)?))?;
        Ok(Object { handle, spec })
    }

    /// Gives a pathway the delays under `key`.
    pub fn set_delay<S: SynapseModel>(
        &mut self,
        synapses: Object<'a, Projection<S>>,
        key: &'a str,
        pathway: Pathway<S>,
    ) -> Result<()> {
        let delays = synapses.spec.get(key).list(Field::value)?;
        pathway.set(&mut self.net, synapses.handle, delays)
    }

    /// Gives a table its entry of `tables`, whose unit is `scale` times the SI one.
    pub fn set_table<H: Group, T: Value>(
        &mut self,
        object: Object<'a, H>,
        key: &'a str,
        name: TableName<H::Model, T>,
        scale: f64,
    ) -> Result<()> {
        let spec = object.spec.get("tables").get(key);
        let (dt, values) = (spec.get("dt").value()?, spec.get("values"));
        let scaled = |field: Field<'_>| Ok(T::from_si(field.value::<f64>()? * scale));
        let table = if values.at(0).is_list() {
            Table::by_neuron(dt, values.list(|row| row.list(scaled))?)
        } else {
            Table::new(dt, values.list(scaled)?)
        };
        Ok(self.net.set_table(object.handle, name, table)?)
    }

    /// Gives a variable its entry of `initial`.
    pub fn set_initial<H: Group, T: Value>(
        &mut self,
        object: Object<'a, H>,
        key: &'a str,
        variable: impl Initial<H, T>,
    ) -> Result<()> {
        let values = object.spec.get("initial").get(key).list(Field::value)?;
        variable.set(&mut self.net, object.handle, values)
    }

    /// Records the spikes of a source or group.
    pub fn record_spikes<M: NeuronModel>(
        &mut self,
        neurons: Object<'a, Population<M>>,
    ) -> Result<()> {
        let monitor = self.net.record_spikes(neurons.handle)?;
        self.spikes
            .push((neurons.spec.get("name").text()?, monitor));
        Ok(())
    }

    /// Records a variable or subexpression under `key`.
    pub fn record_state<H: Group, T: Value>(
        &mut self,
        object: Object<'a, H>,
        key: &'a str,
        variable: impl Readable<H::Model, T>,
    ) -> Result<()> {
        let monitor = self
            .net
            .record_state(object.handle, variable, self.sampling()?)?;
        self.states
            .push((object.spec.get("name").text()?, key, monitor));
        Ok(())
    }

    /// Records, for each synapse, a value of its neuron on the side `"pre"` or `"post"`.
    pub fn record_port<S, M: NeuronModel, T: Value>(
        &mut self,
        synapses: Object<'a, Projection<S>>,
        key: &'a str,
        (side, neurons): (&str, Object<'a, Population<M>>),
        variable: impl Readable<M, T>,
    ) -> Result<()> {
        let (range, end): (_, fn(_) -> _) = match side {
            "pre" => ("pre_range", |(i, _)| i),
            _ => ("post_range", |(_, j)| j),
        };
        let neurons = within(neurons.handle, synapses.spec.get(range))?;
        let sampling = self
            .sampling()?
            .of(pairs(synapses.spec)?.into_iter().map(end));
        let monitor = self.net.record_state(neurons, variable, sampling)?;
        self.states
            .push((synapses.spec.get("name").text()?, key, monitor));
        Ok(())
    }

    fn sampling(&self) -> Result<Sampling> {
        Ok(Sampling::every(
            self.case.get("record").get("every").steps(self.dt)?,
        ))
    }

    pub(crate) fn run(&mut self) -> Result<()> {
        let duration = self.case.get("steps").steps(self.dt)?;
        Ok(self.net.run(duration)?)
    }

    pub(crate) fn result(&self) -> Json {
        let mut result = json!({ "spikes": {}, "states": {} });
        for &(name, monitor) in &self.spikes {
            let spikes = &self.net[monitor];
            result["spikes"][name] = json!({ "i": spikes.neurons(), "step": spikes.steps() });
        }
        for &(name, variable, monitor) in &self.states {
            result["states"][name][variable] = self.net[monitor].samples().collect();
        }
        result
    }
}

fn within<M: NeuronModel>(neurons: Population<M>, range: Field) -> Result<Population<M>> {
    if range.is_missing() {
        return Ok(neurons);
    }
    Ok(neurons.slice(range.at(0).count()?..range.at(1).count()?))
}

fn pairs(synapses: Field) -> Result<Vec<(usize, usize)>> {
    let sources = synapses.get("i").list(Field::count)?;
    let targets = synapses.get("j").list(Field::count)?;
    broadcast(&sources, &targets)
}
