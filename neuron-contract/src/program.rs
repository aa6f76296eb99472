//! The interface of a model that is made while the program runs.

#![expect(unsafe_code, reason = "a runner trusts the addresses of its call")]

use std::fmt::Debug;
use std::time::Duration;

use neuron_lanes::Isa;

use crate::call::Call;
use crate::column::Precision;
use crate::foreign::ForeignKernels;
use crate::spec::{KernelId, ModelSpec};

/// A model that is made while the program runs.
pub trait Program: Debug + Send + Sync {
    /// Its description.
    fn spec(&self) -> &ModelSpec<'_>;

    /// Gets one of its kernels ready for one thread to run.
    fn runner(&self, kernel: KernelId, precision: Precision, isa: Isa) -> Box<dyn Runner>;

    /// Its kernels as machine code, if they are ready. They give the bits of its runners.
    ///
    /// # Errors
    /// Only for [`Demand::Now`]: why they cannot be had.
    fn machine_code(
        &self,
        precision: Precision,
        isa: Isa,
        demand: Demand,
    ) -> Result<Option<ForeignKernels>, String>;
}

/// How much the machine code of a [`Program`] is wanted.
#[derive(Clone, Copy, Debug)]
pub enum Demand {
    /// Only if it has no interpreter.
    Never,
    /// If it is in the cache, or if making it in the background will save time.
    IfWorthwhile {
        /// Numbers the segments of all runs. Each object of a model reports the same segment.
        segment: u64,
        /// The time that this segment has taken.
        spent: Duration,
        /// The time that the present run is expected to go on for.
        ahead: Duration,
    },
    /// The caller waits for it.
    Now,
}

impl Demand {
    /// The demand before any time has been spent.
    pub const AT_FIRST: Self = Self::IfWorthwhile {
        segment: 0,
        spent: Duration::ZERO,
        ahead: Duration::ZERO,
    };
}

/// A kernel of a [`Program`], with all the working space that it needs.
pub trait Runner: Send {
    /// Runs the kernel, without allocating.
    ///
    /// # Safety
    /// The call must [fit](Call) the kernel and the precision that the runner was made for.
    unsafe fn run(&mut self, call: &Call<'_>);
}
