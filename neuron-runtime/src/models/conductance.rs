//! Neurons whose spikes come from voltage-gated channels.

use super::Inputs;
use crate::neuron_model;
use crate::units::{mV, ms, uS};

neuron_model! {
    /// The squid axon of Hodgkin and Huxley (1952), at 6.3 °C and resting at -65 mV.
    ///
    /// The defaults are for 0.001 cm² of membrane, so that 1 nA is the paper's 1 µA/cm².
    pub struct HodgkinHuxley {
        include: [Inputs],
        parameters: {
            C = 1*nF; g_Na = 120*uS; g_K = 36*uS; g_L = 0.3*uS;
            E_Na = 50*mV; E_K = -77*mV; E_L = -54.387*mV;
            /// Rising through this potential counts as a spike.
            v_spike = 0*mV;
        },
        equations: {
            dv/dt = (I_ext + I_syn + g_L*(E_L - v) + g_Na*m**3*h*(E_Na - v) + g_K*n**4*(E_K - v))/C : volt;
            dm/dt = alpha_m*(1 - m) - beta_m*m : 1;
            dh/dt = alpha_h*(1 - h) - beta_h*h : 1;
            dn/dt = alpha_n*(1 - n) - beta_n*n : 1;
            alpha_m = 1/exprel(-(v/mV + 40)/10)/ms : Hz;
            beta_m = 4*exp(-(v/mV + 65)/18)/ms : Hz;
            alpha_h = 0.07*exp(-(v/mV + 65)/20)/ms : Hz;
            beta_h = 1/(1 + exp(-(v/mV + 35)/10))/ms : Hz;
            alpha_n = 0.1/exprel(-(v/mV + 55)/10)/ms : Hz;
            beta_n = 0.125*exp(-(v/mV + 65)/80)/ms : Hz;
        },
        initial: {
            v = -65*mV;
            m = alpha_m/(alpha_m + beta_m);
            h = alpha_h/(alpha_h + beta_h);
            n = alpha_n/(alpha_n + beta_n);
        },
        threshold: v > v_spike,
        refractory: v > v_spike,
        method: [rk4, euler, rk5],
    }
}

neuron_model! {
    /// An interneuron of the pond snail's feeding circuit, after Vavoulis et al. (2007): a slow soma
    /// `v` coupled to a spiking axon `v_axon`.
    ///
    /// The default is N1M; see [`n2v`](Self::n2v), [`n3t`](Self::n3t) and [`so`](Self::so). The paper
    /// gives currents in mV and conductances relative to the leak. With a leak of 1 µS, those are the
    /// numbers here in nA and µS.
    pub struct Vavoulis {
        include: [Inputs],
        parameters: {
            C = 10*nF; g_L = 1*uS; E_L = -67*mV;
            g_Na = 350*uS; E_Na = 55*mV; g_K = 90*uS; E_K = -90*mV;
            /// The coupling as the soma feels it.
            g_soma = 8*uS;
            /// The coupling as the axon feels it.
            g_axon = 8*uS;
            /// The soma's own channel, which sets the cell types apart.
            g_x = 200*uS;
            E_x = -30*mV;
            half_p = -38.8*mV; slope_p = 10*mV; tau_p = 250*ms;
            /// Whether the gate `q` closes that channel.
            inactivates = False;
            half_q = -73.2*mV; slope_q = -5.1*mV; tau_q = 400*ms;
            /// How much slower `p` gets while the axon is depolarised.
            tau_p_extra = 0*ms;
            /// The same for `q`.
            tau_q_extra = 0*ms;
            /// The axon's rising through this potential counts as a spike.
            v_spike = -20*mV;
        },
        functions: {
            gate(u : volt, half : volt, slope : volt) = 1/(1 + exp((half - u)/slope)) : 1;
            bell(u : volt, peak : volt, width : volt) = exp(-((peak - u)/width)**2) : 1;
        },
        equations: {
            dv/dt = (I_ext + I_syn + g_L*(E_L - v) + I_x + g_soma*(v_axon - v))/C : volt;
            I_x = g_x*p**3*(if inactivates { q } else { 1 })*(E_x - v) : amp;
            dp/dt = (gate(v, half_p, slope_p) - p)/(tau_p + tau_p_extra*bell(v_axon, -11.8*mV, 26.6*mV)) : 1;
            dq/dt = (gate(v, half_q, slope_q) - q)/(tau_q + tau_q_extra*bell(v_axon, -9.5*mV, 23.3*mV)) : 1;

            dv_axon/dt = (g_L*(E_L - v_axon) + I_Na + I_K + g_axon*(v - v_axon))/C : volt;
            I_Na = g_Na*gate(v_axon, -34.6*mV, 9.6*mV)**3*h*(E_Na - v_axon) : amp;
            I_K = g_K*n**4*(E_K - v_axon) : amp;
            dh/dt = (gate(v_axon, -55.2*mV, -7.1*mV) - h)/(1.1*ms + 7.2*ms*bell(v_axon, -61.3*mV, 22.7*mV)) : 1;
            dn/dt = (gate(v_axon, -30*mV, 17.4*mV) - n)/(1.1*ms + 4.6*ms*bell(v_axon, -61*mV, 54.3*mV)) : 1;
        },
        initial: {
            v = -65*mV; v_axon = v;
            p = gate(v, half_p, slope_p); q = gate(v, half_q, slope_q);
            h = gate(v, -55.2*mV, -7.1*mV); n = gate(v, -30*mV, 17.4*mV);
        },
        threshold: v_axon > v_spike,
        refractory: v_axon > v_spike,
        method: [rk4, euler, rk5],
    }
}

impl<Method> Vavoulis<Method>
where
    Self: Default,
{
    /// N2v, which makes plateaus with a slowly inactivating sodium current.
    pub fn n2v() -> Self {
        let cell = Self::default()
            .g_x(2.0 * uS)
            .E_x(55.0 * mV)
            .inactivates(true);
        let cell = cell.g_soma(0.55 * uS).g_axon(0.06 * uS);
        let cell = cell.half_p(-51.0 * mV).slope_p(10.3 * mV);
        let cell = cell.half_q(-45.0 * mV).slope_q(-3.0 * mV);
        let cell = cell.tau_p(28.3 * ms).tau_p_extra(44.1 * ms);
        cell.tau_q(187.6 * ms).tau_q_extra(637.7 * ms)
    }

    /// N3t, which rebounds from inhibition with a low-threshold calcium current.
    pub fn n3t() -> Self {
        let cell = Self::default()
            .g_x(3.27 * uS)
            .E_x(80.0 * mV)
            .inactivates(true);
        cell.half_p(-61.6 * mV).slope_p(5.6 * mV).tau_p(4.0 * ms)
    }

    /// SO, the slow oscillator, whose soma is passive.
    pub fn so() -> Self {
        Self::default().g_x(0.0 * uS)
    }
}

neuron_model! {
    /// The pond snail's cerebral giant cell, after Vavoulis et al. (2010). It rests, and fires at
    /// about 5 Hz with 0.2 nA. Its gates are very fast during a spike, so keep `dt` to 0.01 ms.
    ///
    /// The dependence on temperature is that of Neun's `VavoulisCGCModelQ10`. It has no effect until
    /// `warming` is set.
    #[saved_with_function = "warmed(factor : 1) = factor**(warming/(10*kelvin)) : 1"]
    pub struct VavoulisCgc {
        include: [Inputs],
        parameters: {
            C = 1*nF; E_Na = 55*mV; E_K = -90*mV; E_Ca = 80*mV;
            g_NaT = 1.68*uS; g_NaP = 0.44*uS; g_A = 18.82*uS; g_D = 1.2*uS; g_LVA = 0.01*uS; g_HVA = 1.03*uS;
            half_m = -35.2*mV; slope_m = 9.66*mV;
            half_c = -41.35*mV; slope_c = 5.05*mV;
            half_d = -64.13*mV; slope_d = -4.03*mV;
            half_h = -56.43*mV; slope_h = -8.41*mV; tau_h = 778.82*ms; delta_h = 0.03;
            half_r = -47.03*mV; slope_r = 20.55*mV; tau_r = 4.01*ms; delta_r = 1.0;
            half_a = -36.37*mV; slope_a = 8.72*mV; tau_a = 13.28*ms; delta_a = 0.39;
            half_b = -83*mV; slope_b = -6.2*mV; tau_b = 226.75*ms; delta_b = 0.83;
            half_n = -59.43*mV; slope_n = 34.79*mV; tau_n = 14.52*ms; delta_n = 0.18;
            half_e = -14.25*mV; slope_e = 6.96*mV; tau_e = 3.81*ms; delta_e = 0.84;
            half_f = -21.44*mV; slope_f = -5.78*mV; tau_f = 34.68*ms; delta_f = 0.97;
            /// The temperature above that at which the other parameters hold.
            warming = 0*kelvin;
            /// The relative growth of the capacitance with temperature.
            gamma = 0.0/kelvin;
            /// The factor on each conductance and rate for 10 K, unless it has its own. As in Neun,
            /// zero or less means no dependence on temperature.
            q10 = 3.0;
            q10_NaT = q10; q10_NaP = q10; q10_A = q10; q10_D = q10; q10_LVA = q10; q10_HVA = q10;
            q10_h = q10; q10_r = q10; q10_a = q10; q10_b = q10; q10_n = q10; q10_e = q10; q10_f = q10;
            /// Rising through this potential counts as a spike.
            v_spike = 0*mV;
        },
        functions: {
            warmed(factor : 1) = if factor > 0 { factor**(warming/(10*kelvin)) } else { 1 } : 1;
            gate(u : volt, half : volt, slope : volt) = 1/(1 + exp((half - u)/slope)) : 1;
            // (gate - x)/(tau*gate*exp(delta*(half - u)/slope)), without its divisions.
            relax(x : 1, u : volt, half : volt, slope : volt, delta : 1) =
                (1 - x*(1 + exp((half - u)/slope)))*exp(delta*(u - half)/slope) : 1;
        },
        equations: {
            dv/dt = (I_ext + I_syn + I_NaT + I_NaP + I_A + I_D + I_LVA + I_HVA)/(C*(1 + gamma*warming)) : volt;
            I_NaT = warmed(q10_NaT)*g_NaT*gate(v, half_m, slope_m)**3*h*(E_Na - v) : amp;
            I_NaP = warmed(q10_NaP)*g_NaP*r**3*(E_Na - v) : amp;
            I_A = warmed(q10_A)*g_A*a**4*b*(E_K - v) : amp;
            I_D = warmed(q10_D)*g_D*n**4*(E_K - v) : amp;
            I_LVA = warmed(q10_LVA)*g_LVA*gate(v, half_c, slope_c)**3*gate(v, half_d, slope_d)*(E_Ca - v) : amp;
            I_HVA = warmed(q10_HVA)*g_HVA*e**3*f*(E_Ca - v) : amp;
            dh/dt = warmed(q10_h)/tau_h*relax(h, v, half_h, slope_h, delta_h) : 1;
            dr/dt = warmed(q10_r)/tau_r*relax(r, v, half_r, slope_r, delta_r) : 1;
            da/dt = warmed(q10_a)/tau_a*relax(a, v, half_a, slope_a, delta_a) : 1;
            db/dt = warmed(q10_b)/tau_b*relax(b, v, half_b, slope_b, delta_b) : 1;
            dn/dt = warmed(q10_n)/tau_n*relax(n, v, half_n, slope_n, delta_n) : 1;
            de/dt = warmed(q10_e)/tau_e*relax(e, v, half_e, slope_e, delta_e) : 1;
            df/dt = warmed(q10_f)/tau_f*relax(f, v, half_f, slope_f, delta_f) : 1;
        },
        initial: {
            v = -60*mV;
            h = gate(v, half_h, slope_h); r = gate(v, half_r, slope_r);
            a = gate(v, half_a, slope_a); b = gate(v, half_b, slope_b);
            n = gate(v, half_n, slope_n);
            e = gate(v, half_e, slope_e); f = gate(v, half_f, slope_f);
        },
        threshold: v > v_spike,
        refractory: v > v_spike,
        method: [rk4, euler, rk5],
    }
}
