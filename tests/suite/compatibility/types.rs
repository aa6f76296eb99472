//! What the types promise: their traits, and the arithmetic of units.

use std::fmt::{Debug, Display};
use std::hash::Hash;

use neuron_runtime::methods::{Exact, ExponentialEuler, Heun, Milstein, Rk2, Rk4, Rk5, Rk6};
use neuron_runtime::{
    Backend, Checkpoint, Drive, ErrorKind, Event, InstructionSet, Linked, Monitor, NetworkBuilder,
    NeuronModel, Pathway, Profile, RateMonitor, Readable, RunReport, Shared, Smoothing,
    SpikeMonitor, SpikeSource, StateMonitor, Subexpression, SynapseModel, TableName, Values,
    Variable, io, limits, models, plot, stepping,
};

use super::*;

/// Compiles only if each type has the bounds.
macro_rules! implement {
    ([$($bounds:tt)+]: $($type:ty),+ $(,)?) => {
        const _: fn() = || {
            fn check<T: $($bounds)+>() {}
            $(check::<$type>();)+
        };
    };
}

type Kicking = Kick<Ramping, Ramping>;

implement!([Debug + Send + Sync + Unpin + 'static]: Network<f32>, Network<f64>, stepping::Circuit);
implement!([Debug + Default]: RunOptions<'static, f32>, NetworkBuilder, RunReport, Ramping);
implement!([Clone + Debug + Send + Sync + Unpin + 'static]:
    NetworkBuilder<f32>, Connect<'static>, Values<Time>, Table<Voltage>, Sampling, Checkpoint,
    SpikeMonitor, RateMonitor, StateMonitor, RunReport, Profile, Error, io::DataFile,
    io::Identifiers, plot::Plot<'static>, stepping::Neuron<Ramping>, stepping::Synapse<Kicking>,
);
implement!([Copy + Debug + Send + Sync + Unpin + 'static]:
    Ramping, Kicking, SpikeSource, Uniform<f64>, Normal<Time>, LogNormal<Time>, PoissonDrive<f64>,
    Smoothing, io::ColumnKey<'static>, io::DecimalMark, Variable<Ramping, i32>,
    Shared<Ramping, bool>, Linked<Probe, Voltage>, Subexpression<Probe, Voltage>,
    TableName<Probe, Voltage>, Event<Ramping>, Pathway<Kicking>,
);
implement!([Copy + Debug + Eq + Hash + Send + Sync + Unpin + 'static]:
    Population<Ramping>, Projection<Kicking>, Monitor<SpikeMonitor>, Drive<f64>, ErrorKind,
    InstructionSet, Exact, Euler, Rk2, Rk4, Rk5, Rk6, ExponentialEuler, Heun, Milstein,
);
implement!([std::error::Error]: Error);

implement!([Continuous]: f64, Time);
implement!([Real]: f32, f64);
implement!([Value]: f64, i32, bool, Time);
implement!([Copy + Debug + Default + Display + PartialOrd + Send + Sync]:
    Time, Frequency, Voltage, Current, Conductance, Capacitance, Resistance,
);
implement!([dimensions::Dimension]: dimensions::Volt, dimensions::Second);
implement!([Readable<Probe, Voltage>]: Linked<Probe, Voltage>, Subexpression<Probe, Voltage>);
implement!([Readable<Ramping, Voltage>]: Variable<Ramping, Voltage>, Shared<Ramping, Voltage>);
implement!([SynapseModel<Pre = Ramping, Post = Ramping>]:
    Kicking, models::Electrical<Ramping, Ramping>, models::Direct<Ramping, Ramping>,
    models::Sigmoidal<Ramping, Ramping>, models::Stdp<Ramping, Ramping>,
    models::TsodyksMarkram<Ramping, Ramping>, models::ConductanceKick<Ramping, Ramping>,
    models::CurrentKick<Ramping, Ramping>, models::GradedChemical<Ramping, Ramping>,
    models::GradualActivation<Ramping, Ramping>, models::Linsker<Ramping, Ramping>,
    models::Diffusion<Ramping, Ramping>, models::StdpCurrent<Ramping, Ramping>,
);
implement!([NeuronModel + Default + Debug]:
    models::HodgkinHuxley<Rk4>, models::Vavoulis<Euler>, models::VavoulisCgc<Rk5>,
    models::Izhikevich<Rk4>, models::AdEx, models::LifCurrent, models::LifConductance,
    models::HindmarshRose<Rk4>, models::Matsuoka<Rk4>, models::RowatSelverston<Rk4>,
    models::SimpleOscillator<Rk4>, models::RulkovMap, models::BistableRulkovMap, models::FerdoMap,
);

fn _infers_the_error_of_a_closure(net: &mut Network) -> Result<u64, Error> {
    let mut advance = || {
        net.step()?;
        Ok(net.steps())
    };
    Ok(advance()? + advance()?)
}

fn _takes_a_back_end(builder: NetworkBuilder, backend: impl Backend) -> NetworkBuilder {
    builder.backend(backend)
}

#[cfg(feature = "gpu")]
fn _takes_a_gpu(builder: NetworkBuilder) -> Result<NetworkBuilder, Error> {
    implement!([Clone + Debug + Send + Sync]: neuron_cuda::Gpu);
    Ok(builder.backend(neuron_cuda::Gpu::new(0)?))
}

#[cfg(feature = "mpi")]
fn _can_be_distributed(builder: NetworkBuilder) -> NetworkBuilder {
    builder.distributed()
}

fn _has_cell_types() -> [models::Vavoulis<Rk4>; 3] {
    type Snail = models::Vavoulis<Rk4>;
    [Snail::n2v(), Snail::n3t(), Snail::so()]
}

const _: () = assert!(
    limits::MAX_NEURONS >= 1 << 30
        && limits::MAX_SYNAPSES >= 4_000_000_000
        && limits::MAX_DELAY_STEPS >= 1 << 20
        && limits::MAX_STEPS >= (1 << 44) - 1
        && limits::MAX_THREADS >= 1024
);

#[test]
fn names() {
    use ErrorKind::*;
    for kind in [
        InvalidInput,
        ForeignHandle,
        NotFinite,
        TooLarge,
        Unsupported,
        Io,
        Damaged,
        Other,
    ] {
        assert_eq!(Error::new(kind, "").kind(), kind);
    }
    let sets = [InstructionSet::Avx2, InstructionSet::Avx512];
    assert_eq!(sets.map(|set| set.to_string()), ["AVX2", "AVX-512"]);
    assert!(Ramping::listing().contains("void"));
}

#[test]
fn quantities() {
    let tau: Quantity<dimensions::Second> = 4.0 * farad / (2.0 * siemens);
    let ratio: f64 = tau / second;
    let rate: Frequency = 1.0 / tau;
    assert_eq!((ratio, rate.to_si(), tau.value_in(ms)), (2.0, 0.5, 2000.0));
    assert_eq!((tau * tau).sqrt(), Time::from_si(2.0));
    assert_eq!((-tau).abs().min(second).max(ms), tau - second);
    assert_eq!([tau, tau].iter().sum::<Time>(), tau + tau);
    assert!(tau.is_finite() && tau > ms);
    assert_eq!((-60.0 * mV).to_string(), "-60 mV");
    assert_eq!((Value::to_si(true), <i32 as Value>::from_si(2.5)), (1.0, 2));
}

#[test]
fn arithmetic_in_either_precision() {
    fn norm<R: Real>(values: &[R]) -> f64 {
        let mut squares: R = values.iter().map(|&x| x * x).sum();
        squares += R::zero();
        squares.sqrt().into()
    }
    assert_eq!((norm(&[3.0_f32, 4.0]), norm(&[3.0, 4.0_f64])), (5.0, 5.0));
}
