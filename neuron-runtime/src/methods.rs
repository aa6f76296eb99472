//! The integration methods as types, for a model that lists several: `method: [rk4, rk6]` makes
//! `Hh<Rk4>` and `Hh<Rk6>`.

macro_rules! methods {
    ($($(#[$doc:meta])* $name:ident)+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        pub struct $name;
    )+};
}

methods! {
    /// `exact`: the solution of a linear system.
    Exact
    /// `euler`: forward Euler, or Euler-Maruyama with additive noise.
    Euler
    /// `rk2`: the midpoint method.
    Rk2
    /// `rk4`: the classical Runge-Kutta method.
    Rk4
    /// `rk5`: the six-stage method of order 5 that Neun calls `RungeKutta6`.
    Rk5
    /// `rk6`: a seven-stage method of order 6.
    Rk6
    /// `rkf45`: Fehlberg's pair of orders 4 and 5, in as many substeps as `tolerances:` asks for.
    Rkf45
    /// `exponential_euler`: each variable solved exactly with the others held.
    ExponentialEuler
    /// `heun`: the stochastic Heun method, for multiplicative noise.
    Heun
    /// `milstein`: the derivative-free Milstein method, for diagonal multiplicative noise.
    Milstein
}
