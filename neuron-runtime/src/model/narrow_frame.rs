//! Runs a generated kernel on the plain numbers of a neuron or synapse that is stepped by hand.

use std::marker::PhantomData;

use neuron_contract::{Env, Frame, Kernel, KernelSpec, Place, Slot, Visitor};
use neuron_lanes::{
    Element, Isa, Scalar, Simd, Task, Vector, WideV, dispatch_narrow, dispatch_scalar,
};

/// Where a kernel finds the values of one neuron or synapse. Every kind is held as an `f64`.
pub(crate) trait Places {
    fn load(&self, place: Place) -> f64;
    fn store(&mut self, slot: &Slot, value: f64);
}

impl Places for &mut (dyn Places + '_) {
    #[inline(always)]
    fn load(&self, place: Place) -> f64 {
        (**self).load(place)
    }

    #[inline(always)]
    fn store(&mut self, slot: &Slot, value: f64) {
        (**self).store(slot, value);
    }
}

/// One neuron or synapse, as a kernel sees it.
pub(crate) struct Member<'a, P> {
    pub(crate) places: P,
    pub(crate) uniforms: &'a [f64],
}

/// The arguments of a kernel that runs on `N` members.
pub(crate) struct NarrowCall<'a, P, const N: usize> {
    pub(crate) isa: Isa,
    pub(crate) step: u64,
    pub(crate) key: u64,
    pub(crate) members: [Member<'a, P>; N],
}

/// Runs whichever kernel it visits on one member, in the precision `E`.
pub(crate) struct Alone<'a, P, E>(pub(crate) NarrowCall<'a, P, 1>, pub(crate) PhantomData<E>);

impl<P: Places, E: Element> Visitor for Alone<'_, P, E> {
    type Output = ();

    #[inline(always)]
    fn visit<K: Kernel>(self) {
        dispatch_scalar::<E, _>(self.0.isa, Run::<K, P, 1>(self.0, PhantomData));
    }
}

/// Runs whichever kernel it visits on two members of precision `f64`, in one vector.
pub(crate) struct Together<'a, P>(pub(crate) NarrowCall<'a, P, 2>);

impl<P: Places> Visitor for Together<'_, P> {
    /// Whether it ran, which takes a vector with room for both.
    type Output = bool;

    #[inline(always)]
    fn visit<K: Kernel>(self) -> bool {
        dispatch_narrow(self.0.isa, Run::<K, P, 2>(self.0, PhantomData)).is_some()
    }
}

/// Gives the value at a place.
pub(crate) type Load<'a> = &'a dyn Fn(Place) -> f64;

/// Works out a subexpression, given room for its uniforms and a way to load its columns.
pub(crate) type Evaluate = fn(Isa, &Env<'_>, &mut [f64], Load<'_>) -> f64;

/// Gives the [`Evaluate`] of whichever subexpression it visits, in the precision `E`.
pub(crate) struct Evaluator<E>(pub(crate) PhantomData<E>);

impl<E: Element> Visitor for Evaluator<E> {
    type Output = Evaluate;

    fn visit<K: Kernel>(self) -> Evaluate {
        evaluate::<K, E>
    }
}

/// The [`Evaluate`] of a subexpression's kernel.
pub(super) fn evaluate<K: Kernel, E: Element>(
    isa: Isa,
    env: &Env<'_>,
    uniforms: &mut [f64],
    load: Load<'_>,
) -> f64 {
    evaluate_with(K::SPEC, isa, env, uniforms, load, |call| {
        Alone(call, PhantomData::<E>).visit::<K>()
    })
}

/// Works out a subexpression whose kernel `run` runs.
#[inline(always)]
pub(super) fn evaluate_with(
    kernel: &KernelSpec<'_>,
    isa: Isa,
    env: &Env<'_>,
    uniforms: &mut [f64],
    load: Load<'_>,
    run: impl FnOnce(NarrowCall<'_, Reading<'_>, 1>),
) -> f64 {
    kernel.per_run.run(env, uniforms);
    if let Some(per_step) = kernel.per_step {
        per_step.run(env, uniforms);
    }
    let mut output = 0.0;
    let places = Reading {
        load,
        output: &mut output,
    };
    run(NarrowCall {
        isa,
        step: env.step,
        key: env.key,
        members: [Member { places, uniforms }],
    });
    output
}

/// The places of a subexpression, whose only store is its result.
pub(super) struct Reading<'a> {
    load: Load<'a>,
    output: &'a mut f64,
}

impl Places for Reading<'_> {
    fn load(&self, place: Place) -> f64 {
        (self.load)(place)
    }

    fn store(&mut self, _: &Slot, value: f64) {
        *self.output = value;
    }
}

/// A call of the kernel `K`.
struct Run<'a, K, P, const N: usize>(NarrowCall<'a, P, N>, PhantomData<K>);

impl<K: Kernel, P: Places, E: Element> Task<E> for Run<'_, K, P, 1> {
    type Output = ();

    #[inline(always)]
    fn run<S: Vector<Elem = E>>(self, _: S) {
        // The token is this one. Naming it shows the compiler that a wide vector is an `f64`.
        self.run_in::<_, OneLane>(Scalar::<E>::new());
    }
}

impl<K: Kernel, P: Places> Task<f64> for Run<'_, K, P, 2> {
    type Output = ();

    #[inline(always)]
    fn run<S: Vector<Elem = f64>>(self, s: S) {
        self.run_in::<S, FourLanes>(s);
    }
}

impl<K: Kernel, P: Places, const N: usize> Run<'_, K, P, N> {
    #[inline(always)]
    fn run_in<S: Simd, L: Lanes<S>>(self, s: S) {
        let mut call = self.0;
        for member in &mut call.members {
            // One check of the length spares one for each uniform.
            member.uniforms = &member.uniforms[..K::SPEC.uniforms];
        }
        let mut frame = NarrowFrame::<S, L, K, P, N> {
            s,
            call,
            done: false,
            types: PhantomData,
        };
        K::run(s, &mut frame);
    }
}

/// The lanes of a narrow vector.
const LANES: usize = 4;

/// How plain numbers get into the wide vectors of `S`, and out again.
trait Lanes<S: Simd> {
    fn pack(s: S, lanes: [f64; LANES]) -> WideV<S>;
    fn unpack(s: S, value: WideV<S>) -> [f64; LANES];
}

struct OneLane;

impl<E: Element> Lanes<Scalar<E>> for OneLane {
    #[inline(always)]
    fn pack(_: Scalar<E>, lanes: [f64; LANES]) -> f64 {
        lanes[0]
    }

    #[inline(always)]
    fn unpack(_: Scalar<E>, value: f64) -> [f64; LANES] {
        [value; LANES]
    }
}

struct FourLanes;

impl<S: Vector<Elem = f64>> Lanes<S> for FourLanes {
    #[inline(always)]
    fn pack(s: S, lanes: [f64; LANES]) -> WideV<S> {
        s.widen(s.read(&lanes))
    }

    #[inline(always)]
    fn unpack(s: S, value: WideV<S>) -> [f64; LANES] {
        let mut lanes = [0.0; LANES];
        s.write(&mut lanes, s.narrow(value));
        lanes
    }
}

/// The frame of `N` members, one in each lane. Spare lanes repeat them.
struct NarrowFrame<'a, S, L, K, P, const N: usize> {
    s: S,
    call: NarrowCall<'a, P, N>,
    done: bool,
    types: PhantomData<(L, K)>,
}

impl<S: Simd, L: Lanes<S>, K, P, const N: usize> NarrowFrame<'_, S, L, K, P, N> {
    /// A wide vector of each member's value.
    #[inline(always)]
    fn pack(&self, value: impl Fn(usize) -> f64) -> WideV<S> {
        let mut lanes = [0.0; LANES];
        for lane in 0..LANES {
            lanes[lane] = if lane < N {
                value(lane)
            } else {
                lanes[lane % N]
            };
        }
        L::pack(self.s, lanes)
    }
}

impl<S: Simd, L: Lanes<S>, K: Kernel, P: Places, const N: usize> Frame<S>
    for NarrowFrame<'_, S, L, K, P, N>
{
    type Column = &'static Slot<'static>;
    type At = ();

    #[inline(always)]
    fn column(&self, slot: usize) -> &'static Slot<'static> {
        &K::SPEC.slots[slot]
    }

    #[inline(always)]
    fn uniform(&self, index: usize) -> f64 {
        self.call.members[0].uniforms[index]
    }

    #[inline(always)]
    fn uniform_wide(&self, _: S, index: usize) -> WideV<S> {
        self.pack(
            #[inline(always)]
            |member| self.call.members[member].uniforms[index],
        )
    }

    #[inline(always)]
    fn uniform_real(&self, s: S, index: usize) -> S::V {
        s.narrow(self.uniform_wide(s, index))
    }

    #[inline(always)]
    fn step(&self) -> u64 {
        self.call.step
    }

    #[inline(always)]
    fn key(&self) -> u64 {
        self.call.key
    }

    #[inline(always)]
    fn advance(&mut self) -> Option<()> {
        (!std::mem::replace(&mut self.done, true)).then_some(())
    }

    #[inline(always)]
    fn load_wide(&self, (): (), slot: &Slot) -> WideV<S> {
        self.pack(
            #[inline(always)]
            |member| self.call.members[member].places.load(slot.place),
        )
    }

    #[inline(always)]
    fn load_real(&self, at: (), slot: &'static Slot<'static>) -> S::V {
        self.s.narrow(self.load_wide(at, slot))
    }

    #[inline(always)]
    fn load_int(&self, at: (), slot: &'static Slot<'static>) -> WideV<S> {
        self.load_wide(at, slot)
    }

    #[inline(always)]
    fn load_bool(&self, at: (), slot: &'static Slot<'static>) -> S::M {
        self.s.ne(self.load_real(at, slot), self.s.splat(0.0))
    }

    #[inline(always)]
    fn load_bits(&self, at: (), slot: &'static Slot<'static>) -> S::M {
        self.load_bool(at, slot)
    }

    #[inline(always)]
    fn store_wide(&mut self, (): (), slot: &Slot, value: WideV<S>) {
        let lanes = L::unpack(self.s, value);
        for (member, value) in self.call.members.iter_mut().zip(lanes) {
            member.places.store(slot, value);
        }
    }

    #[inline(always)]
    fn store_real(&mut self, at: (), slot: &'static Slot<'static>, value: S::V) {
        self.store_wide(at, slot, self.s.widen(value));
    }

    #[inline(always)]
    fn store_int(&mut self, at: (), slot: &'static Slot<'static>, value: WideV<S>) {
        let lanes = L::unpack(self.s, value);
        self.store_wide(
            at,
            slot,
            self.pack(|member| f64::from(lanes[member] as i32)),
        );
    }

    #[inline(always)]
    fn store_bool(&mut self, at: (), slot: &'static Slot<'static>, value: S::M) {
        let s = self.s;
        self.store_real(at, slot, s.select(value, s.splat(1.0), s.splat(0.0)));
    }

    #[inline(always)]
    fn store_bits(&mut self, at: (), slot: &'static Slot<'static>, value: S::M) {
        self.store_bool(at, slot, value);
    }

    fn table(&self, _: usize, _: WideV<S>, _: WideV<S>) -> WideV<S> {
        unreachable!("a model with tables is refused")
    }

    #[inline(always)]
    fn call<const A: usize>(
        &self,
        (): (),
        function: fn([f64; A]) -> f64,
        arguments: [WideV<S>; A],
    ) -> WideV<S> {
        let arguments = arguments.map(|argument| L::unpack(self.s, argument));
        let results: [f64; N] =
            std::array::from_fn(|member| function(arguments.map(|lanes| lanes[member])));
        self.pack(|member| results[member])
    }
}
