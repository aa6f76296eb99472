//! Models with what random expressions do not reach.

use super::twins::{Twin, twins};

twins! {
    // Propagators of two sizes in each lane, and one at each step and each run.
    neuron_model Linear {
        parameters: "tau = 10*ms; slow = 3*tau",
        equations: "
            da/dt = (b - a*gain)/tau : 1 (unless refractory)
            db/dt = (c - b)/slow : 1
            dc/dt = (a - 2*c)/tau : 1
            dlone/dt = (1 - lone*gain)/tau : 1
            dx/dt = (y - x*level)/tau : 1
            dy/dt = -(x + y)/slow : 1
            du/dt = (w - u)/tau : 1
            dw/dt = -w/slow : 1
            gain : 1
            rest : second
            level : 1 (shared)",
        threshold: "a > 1",
        refractory: "rest",
        method: "exact",
    }

    // Stores that overwrite what other stores read, and statements that run once for all.
    neuron_model Swapping {
        parameters: "period = 2*ms",
        tables: "wave(t) : 1",
        equations: "
            a(t + dt) = b : 1
            b(t + dt) = a : 1
            c(t + dt) = 2*d : 1
            d(t + dt) = c*c + d : 1
            twice(t + dt) = 2*d : 1
            k(t + dt) = 7 : integer
            stamp(t + dt) = k*second : second
            on(t + dt) = True : boolean
            level : 1 (shared)
            held = rand() + level : 1 (constant over dt)",
        initial: "level = poisson(3) + randn(); a = level",
        events: { high: { condition: "on", statements: "old = a; a = b; b = old; on = False", }, },
        regularly: [{ every: "2*period", statements: "level = wave(t) if level < rand() else -level", }],
        threshold: "False",
        refractory: "period",
    }

    synapse_model Plastic {
        post: "v : 1; total : 1",
        parameters: "tau = 20*ms",
        equations: "
            w : 1
            dtrace/dt = -trace/tau : 1 (event-driven)
            total_post = w*N_incoming : 1 (summed)",
        on_pre: "v += w; w = clip(w - trace*v, 0, 1)",
        pathways: { learn: { side: "post", statements: "trace += 1", }, },
    }

    // The links after `s16` share their kernels.
    neuron_model Chain {
        equations: "
            s0 : 1
            s1 = s0 + 1 : 1; s2 = s1 + 1 : 1; s3 = s2 + 1 : 1; s4 = s3 + 1 : 1
            s5 = s4 + 1 : 1; s6 = s5 + 1 : 1; s7 = s6 + 1 : 1; s8 = s7 + 1 : 1
            s9 = s8 + 1 : 1; s10 = s9 + 1 : 1; s11 = s10 + 1 : 1; s12 = s11 + 1 : 1
            s13 = s12 + 1 : 1; s14 = s13 + 1 : 1; s15 = s14 + 1 : 1; s16 = s15 + 1 : 1
            s17 = s16 + 1 : 1; s18 = 2*s17 : 1; s19 = s18 - s0 : 1
            high = s19 > 34 : boolean; low = s18 < 30 : boolean",
    }
}
