//! Every model of the library, compiled for both precisions and each of its methods.
//!
//! That takes minutes, so it is a crate of its own, which an edit of the bindings leaves alone.

use neuron_runtime::by_name::AnyModel;
use neuron_runtime::methods::{Euler, Rk4, Rk5};
use neuron_runtime::models::*;

/// The models. Those of one name differ in their method, and the default comes first.
pub fn all() -> Vec<AnyModel> {
    let mut models = vec![
        AnyModel::of(LifCurrent::default()),
        AnyModel::of(LifConductance::default()),
        AnyModel::of(AdEx::default()),
        AnyModel::of(RulkovMap::default()),
        AnyModel::of(BistableRulkovMap::default()),
        AnyModel::of(FerdoMap::default()),
    ];
    macro_rules! with_each_method {
        ($($model:ident)+) => {$(
            models.push(AnyModel::of($model::<Rk4>::default()));
            models.push(AnyModel::of($model::<Euler>::default()));
            models.push(AnyModel::of($model::<Rk5>::default()));
        )+};
    }
    with_each_method!(HodgkinHuxley Vavoulis VavoulisCgc Izhikevich);
    with_each_method!(HindmarshRose Matsuoka RowatSelverston SimpleOscillator);
    models.extend(synapses());
    models
}

/// The synapses, bound to the names that the library's neurons have. They join any neurons by name.
fn synapses() -> [AnyModel; 12] {
    type Hh = HodgkinHuxley<Rk4>;
    type Lif = LifConductance;
    let (v, current) = (Hh::v, Hh::I_syn);
    [
        AnyModel::of_synapse(Electrical::new(v, current, v, current)),
        AnyModel::of_synapse(GradedChemical::new(v, v, current)),
        AnyModel::of_synapse(GradualActivation::new(v, v, current)),
        AnyModel::of_synapse(Direct::new(v, current)),
        AnyModel::of_synapse(Sigmoidal::new(v, current)),
        AnyModel::of_synapse(Linsker::new(v, v, current, Hh::w_sum, Hh::w_count)),
        AnyModel::of_synapse(Diffusion::<Hh, Hh>::new(v, current)),
        AnyModel::of_synapse(StdpCurrent::<Hh, Hh>::new(v, current)),
        AnyModel::of_synapse(CurrentKick::<LifCurrent, _>::new(LifCurrent::I_exc)),
        AnyModel::of_synapse(ConductanceKick::<Lif, Lif>::new(Lif::g_exc)),
        AnyModel::of_synapse(Stdp::<Lif, Lif>::new(Lif::g_exc)),
        AnyModel::of_synapse(TsodyksMarkram::<Lif, Lif>::new(Lif::g_exc)),
    ]
}
