//! Changes models from text over to their compiled kernels, between two steps.

use std::str::FromStr;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use neuron_contract::Demand;
use neuron_contract::foreign::ForeignKernels;

use crate::error::{Error, ErrorKind, Result};
use crate::model::Instance;
use crate::state::State;

/// How the kernels of models from text are run. Results do not depend on it.
///
/// Compiling them needs the feature `compile`, and `rustc` on the `PATH` or in `RUSTC`.
///
/// ```
/// use neuron_runtime::{Network, by_name::Kernels};
///
/// let net = Network::<f64>::builder().kernels(Kernels::Interpreted).build()?;
/// assert_eq!("auto".parse::<Kernels>()?, Kernels::Auto);
/// # Ok::<(), neuron_runtime::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kernels {
    /// Interpreted, until compiled ones are found in the cache or a long run has had them built.
    Auto,
    /// Interpreted. No compiler is looked for, and the cache is left alone.
    Interpreted,
    /// Compiled. A run waits for them, and fails if they cannot be had.
    Compiled,
}

impl FromStr for Kernels {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "auto" => Ok(Self::Auto),
            "interpreted" => Ok(Self::Interpreted),
            "compiled" => Ok(Self::Compiled),
            _ => Err(Error::new(
                ErrorKind::InvalidInput,
                format!("the kernels must be auto, interpreted or compiled, not {name:?}"),
            )),
        }
    }
}

impl Kernels {
    /// The choice of a network whose program makes none.
    pub(crate) fn of_environment() -> Result<Self> {
        const VARIABLE: &str = "NEURON_RUNTIME_KERNELS";
        let Some(name) = std::env::var_os(VARIABLE).filter(|name| !name.is_empty()) else {
            return Ok(Self::Auto);
        };
        let named = |error: Error| Error::new(error.kind(), format!("{VARIABLE}: {error}"));
        name.to_string_lossy().parse().map_err(named)
    }

    /// Starts to look for the machine code of a new object, while the network is being built.
    pub(crate) fn prepare(self, instance: &mut Instance) {
        let demand = match self {
            Self::Interpreted => Demand::Never,
            Self::Auto | Self::Compiled => Demand::AT_FIRST,
        };
        instance.machine_code = ask(instance, demand).unwrap_or(None);
    }
}

/// Times the segments of one run, for as long as any model is waiting for its machine code.
pub(super) struct Changeover {
    /// When the latest segment began, and at which step.
    waiting_since: Option<(Instant, u64)>,
}

impl Changeover {
    pub(super) fn start(kernels: Kernels, state: &mut State) -> Result<Self> {
        let demand = match kernels {
            Kernels::Auto => Demand::AT_FIRST,
            Kernels::Interpreted => Demand::Never,
            Kernels::Compiled => Demand::Now,
        };
        for instance in instances(state) {
            instance.machine_code = ask(instance, demand)?;
        }
        let is_waiting = kernels == Kernels::Auto && instances(state).any(|it| it.is_interpreted());
        Ok(Self {
            waiting_since: is_waiting.then(|| (Instant::now(), state.step)),
        })
    }

    /// Reports the segment that has just ended, of a run up to the step `goal`.
    pub(super) fn after_segment(&mut self, state: &mut State, goal: u64) {
        static SEGMENTS: AtomicU64 = AtomicU64::new(1);
        let Some((start, first_step)) = self.waiting_since else {
            return;
        };
        let (spent, steps, left) = (
            start.elapsed(),
            state.step - first_step,
            goal.saturating_sub(state.step),
        );
        // The first few steps take far longer than the rest, and so foretell nothing.
        let segments_left = match spent < Duration::from_millis(5) {
            true => 0.0,
            false => left as f64 / steps.max(1) as f64,
        };
        let ahead = Duration::try_from_secs_f64(spent.as_secs_f64() * segments_left);
        let demand = Demand::IfWorthwhile {
            segment: SEGMENTS.fetch_add(1, Ordering::Relaxed),
            spent,
            ahead: ahead.unwrap_or(Duration::MAX),
        };
        for instance in instances(state) {
            let code = ask(instance, demand).unwrap_or(None);
            if left > 0 {
                instance.machine_code = code;
            }
        }
        let is_waiting = instances(state).any(|it| it.is_interpreted());
        self.waiting_since = is_waiting.then(|| (Instant::now(), state.step));
    }
}

fn instances(state: &mut State) -> impl Iterator<Item = &mut Instance> {
    let neurons = state.populations.iter_mut().map(|it| &mut it.instance);
    neurons.chain(state.projections.iter_mut().map(|it| &mut it.instance))
}

/// The machine code of a model that was made at run time. Only [`Demand::Now`] can fail.
fn ask(instance: &Instance, demand: Demand) -> Result<Option<ForeignKernels>> {
    let Some(program) = instance.definition.program() else {
        return Ok(None);
    };
    let code = program.machine_code(instance.setup.precision, instance.setup.isa, demand);
    code.map_err(|reason| {
        let message = format!(
            "the kernels of {} cannot be compiled: {reason}",
            instance.name
        );
        Error::new(ErrorKind::Unsupported, message)
    })
}
