//! The whole API again, with names, units and kinds that are checked while the program runs.
//!
//! This is the way in for models that are made from text, and for other languages. The typed
//! [`Network`](crate::Network) is a thin layer over it, so both give the same bits and can be mixed.
//!
//! ```
//! use neuron_runtime::{by_name::AnyModel, prelude::*, units::*};
//!
//! neuron_model! { struct Leak { equations: { dv/dt = -v/(10*ms) : volt; }, } }
//!
//! let mut net = Network::<f64>::builder().build()?.into_any();
//! let cells = net.add(&AnyModel::of(Leak::default()), 3)?;
//! net.set(cells, "v", 1.0 * volt)?;
//! net.run(10.0 * ms)?;
//! assert!((net.read(cells, "v")?[0] - (-1.0_f64).exp()).abs() < 1e-12);
//!
//! let error = net.set(cells, "v", 1.0).unwrap_err();
//! assert_eq!(error.to_string(), "`v` of Leak #0 is in volt, but is given a value without a unit");
//! # Ok::<(), neuron_runtime::Error>(())
//! ```
//!
//! Every call here gives the errors of its typed twin. It also refuses a name that the model lacks,
//! a value in another unit, and a variable of the wrong kind.
//!
//! With the feature `text`, `ModelText` makes a model from strings, and any [`AnyValues`] can be an
//! expression such as `"El + 10*mV*rand()"`.

mod access;
pub(crate) mod checkpoint;
mod declaration;
pub(crate) mod experiments;
mod expression;
#[cfg(feature = "io")]
mod files;
pub(crate) mod input;
mod links;
#[cfg(feature = "text")]
mod model_text;
mod neurons;
pub(crate) mod options;
mod pacer;
mod progress;
mod record;
mod run;
mod synapses;
pub(crate) mod timing;
mod values;

use std::fmt;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

pub(crate) use self::checkpoint::Checkpoint;
pub use self::declaration::{Declaration, NameRole, ValueType};
use self::experiments::Selections;
pub use self::input::AnyPoissonDrive;
pub(crate) use self::input::PoissonDrive;
#[cfg(feature = "text")]
pub use self::model_text::ModelText;
pub use self::options::AnyRunOptions;
pub(crate) use self::options::{Options, RunReport};
pub(crate) use self::run::{HasNetwork, run_with};
pub use self::values::{AnySlice, AnyTable, AnyValues};
use crate::error::{Result, ensure};
use crate::handle::Id;
pub use crate::handle::{AnyDrive, AnyGroup, AnyHandle, AnyPopulation, AnyProjection};
pub use crate::matrix::AnyMatrix;
pub use crate::model::{AnyModel, AnyValue};
use crate::model::{Definition, Instance};
pub use crate::simulation::Kernels;
use crate::simulation::Simulation;
use crate::state::{End, Object, State};
use crate::units::Time;
pub use crate::values::Members;

/// A network whose precision and models are not known when the program is compiled. Get one from
/// [`Network::into_any`](crate::Network::into_any) or [`by_name_mut`](crate::Network::by_name_mut).
pub struct AnyNetwork {
    /// Tells its handles from those of other networks.
    id: u64,
    pub(crate) simulation: Simulation,
    /// Held during a read, which may fill the columns of proxies.
    reading: Mutex<()>,
    selections: Mutex<Selections>,
}

impl AnyNetwork {
    /// As [`Network::dt`](crate::Network::dt).
    pub fn dt(&self) -> Time {
        Time::from_si(self.state().setup.dt)
    }

    /// As [`Network::seed`](crate::Network::seed).
    pub fn seed(&self) -> u64 {
        self.state().seed
    }

    /// As [`Network::steps`](crate::Network::steps).
    pub fn steps(&self) -> u64 {
        self.state().step
    }

    /// As [`Network::time`](crate::Network::time).
    pub fn time(&self) -> Time {
        Time::from_si(self.state().step as f64 * self.state().setup.dt)
    }

    /// As [`Network::threads`](crate::Network::threads).
    pub fn threads(&self) -> usize {
        self.simulation.threads()
    }

    /// Which kernels a group is on: [`Kernels::Compiled`] or [`Kernels::Interpreted`]. After a run,
    /// they are those with which it ended.
    ///
    /// # Errors
    /// If the group belongs to another network.
    pub fn kernels(&self, group: impl Into<AnyGroup>) -> Result<Kernels> {
        Ok(match self.instance(group.into())?.is_interpreted() {
            true => Kernels::Interpreted,
            false => Kernels::Compiled,
        })
    }

    /// As [`Network::rank`](crate::Network::rank).
    pub fn rank(&self) -> usize {
        self.state().setup.ranks.rank
    }

    /// As [`Network::ranks`](crate::Network::ranks).
    pub fn ranks(&self) -> usize {
        self.state().setup.ranks.count
    }
}

impl AnyNetwork {
    pub(crate) fn new(simulation: Simulation) -> Self {
        static NETWORKS: AtomicU64 = AtomicU64::new(0);
        let id = NETWORKS.fetch_add(1, Ordering::Relaxed);
        Self {
            id,
            simulation,
            reading: Mutex::default(),
            selections: Mutex::default(),
        }
    }

    fn state(&self) -> &State {
        self.simulation.state()
    }

    pub(crate) fn instance(&self, group: AnyGroup) -> Result<&Instance> {
        Ok(self.state().instance(self.group(self.parent(group)?)?.0))
    }

    /// The model of a group. For a proxy it is that of its synapses, which has the code.
    pub(crate) fn definition(&self, group: AnyGroup) -> Result<&Definition> {
        let state = self.state();
        let object = match self.parent(group)? {
            AnyGroup::Neurons(neurons) => {
                let index = self.end(neurons)?.population;
                (state.populations[index].proxy_for)
                    .map_or(Object::Population(index), Object::Projection)
            }
            AnyGroup::Synapses(synapses) => Object::Projection(self.projection(synapses)?),
        };
        Ok(&state.instance(object).definition)
    }

    fn id(&self, index: usize) -> Id {
        Id {
            network: self.id,
            index,
            selection: None,
        }
    }

    /// The position of an object, if it is one of the `count` that this network has.
    fn own(&self, id: Id, count: usize, what: &str) -> Result<usize> {
        ensure!(id.network == self.id && id.index < count, ForeignHandle: "this {what} belongs to another network");
        ensure!(
            id.selection.is_none(),
            "a selection cannot be used here: use the {what} that it was chosen from"
        );
        Ok(id.index)
    }

    fn end(&self, neurons: AnyPopulation) -> Result<End> {
        let range = neurons.0;
        let population = self.own(range.id, self.state().populations.len(), "population")?;
        let name = &self.state().populations[population].instance.name;
        let [start, end, len] = range.misfit.unwrap_or_default();
        ensure!(
            range.misfit.is_none(),
            "the slice {start}..{end} is out of range for {len} neurons of {name}"
        );
        Ok(End {
            population,
            neurons: range.start as u32..(range.start + range.len) as u32,
        })
    }

    fn projection(&self, synapses: AnyProjection) -> Result<usize> {
        self.own(synapses.0, self.state().projections.len(), "projection")
    }

    /// The object of a group, and which of its members the group has.
    pub(crate) fn group(&self, group: AnyGroup) -> Result<(Object, Range<u32>)> {
        Ok(match group {
            AnyGroup::Neurons(neurons) => {
                let End {
                    population,
                    neurons,
                } = self.end(neurons)?;
                let found = &self.state().populations[population];
                ensure!(
                    found.proxy_for.is_none(),
                    "as neurons, {} serve only as an end of synapses or the source of a link: use their projection here",
                    found.instance.name
                );
                (Object::Population(population), neurons)
            }
            AnyGroup::Synapses(synapses) => {
                let projection = self.projection(synapses)?;
                (
                    Object::Projection(projection),
                    0..self.state().projections[projection].len() as u32,
                )
            }
        })
    }

    /// The object of a group that must not be a slice, because `what` is one for all its members.
    fn whole(&self, group: AnyGroup, what: &str) -> Result<Object> {
        let (object, members) = self.group(group)?;
        let instance = self.state().instance(object);
        ensure!(
            members.len() == instance.sizes[0],
            "{what} of {} cannot be set for a slice alone: use the whole population, or add the slice as one of its own",
            instance.name
        );
        Ok(object)
    }
}

impl fmt::Debug for AnyNetwork {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let state = self.state();
        let objects = state
            .objects()
            .map(|object| state.instance(object))
            .map(|instance| (&instance.name, instance.sizes[0]));
        f.debug_struct("Network")
            .field("dt", &self.dt())
            .field("seed", &state.seed)
            .field("time", &self.time())
            .field("sizes", &objects.collect::<Vec<_>>())
            .finish_non_exhaustive()
    }
}
