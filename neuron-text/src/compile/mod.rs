//! Gets the machine code of a model's kernels, from the cache or from `rustc`, while it runs.
//!
//! | Module | Job |
//! |---|---|
//! | this one | decides when to look and when to build, and does either on a thread of its own |
//! | `library` | the steps from a model's text to its loaded kernels |
//! | `rustc` | finds and calls the compiler |
//! | `cache` | keeps what was built |
//! | `turn` | lets one thread at a time do something |

mod cache;
mod library;
mod rustc;
mod turn;

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Duration;
use std::{process, thread};

use neuron_compiler::library::LoweredModel;
use neuron_contract::foreign::ForeignKernels;
use neuron_contract::{Demand, Precision};
use neuron_lanes::Isa;

use library::Library;

/// A model is built once its runs, past and expected, take this long. The build takes about a second
/// of an idle core, and serves later programs too.
const WORTH_BUILDING: Duration = Duration::from_millis(300);

/// The machine code of one model, for each precision and instruction set.
#[derive(Default)]
pub(crate) struct Builds([[Arc<Build>; 3]; 2]);

#[derive(Default)]
struct Build {
    kernels: OnceLock<ForeignKernels>,
    /// The nanoseconds that runs have taken without them, in all networks.
    spent: AtomicU64,
    latest_segment: AtomicU64,
    lookup: OncePerProcess,
    compilation: OncePerProcess,
}

/// The process that has started a job. A forked child has none of its parent's threads, and so has
/// to start the job again.
#[derive(Default)]
struct OncePerProcess(AtomicU32);

impl OncePerProcess {
    fn is_first(&self) -> bool {
        let id = process::id();
        self.0.swap(id, Relaxed) != id
    }
}

impl Builds {
    /// As [`Program::machine_code`](neuron_contract::Program::machine_code).
    pub(crate) fn demand(
        &self,
        model: &Arc<LoweredModel>,
        precision: Precision,
        isa: Isa,
        demand: Demand,
    ) -> Result<Option<ForeignKernels>, String> {
        let build = &self.0[precision as usize][isa.set() as usize];
        let in_background = |job: fn(&Library) -> Option<ForeignKernels>| {
            let (model, build) = (model.clone(), build.clone());
            let work = move || {
                let library = Library::new(&model, precision, isa).ok();
                if let Some(kernels) = library.as_ref().and_then(job) {
                    build.kernels.get_or_init(|| kernels);
                }
            };
            // With no thread to be had, the interpreter goes on.
            drop(
                thread::Builder::new()
                    .name("neuron-rustc".into())
                    .spawn(work),
            );
        };
        match (demand, build.kernels.get()) {
            (Demand::Never, _) => return Ok(None),
            (_, Some(_)) => {}
            (Demand::Now, None) => {
                let kernels = Library::new(model, precision, isa)?.build()?;
                build.kernels.get_or_init(|| kernels);
            }
            (Demand::IfWorthwhile { .. }, None) if rustc::is_known_to_be_absent() => {}
            (
                Demand::IfWorthwhile {
                    segment,
                    spent,
                    ahead,
                },
                None,
            ) => {
                if build.latest_segment.swap(segment, Relaxed) != segment {
                    build.spent.fetch_add(spent.as_nanos() as u64, Relaxed);
                }
                let total = Duration::from_nanos(build.spent.load(Relaxed)).saturating_add(ahead);
                if total >= WORTH_BUILDING && build.compilation.is_first() {
                    in_background(|library| library.build().ok());
                } else if build.lookup.is_first() {
                    in_background(Library::find);
                }
            }
        }
        Ok(build.kernels.get().copied())
    }
}
