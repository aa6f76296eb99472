//! The primitives, on which even an unfused token must agree with `Scalar`.

#![allow(unsafe_code, reason = "it tests the loads and stores")]

use neuron_lanes::{Element, InstructionSet, Isa, Scalar, Simd, Vector};

use crate::harness::{Function, assert_same, hard_pairs, run_all};

#[derive(Clone, Copy, Debug)]
struct Operation(u32);

const OPERATIONS: u32 = 28;
const THROUGH_INTEGERS: Operation = Operation(OPERATIONS - 1);

impl Function for Operation {
    #[inline(always)]
    fn apply<S: Vector>(self, s: S, x: S::V, y: S::V) -> S::V {
        let (w, less, negative) = (s.wide(), s.lt(x, y), s.lt(x, s.splat(0.0)));
        let (yes, no) = (s.splat(1.0), s.splat(0.0));
        match self.0 {
            0 => s.add(x, y),
            1 => s.sub(x, y),
            2 => s.mul(x, y),
            3 => s.div(x, y),
            4 => s.neg(s.abs(x)),
            5 => s.sqrt(x),
            6 => s.floor(x),
            7 => s.ceil(x),
            8 => s.trunc(x),
            9 => s.min(x, y),
            10 => s.max(x, y),
            11 => s.select(s.le(x, y), yes, no),
            12 => s.select(s.eq(x, y), yes, no),
            13 => s.select(s.ne(x, y), yes, no),
            14 => s.select(s.and(less, s.not(negative)), yes, no),
            15 => s.select(s.or(less, negative), yes, no),
            16 => s.select(s.xor(less, s.splat_mask(true)), yes, no),
            17 => s.xor_bits(s.and_bits(x, y), s.or_bits(x, s.splat_bits(0x1234))),
            18 => s.add_bits(x, y),
            19 => s.mul_low_halves(x, y),
            20 => s.shift_left(x, 7),
            21 => s.shift_right(x, 7),
            22 => s.narrow(w.div(s.widen(x), s.widen(y))),
            23 => s.narrow(w.select(s.widen_mask(less), w.splat(1.0), w.splat(0.0))),
            24 => s.select(s.narrow_mask(w.lt(s.widen(x), s.widen(y))), yes, no),
            25 => {
                let beyond = u32::MAX.checked_shl(S::LANES as u32).unwrap_or(0);
                assert_eq!(s.mask_to_bits(s.not(less)) & beyond, 0);
                s.select(s.mask_from_bits(s.mask_to_bits(less) | beyond), yes, no)
            }
            26 => {
                let mut memory = [0.0; 32];
                // SAFETY: no vector has more than 32 lanes.
                unsafe {
                    s.store_wide(memory.as_mut_ptr(), s.widen(x));
                    s.narrow(s.load_wide(memory.as_ptr()))
                }
            }
            _ => {
                let mut memory = [0; 32];
                // SAFETY: no vector has more than 32 lanes.
                unsafe { s.store_int(memory.as_mut_ptr(), s.widen(x)) };
                s.narrow(s.read_int(&memory))
            }
        }
    }
}

fn check_operations<E: Element>() {
    let cases = hard_pairs::<E>();
    for operation in (0..OPERATIONS).map(Operation) {
        let runs = run_all(operation, &cases);
        for run in &runs {
            let what = format!("{operation:?} on {}", run.token);
            assert_same(&what, &cases, &run.values, &runs[0].values);
        }
    }
    let cast = |&(x, _): &(E, E)| E::from_f64((x.to_f64() as i32).into());
    let expected: Vec<E> = cases.iter().map(cast).collect();
    assert_same(
        "as i32",
        &cases,
        &run_all(THROUGH_INTEGERS, &cases)[0].values,
        &expected,
    );
}

#[test]
fn every_token_agrees_on_every_operation() {
    check_operations::<f32>();
    check_operations::<f64>();
}

#[test]
fn min_and_max_return_the_second_when_unordered_or_equal() {
    let s = Scalar::<f64>::new();
    assert_eq!((s.min(f64::NAN, 1.0), s.max(f64::NAN, 1.0)), (1.0, 1.0));
    assert!(s.min(1.0, f64::NAN).is_nan() && s.max(1.0, f64::NAN).is_nan());
    assert!(s.min(-0.0, 0.0).is_sign_positive() && s.max(0.0, -0.0).is_sign_negative());
}

#[test]
fn the_portable_set_is_always_available() {
    assert_eq!(Isa::available().last(), Isa::new(InstructionSet::Portable));
    assert_eq!(Isa::available().next(), Some(Isa::best()));
}
