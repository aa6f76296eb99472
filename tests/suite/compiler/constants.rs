//! A constant has the bits that the same value gives at run time, so no maths library has a say.

use neuron_runtime::prelude::*;
use neuron_runtime::units::ms;

use super::{assert_close, network};

macro_rules! folded_and_computed {
    ($($folded:ident $computed:ident $function:ident;)*) => {
        neuron_model! {
            struct Constants {
                parameters: { a = 0.3; },
                functions: { power(x : 1) = (1 + x)**x : 1; },
                equations: {$(
                    $folded = $function(0.3) + $function(0.3/7)/7 + $function(0.3*3) : 1;
                    $computed = $function(a) + $function(a/7)/7 + $function(a*3) : 1;
                )*},
            }
        }

        #[test]
        fn folding_gives_the_bits_of_run_time() {
            let mut net = network::<f64>(0.1 * ms);
            let cell = net.add(Constants::default(), 1).unwrap();
            let read = |name| net.read(cell, name).unwrap()[0];
            assert_eq!([$(read(Constants::$folded)),*], [$(read(Constants::$computed)),*]);
        }
    };
}

folded_and_computed! {
    f1 c1 exp; f2 c2 expm1; f3 c3 exprel; f4 c4 log; f5 c5 log10; f6 c6 log1p;
    f7 c7 sin; f8 c8 cos; f9 c9 tan; f10 c10 sinh; f11 c11 cosh; f12 c12 tanh;
    f13 c13 arcsin; f14 c14 arccos; f15 c15 arctan; f16 c16 power;
}

neuron_model! {
    struct Round {
        equations: {
            milli = 10**-3 : 1;
            digits = log10(1000) : 1;
            root = 8**(1/3) : 1;
        },
    }
}

#[test]
fn round_constants_stay_round() {
    let mut net = network::<f64>(0.1 * ms);
    let cell = net.add(Round::default(), 1).unwrap();
    let values =
        [Round::milli, Round::digits, Round::root].map(|it| net.read(cell, it).unwrap()[0]);
    assert_close(&values, &[1e-3, 3.0, 2.0], 0.0);
}
