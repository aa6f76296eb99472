//! The function that does each action. They call the lanes just as the macros' code does.

use neuron_compiler::library::{Binary, Compare, Distribution, Op, Unary};
use neuron_contract::Precision;
use neuron_lanes::{Element, Vector, math, random};

use super::chunk::{CHUNK, Chunk, Operation, Routine, perform, propagate};
use super::outline::{Action, Operand, Verb};

/// The routine in the precision `$element` that runs `$body` on each chunk. With `$scalars`, it is
/// the one among the listed variants that takes those operands as scalars.
macro_rules! routine {
    ($element:ty, |$s:pat_param, $chunk:ident| $body:expr) => {
        routine!($element, 0 => [0], |$s, $chunk| $body)
    };
    ($element:ty, $scalars:expr => [$($variant:literal)*], |$s:pat_param, $chunk:ident| $body:expr) => {{
        struct This;
        impl Operation for This {
            #[inline(always)]
            fn apply<S: Vector>($s: S, $chunk: Chunk<'_>) {
                $body
            }
        }
        match $scalars {
            $($variant => perform::<$element, This, $variant> as Routine,)*
            _ => unreachable!("the outline spreads other scalars"),
        }
    }};
}

/// The routine that stores `$function` of the listed operands.
macro_rules! function {
    ($function:path, $($operand:literal)* $(, $scalars:expr => $variants:tt)?) => {
        routine!(E, $($scalars => $variants,)? |s, chunk| for lane in chunk.vectors::<S>() {
            chunk.store(s, lane, $function(s, $(chunk.load(s, $operand, lane)),*));
        })
    };
}

pub(super) fn routine(action: &Action) -> Routine {
    let operands = action.operands.iter().take(3).enumerate();
    let scalars = operands
        .map(|(at, it)| u8::from(matches!(it, Operand::Scalar(_))) << at)
        .sum();
    let in_lanes = match action.precision {
        Precision::Single => in_precision::<f32>,
        Precision::Double => in_precision::<f64>,
    };
    match action.verb {
        Verb::Compute(Op::Truth(_)) => {
            routine!(f64, |_, it| it.store_bits(it.detail().wrapping_neg()))
        }
        Verb::Compute(Op::And) => routine!(f64, |_, it| it
            .store_bits(it.load_bits(0) & it.load_bits(1))),
        Verb::Compute(Op::Or) => routine!(f64, |_, it| it
            .store_bits(it.load_bits(0) | it.load_bits(1))),
        Verb::Compute(Op::Not) => routine!(f64, |_, it| it.store_bits(!it.load_bits(0))),
        Verb::CopyBits => routine!(f64, |_, it| it.store_bits(it.load_bits(0))),
        Verb::SelectBits => routine!(f64, |_, it| select_bits(it)),
        Verb::LoadBool => routine!(f64, |_, it| load_bool(it)),
        Verb::StoreBool => routine!(f64, |_, it| store_bool(it)),
        Verb::Compute(Op::Table(_)) => routine!(f64, |_, it| read_table(it)),
        Verb::Compute(Op::Propagator(_)) => propagate,
        Verb::LoadInt => routine!(f64, |s, it| for lane in it.vectors::<S>() {
            it.store_wide(s, lane, it.load_int(s, lane));
        }),
        Verb::StoreInt => routine!(f64, |s, it| for lane in it.vectors::<S>() {
            it.store_int(s, lane, it.load_wide(s, 0, lane));
        }),
        Verb::Compute(Op::Widen) => routine!(f32, |s, it| for lane in it.vectors::<S>() {
            it.store_wide(s, lane, s.widen(it.load(s, 0, lane)));
        }),
        Verb::Compute(Op::Narrow) => routine!(f32, |s, it| for lane in it.vectors::<S>() {
            it.store(s, lane, s.narrow(it.load_wide(s, 0, lane)));
        }),
        verb => in_lanes(verb, scalars),
    }
}

fn in_precision<E: Element>(verb: Verb, scalars: u8) -> Routine {
    match verb {
        Verb::Copy => function!(unchanged, 0, scalars => [0 1]),
        Verb::Compute(Op::Unary(op)) => unary::<E>(op),
        Verb::Compute(Op::Binary(op)) => binary::<E>(op, scalars),
        Verb::Compute(Op::Fma) => function!(S::fma, 0 1 2, scalars => [0 1 2 3 4 5 6]),
        Verb::Compute(Op::Compare(op)) => compare::<E>(op, scalars),
        Verb::Compute(Op::Select) => routine!(E, scalars => [0 2 4 6], |s, it| select(s, it)),
        Verb::Compute(Op::Draw { distribution, .. }) => draw::<E>(distribution),
        _ => unreachable!("vector code from text has no action {verb:?}"),
    }
}

fn unary<E: Element>(op: Unary) -> Routine {
    match op {
        Unary::Neg => function!(S::neg, 0),
        Unary::Abs => function!(S::abs, 0),
        Unary::Sqrt => function!(S::sqrt, 0),
        Unary::Floor => function!(S::floor, 0),
        Unary::Ceil => function!(S::ceil, 0),
        Unary::Trunc => function!(S::trunc, 0),
        Unary::Sign => function!(math::sign, 0),
        Unary::Exp => function!(math::exp, 0),
        Unary::Expm1 => function!(math::expm1, 0),
        Unary::Exprel => function!(math::exprel, 0),
        Unary::ExprelRecip => function!(math::exprel_recip, 0),
        Unary::Log => function!(math::log, 0),
        Unary::Log10 => function!(math::log10, 0),
        Unary::Log1p => function!(math::log1p, 0),
        Unary::Sin => function!(math::sin, 0),
        Unary::Cos => function!(math::cos, 0),
        Unary::Tan => function!(math::tan, 0),
        Unary::Sinh => function!(math::sinh, 0),
        Unary::Cosh => function!(math::cosh, 0),
        Unary::Tanh => function!(math::tanh, 0),
        Unary::Asin => function!(math::asin, 0),
        Unary::Acos => function!(math::acos, 0),
        Unary::Atan => function!(math::atan, 0),
    }
}

fn binary<E: Element>(op: Binary, scalars: u8) -> Routine {
    match op {
        Binary::Add => function!(S::add, 0 1, scalars => [0 1 2]),
        Binary::Sub => function!(S::sub, 0 1, scalars => [0 1 2]),
        Binary::Mul => function!(S::mul, 0 1, scalars => [0 1 2]),
        Binary::Div => function!(S::div, 0 1, scalars => [0 1 2]),
        Binary::Min => function!(S::min, 0 1, scalars => [0 1 2]),
        Binary::Max => function!(S::max, 0 1, scalars => [0 1 2]),
        Binary::Pow => function!(math::pow, 0 1),
        Binary::FloorDiv => function!(math::floor_div, 0 1),
        Binary::Modulo => function!(math::modulo, 0 1),
    }
}

fn compare<E: Element>(op: Compare, scalars: u8) -> Routine {
    macro_rules! comparison {
        ($method:ident) => {
            routine!(E, scalars => [0 1 2], |s, chunk| {
                let mut bits = 0;
                for lane in chunk.vectors::<S>() {
                    let holds = s.$method(chunk.load(s, 0, lane), chunk.load(s, 1, lane));
                    bits |= s.mask_to_bits(holds) << lane;
                }
                chunk.store_bits(bits);
            })
        };
    }
    match op {
        Compare::Lt => comparison!(lt),
        Compare::Le => comparison!(le),
        Compare::Eq => comparison!(eq),
        Compare::Ne => comparison!(ne),
    }
}

fn draw<E: Element>(distribution: Distribution) -> Routine {
    match distribution {
        Distribution::Uniform => routine!(E, |s, it| for lane in it.vectors::<S>() {
            it.store(s, lane, random::uniform(s, draw_at(s, it, lane)));
        }),
        Distribution::Normal => routine!(E, |s, it| for lane in it.vectors::<S>() {
            it.store(s, lane, random::normal(s, draw_at(s, it, lane)));
        }),
        Distribution::Poisson => routine!(E, |s, it| for lane in it.vectors::<S>() {
            let mean = it.load_wide(s, 3, lane);
            it.store_wide(s, lane, random::poisson(s, draw_at(s, it, lane), mean));
        }),
    }
}

#[inline(always)]
fn draw_at<S: Vector>(s: S, chunk: Chunk<'_>, lane: usize) -> random::Draw<S> {
    random::Draw {
        key: chunk.call().key,
        site: chunk.detail(),
        step: chunk.call().step,
        ids: [
            chunk.load_wide(s, 0, lane),
            chunk.load_wide(s, 1, lane),
            chunk.load_wide(s, 2, lane),
        ],
    }
}

#[inline(always)]
fn unchanged<S: Vector>(_: S, value: S::V) -> S::V {
    value
}

#[inline(always)]
fn select<S: Vector>(s: S, chunk: Chunk<'_>) {
    let bits = chunk.load_bits(0);
    for lane in chunk.vectors::<S>() {
        let (then, otherwise) = (chunk.load(s, 1, lane), chunk.load(s, 2, lane));
        chunk.store(
            s,
            lane,
            s.select(s.mask_from_bits(bits >> lane), then, otherwise),
        );
    }
}

#[inline(always)]
fn select_bits(chunk: Chunk<'_>) {
    let mask = chunk.load_bits(0);
    chunk.store_bits(mask & chunk.load_bits(1) | !mask & chunk.load_bits(2));
}

#[inline(always)]
fn load_bool(chunk: Chunk<'_>) {
    let bytes = chunk.load_all::<u8>(0).into_iter().enumerate();
    chunk.store_bits(bytes.fold(0, |bits, (lane, byte)| bits | u32::from(byte & 1) << lane));
}

#[inline(always)]
fn store_bool(chunk: Chunk<'_>) {
    let bits = chunk.load_bits(0);
    chunk.store_all(std::array::from_fn::<_, CHUNK, _>(|lane| {
        bits >> lane & 1 != 0
    }));
}

#[inline(always)]
fn read_table(chunk: Chunk<'_>) {
    let table = &chunk.call().tables[chunk.detail() as usize];
    let (times, indices) = (chunk.load_all::<f64>(0), chunk.load_all::<f64>(1));
    chunk.store_all(std::array::from_fn::<_, CHUNK, _>(|lane| {
        table.at(times[lane], indices[lane])
    }));
}
