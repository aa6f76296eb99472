//! Synapses that act on spikes.

use crate::{equations, synapse_model};

synapse_model! {
    /// Adds `w` to a current of the target at each spike.
    pub struct CurrentKick {
        post: { I : amp; },
        parameters: { w = 10*pA; },
        on_pre: { I += w; },
    }
}

synapse_model! {
    /// Adds `w` to a conductance of the target at each spike.
    pub struct ConductanceKick {
        post: { g : siemens; },
        parameters: { w = 1*nS; },
        on_pre: { g += w; },
    }
}

synapse_model! {
    /// The kinetic synapse of Destexhe, Mainen and Sejnowski (1994): each spike releases a square
    /// pulse of transmitter, which binds to receptors. The default is like an AMPA synapse.
    pub struct Diffusion {
        post: { v : volt; I : amp; },
        parameters: {
            g = 0.1*uS; E = 0*mV;
            /// The rate of binding.
            alpha = 1.0/(mM*ms);
            /// The rate of unbinding.
            beta = 0.5/ms;
            /// The concentration during a pulse.
            T_max = 1*mM;
            /// The length of a pulse, which is rounded to whole steps.
            duration = 1*ms;
        },
        equations: {
            /// What is left of the pulse.
            remaining(t + dt) = max(remaining - dt, 0*ms) : second;
            /// The share of the receptors that is open.
            dr/dt = alpha*T_max*int(remaining > dt/2)*(1 - r) - beta*r : 1 (clock-driven);
            current = g*r*(E - v_post) : amp;
            I_post = current : amp (summed);
        },
        on_pre: { remaining = duration; },
        method: exponential_euler,
    }
}

equations! {
    /// The weight and the traces of Song, Miller and Abbott (2000).
    struct SongTraces {
        parameters: {
            w_max = 0.15*nS;
            /// The largest potentiation by one pair of spikes, as a share of `w_max`.
            A_plus = 0.005;
            /// The same for depression.
            A_minus = 1.05*A_plus;
            tau_plus = 20*ms; tau_minus = 20*ms;
        },
        equations: {
            /// The weight.
            w : siemens;
            dpotentiation/dt = -potentiation/tau_plus : 1 (event-driven);
            ddepression/dt = -depression/tau_minus : 1 (event-driven);
        },
        initial: { w = w_max/2; },
    }
}

synapse_model! {
    /// The spike-timing-dependent plasticity of Song, Miller and Abbott (2000), in which all pairs
    /// of spikes count. Each spike adds `w` to a conductance of the target.
    pub struct Stdp {
        include: [SongTraces],
        post: { g : siemens; },
        on_pre: { g += w; potentiation += A_plus; w = max(w - depression*w_max, 0*nS); },
        on_post: { depression += A_minus; w = min(w + potentiation*w_max, w_max); },
    }
}

synapse_model! {
    /// As [`Stdp`], for a target that has no conductance to add to. Each synapse keeps its own and
    /// sums a current, which costs time at every step.
    pub struct StdpCurrent {
        include: [SongTraces],
        post: { v : volt; I : amp; },
        parameters: { E = 0*mV; tau = 5*ms; },
        equations: {
            dg/dt = -g/tau : siemens (clock-driven);
            current = g*(E - v_post) : amp;
            I_post = current : amp (summed);
        },
        on_pre: { g += w; potentiation += A_plus; w = max(w - depression*w_max, 0*nS); },
        on_post: { depression += A_minus; w = min(w + potentiation*w_max, w_max); },
        method: exact,
    }
}

synapse_model! {
    /// Short-term depression and facilitation, after Tsodyks and Markram (1997) and Markram, Wang and
    /// Tsodyks (1998). Each spike adds `w*u*x` to a conductance of the target. The default depresses.
    pub struct TsodyksMarkram {
        post: { g : siemens; },
        parameters: {
            w = 1*nS;
            /// The share of the resources that a first spike uses.
            U = 0.5;
            tau_recovery = 800*ms;
            /// Zero means no facilitation. The default is also too short to have any effect.
            tau_facilitation = 1*us;
        },
        equations: {
            /// The resources that are available.
            dx/dt = (1 - x)/tau_recovery : 1 (event-driven);
            /// The share of them that a spike uses.
            du/dt = -u/tau_facilitation : 1 (event-driven);
        },
        initial: { x = 1; },
        on_pre: { u += U*(1 - u); g += w*u*x; x -= u*x; },
    }
}
