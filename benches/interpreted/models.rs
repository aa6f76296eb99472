//! The models of the examples `cuba`, `cobahh`, `brunel` and `brunel_stdp`, as strings.

use crate::twins::{Twin, twins};

twins! {
    neuron_model Cuba {
        parameters: "taum = 20*ms; taue = 5*ms; taui = 10*ms; El = -49*mV; Vt = -50*mV; Vr = -60*mV",
        equations: "
            dv/dt = (ge + gi - (v - El)) / taum : volt (unless refractory)
            dge/dt = -ge / taue : volt
            dgi/dt = -gi / taui : volt",
        threshold: "v > Vt",
        reset: "v = Vr",
        refractory: "5*ms",
        method: "exact",
    }

    neuron_model Hh {
        parameters: "
            C = 200*pF; gl = 10*nS; gna = 20*uS; gk = 6*uS
            El = -60*mV; Ena = 50*mV; Ek = -90*mV; Ee = 0*mV; Ei = -80*mV
            VT = -63*mV; taue = 5*ms; taui = 10*ms",
        equations: "
            dv/dt = (gl*(El - v) + ge*(Ee - v) + gi*(Ei - v)
                     + gna*m**3*h*(Ena - v) + gk*n**4*(Ek - v)) / C : volt
            dm/dt = am*(1 - m) - bm*m : 1
            dn/dt = an*(1 - n) - bn*n : 1
            dh/dt = ah*(1 - h) - bh*h : 1
            dge/dt = -ge / taue : siemens
            dgi/dt = -gi / taui : siemens
            u = (v - VT) / mV : 1
            am = 1.28 / exprel((13 - u)/4) / ms : Hz
            bm = 1.4 / exprel((u - 40)/5) / ms : Hz
            ah = 0.128 * exp((17 - u)/18) / ms : Hz
            bh = 4 / (1 + exp((40 - u)/5)) / ms : Hz
            an = 0.16 / exprel((15 - u)/5) / ms : Hz
            bn = 0.5 * exp((10 - u)/40) / ms : Hz",
        threshold: "v > -20*mV",
        refractory: "3*ms",
        method: "exponential_euler",
    }

    neuron_model Brunel {
        parameters: "tau = 20*ms; Vt = 20*mV; Vr = 10*mV",
        equations: "dv/dt = -v / tau : volt (unless refractory)",
        threshold: "v > Vt",
        reset: "v = Vr",
        refractory: "2*ms",
        method: "exact",
    }

    synapse_model Kick {
        post: "g : volt",
        parameters: "w = 1*mV",
        on_pre: "g += w",
    }

    synapse_model Conductance {
        post: "g : siemens",
        parameters: "w = 1*nS",
        on_pre: "g += w",
    }

    synapse_model Stdp {
        post: "v : volt",
        parameters: "tau = 20*ms; wmax = 0.3*mV; potentiation = 0.001; depression = 0.00202",
        equations: "
            w : volt
            dx/dt = -x / tau : 1 (event-driven)
            dy/dt = -y / tau : 1 (event-driven)",
        on_pre: "v_post += w; x += 1; w = clip(w - depression*w*y, 0*mV, wmax)",
        on_post: "y += 1; w = clip(w + potentiation*(wmax - w)*x, 0*mV, wmax)",
    }
}
