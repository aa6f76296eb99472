//! All that a network holds between runs, without types: what a checkpoint has to keep.

mod clocks;
mod drive;
mod given_spikes;
mod history;
mod neuron_values;
mod neurons;
mod ports;
mod proxies;
mod refractory;
mod synapses;

pub(crate) use drive::DriveState;
pub(crate) use given_spikes::GivenSpikes;
pub(crate) use history::{Activity, History};
pub(crate) use neurons::{Link, Neurons};
pub(crate) use ports::{Locality, Owner, Sharing, columns_read, linked_columns};
pub(crate) use synapses::{End, PathwayTiming, Synapses};

use neuron_lanes::random::derive_key;

use crate::error::Result;
use crate::model::{Instance, Setup};

/// A population or a projection, by its position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Object {
    Population(usize),
    Projection(usize),
}

/// The populations, projections and drives of a network, and its clock.
#[derive(Debug)]
pub(crate) struct State {
    pub(crate) setup: Setup,
    pub(crate) seed: u64,
    /// The next step to run.
    pub(crate) step: u64,
    /// The part of a step by which the runs so far have gone beyond the time that was asked for.
    pub(crate) overshoot: f64,
    pub(crate) populations: Vec<Neurons>,
    pub(crate) projections: Vec<Synapses>,
    pub(crate) drives: Vec<DriveState>,
    /// The recent events of each kind: those of the first population, then the next.
    pub(crate) history: Vec<History>,
    /// A panic has left it in the middle of a step.
    pub(crate) torn: bool,
}

impl State {
    pub(crate) fn new(setup: Setup, seed: u64) -> Self {
        let (populations, projections, drives, history) = Default::default();
        Self {
            setup,
            seed,
            step: 0,
            overshoot: 0.0,
            populations,
            projections,
            drives,
            history,
            torn: false,
        }
    }

    pub(crate) fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            populations: self
                .populations
                .iter()
                .map(Neurons::try_clone)
                .collect::<Result<_>>()?,
            projections: self
                .projections
                .iter()
                .map(Synapses::try_clone)
                .collect::<Result<_>>()?,
            drives: self.drives.clone(),
            history: self
                .history
                .iter()
                .map(History::try_clone)
                .collect::<Result<_>>()?,
            ..*self
        })
    }

    /// The populations, and then the projections.
    pub(crate) fn objects(&self) -> impl Iterator<Item = Object> + use<> {
        (0..self.populations.len())
            .map(Object::Population)
            .chain((0..self.projections.len()).map(Object::Projection))
    }

    /// Refuses to run while a table or a link is missing.
    pub(crate) fn check_complete(&self) -> Result<()> {
        self.objects()
            .try_for_each(|object| self.instance(object).check_tables())?;
        self.populations.iter().try_for_each(Neurons::check_links)?;
        (self.projections.iter()).try_for_each(|it| it.check_links(&self.populations))
    }

    pub(crate) fn instance(&self, object: Object) -> &Instance {
        match object {
            Object::Population(index) => &self.populations[index].instance,
            Object::Projection(index) => &self.projections[index].instance,
        }
    }

    pub(crate) fn instance_mut(&mut self, object: Object) -> &mut Instance {
        match object {
            Object::Population(index) => &mut self.populations[index].instance,
            Object::Projection(index) => &mut self.projections[index].instance,
        }
    }

    /// Changes the numbers that a model takes as fixed, and works out anew what follows from them.
    pub(crate) fn change_constants(
        &mut self,
        object: Object,
        change: impl FnOnce(&mut Instance) -> Result<()>,
    ) -> Result<()> {
        change(self.instance_mut(object))?;
        if let Object::Population(population) = object {
            self.populations[population].derive(self.step);
        }
        Ok(())
    }

    /// The random keys of the next population, projection and drive. Each kind is counted apart,
    /// so that adding one leaves the numbers of the others as they were.
    pub(crate) fn next_population_key(&self) -> u64 {
        self.key(0, self.populations.len())
    }

    pub(crate) fn next_projection_key(&self) -> u64 {
        self.key(1, self.projections.len())
    }

    pub(crate) fn next_drive_key(&self) -> u64 {
        self.key(2, self.drives.len())
    }

    /// Gives everything the key that it would have had with this seed.
    pub(crate) fn reseed(&mut self, seed: u64) {
        self.seed = seed;
        for index in 0..self.populations.len() {
            self.populations[index].instance.key = self.key(0, index);
        }
        for index in 0..self.projections.len() {
            self.projections[index].instance.key = self.key(1, index);
        }
        for index in 0..self.drives.len() {
            self.drives[index].key = self.key(2, index);
        }
    }

    fn key(&self, kind: u64, index: usize) -> u64 {
        derive_key(derive_key(self.seed, kind), index as u64)
    }
}
