//! The explicit methods, in the notation in which users write their own.

use super::explicit::Stochastic;
use crate::model::{NamedMethod, Scheme};

/// Euler-Maruyama.
const EULER: &str = "x_new = x + dt*f(x, t) + g(x, t)*dW";

/// The midpoint method.
const RK2: &str = "
    k = dt*f(x, t)
    x_new = x + dt*f(x + k/2, t + dt/2)";

const RK4: &str = "
    k1 = dt*f(x, t)
    k2 = dt*f(x + k1/2, t + dt/2)
    k3 = dt*f(x + k2/2, t + dt/2)
    k4 = dt*f(x + k3, t + dt)
    x_new = x + (k1 + 2*k2 + 2*k3 + k4)/6";

/// The method that Neun calls `RungeKutta6`: six stages, and order five.
const RK5: &str = "
    k1 = dt*f(x, t)
    k2 = dt*f(x + k1/5, t + dt/5)
    k3 = dt*f(x + 3/40*k1 + 9/40*k2, t + 3/10*dt)
    k4 = dt*f(x + 3/10*k1 - 9/10*k2 + 6/5*k3, t + 3/5*dt)
    k5 = dt*f(x + 3/40*k1 + 27/40*k2 - 3/5*k3 + 3/4*k4, t + 9/10*dt)
    k6 = dt*f(x + 107/162*k1 + 5/2*k2 - 140/27*k3 + 35/9*k4 - 70/81*k5, t + dt)
    x_new = x + 8/81*k1 + 25/63*k3 + 25/108*k4 + 25/81*k5 - k6/28";

/// Butcher's method of seven stages and order six.
const RK6: &str = "
    k1 = dt*f(x, t)
    k2 = dt*f(x + k1/3, t + dt/3)
    k3 = dt*f(x + 2/3*k2, t + 2/3*dt)
    k4 = dt*f(x + k1/12 + k2/3 - k3/12, t + dt/3)
    k5 = dt*f(x - k1/16 + 9/8*k2 - 3/16*k3 - 3/8*k4, t + dt/2)
    k6 = dt*f(x + 9/8*k2 - 3/8*k3 - 3/4*k4 + k5/2, t + dt/2)
    k7 = dt*f(x + 9/44*k1 - 9/11*k2 + 63/44*k3 + 18/11*k4 - 16/11*k6, t + dt)
    x_new = x + 11/120*(k1 + k7) + 27/40*(k3 + k4) - 4/15*(k5 + k6)";

/// The stages of Fehlberg's pair (NASA TR R-315, 1969).
const FEHLBERG: &str = "
    k1 = dt*f(x, t)
    k2 = dt*f(x + k1/4, t + dt/4)
    k3 = dt*f(x + 3/32*k1 + 9/32*k2, t + 3/8*dt)
    k4 = dt*f(x + 1932/2197*k1 - 7200/2197*k2 + 7296/2197*k3, t + 12/13*dt)
    k5 = dt*f(x + 439/216*k1 - 8*k2 + 3680/513*k3 - 845/4104*k4, t + dt)
    k6 = dt*f(x - 8/27*k1 + 2*k2 - 3544/2565*k3 + 1859/4104*k4 - 11/40*k5, t + dt/2)";
/// Its result of order five, and by how much that of order four differs.
const FEHLBERG_RESULTS: [&str; 2] = [
    "x + 16/135*k1 + 6656/12825*k3 + 28561/56430*k4 - 9/50*k5 + 2/55*k6",
    "k1/360 - 128/4275*k3 - 2197/75240*k4 + k5/50 + 2/55*k6",
];

/// As in Brian2: the noise is read in Stratonovich's sense, and the drift takes an Euler step.
const HEUN: &str = "
    support = x + g(x, t)*dW
    x_new = x + dt*f(x, t) + dW*(g(x, t) + g(support, t + dt))/2";

/// As in Brian2: free of derivatives, and in Stratonovich's sense.
const MILSTEIN: &str = "
    support = x + dt*f(x, t) + dt**0.5*g(x, t)
    correction = (g(support, t) - g(x, t))*dW**2/(2*dt**0.5)
    x_new = x + dt*f(x, t) + g(x, t)*dW + correction";

/// A method's scheme and the noise that it can integrate, if it is explicit.
pub(super) fn explicit(method: NamedMethod) -> Option<(Scheme, Stochastic)> {
    let (text, noise) = match method {
        NamedMethod::Exact | NamedMethod::ExponentialEuler => return None,
        NamedMethod::Euler => (EULER, Stochastic::Additive),
        NamedMethod::Rk2 => (RK2, Stochastic::No),
        NamedMethod::Rk4 => (RK4, Stochastic::No),
        NamedMethod::Rk5 => (RK5, Stochastic::No),
        NamedMethod::Rk6 => (RK6, Stochastic::No),
        NamedMethod::Rkf45 => return fehlberg().into_iter().next().zip(Some(Stochastic::No)),
        NamedMethod::Heun => (HEUN, Stochastic::Any),
        NamedMethod::Milstein => (MILSTEIN, Stochastic::Diagonal),
    };
    Some((
        Scheme::parse(text).expect("the built-in schemes are well formed"),
        noise,
    ))
}

/// Two schemes with the same stages. One gives the next state, and the other its estimated error.
pub(super) fn fehlberg() -> [Scheme; 2] {
    FEHLBERG_RESULTS.map(|result| {
        Scheme::parse(&format!("{FEHLBERG}\nx_new = {result}"))
            .expect("the built-in schemes are well formed")
    })
}
