//! Models of one's own as the Python module `cortex`. Install it with `pip install .`, and then
//! write its stubs with `python -m neuron_runtime.models cortex > cortex.pyi`.

use neuron_runtime::methods::{Euler, Rk4};
use neuron_runtime::prelude::*;

/// A function that only Rust has.
fn soft_sign(x: f64) -> f64 {
    x / (1.0 + x.abs())
}

neuron_model! {
    pub struct Lif {
        parameters: { tau = 10*ms; gain = 3; },
        tables: { stimulus(t) : 1; },
        functions: { squash(x : 1) = rust(soft_sign) : 1; },
        equations: { dv/dt = (squash(gain)*stimulus(t) + squash(v) - v)/tau : 1; },
        threshold: v > 1,
        reset: { v = 0; },
        method: euler,
    }
}

neuron_model! {
    pub struct FitzHughNagumo {
        parameters: { tau = 1*ms; a = 0.7; b = 0.8; drive = 0.5; },
        equations: {
            dv/dt = (v - v**3/3 - w + drive)/tau : 1;
            dw/dt = 0.08*(v + a - b*w)/tau : 1;
        },
        method: [rk4, euler],
    }
}

synapse_model! {
    pub struct Kick { post: { v : 1; }, parameters: { w = 0.1; }, on_pre: { v += w; }, }
}

neuron_export::python_module! {
    mod cortex {
        neurons: [Lif, FitzHughNagumo [Rk4, Euler]],
        synapses: [Kick],
    }
}
