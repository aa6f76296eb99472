//! The settings that are fixed when a network is made.

use std::marker::PhantomData;
use std::sync::Arc;

use neuron_contract::Precision;
use neuron_lanes::{InstructionSet, Isa};

use super::Network;
use crate::by_name::AnyNetwork;
use crate::cluster::Ranks;
use crate::error::{Error, ErrorKind, Result, ensure};
use crate::executors::device::interface::Backend;
use crate::limits::MAX_THREADS;
use crate::model::Setup;
use crate::real::{Number, Real};
use crate::simulation::{Kernels, Simulation};
use crate::state::State;
use crate::threads::Team;
use crate::units::Time;

/// Makes a [`Network`].
///
/// ```
/// use neuron_runtime::{Network, units::ms};
///
/// let net = Network::<f32>::builder().dt(0.05 * ms).seed(7).threads(2).build()?;
/// assert_eq!(net.seed(), 7);
/// # Ok::<(), neuron_runtime::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct NetworkBuilder<R: Real = f64> {
    settings: Settings,
    precision: PhantomData<R>,
}

#[derive(Clone, Debug)]
struct Settings {
    dt: f64,
    seed: u64,
    threads: Option<usize>,
    oversubscribe: bool,
    allows_nan: bool,
    first_step: u64,
    ranks: Option<Ranks>,
    #[cfg(feature = "mpi")]
    distributed: bool,
    instruction_set: Option<InstructionSet>,
    backend: Option<Arc<dyn Backend>>,
    kernels: Option<Kernels>,
}

impl<R: Real> Default for NetworkBuilder<R> {
    fn default() -> Self {
        let settings = Settings {
            dt: 1e-4,
            seed: 0,
            threads: None,
            oversubscribe: false,
            allows_nan: false,
            first_step: 0,
            ranks: None,
            #[cfg(feature = "mpi")]
            distributed: false,
            instruction_set: None,
            backend: None,
            kernels: None,
        };
        Self {
            settings,
            precision: PhantomData,
        }
    }
}

impl<R: Real> NetworkBuilder<R> {
    /// The time step. It is 0.1 ms by default.
    pub fn dt(mut self, dt: Time) -> Self {
        self.settings.dt = dt.to_si();
        self
    }

    /// The seed of all random numbers: connections, distributions, noise and Poisson input.
    /// It is 0 by default, so a program gives the same result each time.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// Uses this many threads, but no more than there are cores or groups of 64 neurons, and fewer
    /// while fewer are faster. Results do not depend on it.
    pub fn threads(mut self, threads: usize) -> Self {
        self.settings.threads = Some(threads);
        self
    }

    /// Uses the threads that were asked for even where that is slower, to test them.
    #[doc(hidden)]
    pub fn __oversubscribe(mut self, oversubscribe: bool) -> Self {
        self.settings.oversubscribe = oversubscribe;
        self
    }

    /// Uses these vector instructions instead of the best that the processor has.
    pub fn instruction_set(mut self, set: InstructionSet) -> Self {
        self.settings.instruction_set = Some(set);
        self
    }

    /// Lets a run go on when a variable becomes NaN or blows up, and lets a list of values hold NaN.
    pub fn allow_nan(mut self) -> Self {
        self.settings.allows_nan = true;
        self
    }

    /// How to run models from text. The default is what the environment's `NEURON_RUNTIME_KERNELS`
    /// names, or else [`Kernels::Auto`].
    pub fn kernels(mut self, kernels: Kernels) -> Self {
        self.settings.kernels = Some(kernels);
        self
    }

    /// Runs the steps on a back end, such as `neuron_cuda::Gpu`. Results do not depend on it.
    pub fn backend(mut self, backend: impl Backend) -> Self {
        self.settings.backend = Some(Arc::new(backend));
        self
    }

    /// Shares the network among the processes that `mpirun` or `srun` has started, all of which must
    /// make the same calls on it. Results do not depend on their number.
    ///
    /// The first such network starts MPI, which is finalised when the process ends.
    #[cfg(feature = "mpi")]
    pub fn distributed(mut self) -> Self {
        self.settings.distributed = true;
        self
    }

    /// Shares the network among threads that stand in for processes, to test that without MPI.
    #[doc(hidden)]
    pub fn __among(mut self, ranks: Ranks) -> Self {
        self.settings.ranks = Some(ranks);
        self
    }

    /// Starts the clock late, to test what a very long run would meet.
    #[doc(hidden)]
    pub fn __first_step(mut self, step: u64) -> Self {
        self.settings.first_step = step.min(crate::limits::MAX_STEPS);
        self
    }

    /// Makes the network.
    ///
    /// # Errors
    /// If `dt` is not positive, there are no threads, or the processor lacks the instruction set.
    pub fn build(self) -> Result<Network<R>> {
        Ok(Network {
            inner: self.settings.build(R::Number::PRECISION)?,
            precision: PhantomData,
        })
    }
}

impl Settings {
    fn build(self, precision: Precision) -> Result<AnyNetwork> {
        let Self {
            dt, seed, threads, ..
        } = self;
        ensure!(
            dt > 0.0 && dt.is_finite(),
            "dt must be positive and finite, but is {dt} s"
        );
        ensure!(threads != Some(0), "a network needs at least one thread");
        ensure!(threads <= Some(MAX_THREADS), TooLarge: "a network can use {MAX_THREADS} threads at most");
        let isa = match self.instruction_set {
            None => Isa::best(),
            Some(set) => Isa::new(set).ok_or_else(|| {
                Error::new(
                    ErrorKind::Unsupported,
                    format!("this processor does not have {set:?}"),
                )
            })?,
        };
        let ranks = self.ranks.unwrap_or(Ranks::ALONE);
        #[cfg(feature = "mpi")]
        let ranks = if self.distributed {
            crate::cluster::mpi::join()?
        } else {
            ranks
        };
        ensure!(!(ranks.are_several() && self.backend.is_some()), Unsupported: "a network cannot be both distributed and on a GPU");
        let mut state = State::new(
            Setup {
                dt,
                precision,
                isa,
                ranks,
                allows_nan: self.allows_nan,
            },
            seed,
        );
        state.step = self.first_step;
        let team = Team::new(threads, self.oversubscribe).among(ranks);
        let kernels = self.kernels.map_or_else(Kernels::of_environment, Ok)?;
        let simulation = Simulation::new(state, team, self.backend, kernels);
        Ok(AnyNetwork::new(simulation))
    }
}
