//! Written by `generator.rs`. `UPDATE_SNAPSHOTS=1 cargo test` writes it anew.

use super::twins::{Twin, twins};

twins! {
    neuron_model Cell0 {
        parameters: "p = 0.4; q = 3; switch = True",
        tables: "wave(t, i) : 1",
        equations: "x : 1; y : 1; z : 1; n : integer; b : boolean; moment : second
            fixed : 1 (constant); level : 1 (shared)
            m0(t + dt) = ((z % i)*sign(z)) : 1
            m1(t + dt) = (ceil((n/3)) - log(abs(fixed))) : 1
            m2(t + dt) = (-int(b)) : 1
            m3(t + dt) = log1p(abs(sinh((n/3)))) : 1
            m4(t + dt) = (rand()*(z*0.3 + 0.3)) : 1
            m5(t + dt) = min(floor(fixed), arccos((moment/second) % 1)) : 1
            count(t + dt) = arcsin(((moment/second) - q*0.3) % 1) : integer
            flag(t + dt) = ((randn() + y) <= (z)**3) : boolean",
        threshold: "((not (x > p)) or (fixed < y))",
        reset: "n = tan(cosh(z))
            b = ((x > q) and (fixed >= 0.3))
            moment += (tanh(fixed) + ((n/3) if switch else y))*ms
            x = exprel(expm1(z))",
    }
    neuron_model Cell1 {
        parameters: "p = 0.4; q = 3; switch = True",
        tables: "wave(t, i) : 1",
        equations: "x : 1; y : 1; z : 1; n : integer; b : boolean; moment : second
            fixed : 1 (constant); level : 1 (shared)
            m0(t + dt) = cos(clip(z, q, n)) : 1
            m1(t + dt) = (1/exprel(abs((n/3))**2)) : 1
            m2(t + dt) = (sin(fixed)/sqrt(abs(y))) : 1
            m3(t + dt) = (poisson(abs(z)) // exp(y)) : 1
            m4(t + dt) = int(log10(abs(y))) : 1
            m5(t + dt) = wave(arctan(y)*ms, i % 3) : 1
            count(t + dt) = max(arctan((n/3)), ((moment/second)*0.3 + y)) : integer
            flag(t + dt) = (cosh(fixed) == abs(y)**y) : boolean",
        threshold: "((z if (n < 3) else (t/ms)) != sqrt(abs(fixed)))",
        reset: "n = int(sinh(z))
            b = (min(y, (t/ms)) >= (z*p))
            moment += ((1/exprel(x)) + arccos(x % 1))*ms
            x = cos((z - i*2))",
    }
    synapse_model Link {
        parameters: "p = 0.4; q = 3; switch = True",
        tables: "wave(t, i) : 1",
        pre: "u : 1",
        post: "g : 1; k : integer",
        equations: "x : 1; y : 1; z : 1; n : integer; b : boolean; moment : second
            fixed : 1 (constant); level : 1 (shared)",
        on_pre: "g += u_pre*clip(ceil(z), (y)**3, ((moment/second)/sin(p*level)))
            b = ((rand()*y) != (randn() + z))
            y = (max(z, x) % tan(y))",
        on_post: "k = j + sin(arcsin((n/3) % 1))
            z = tanh(exprel((n/3)))
            x -= wave(log(abs(y))*ms, i % 3)",
    }
}
