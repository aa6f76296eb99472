//! Runs a generated kernel on the plain numbers of a neuron or synapse that is stepped by hand.

use std::marker::PhantomData;

use neuron_contract::{Env, Frame, Kernel, Place, Slot, Visitor};
use neuron_lanes::{Isa, Task, Vector, WideV, dispatch_narrow, dispatch_scalar};

/// Where a kernel finds the values of one neuron or synapse. Every kind is held as an `f64`.
pub(crate) trait Places {
    fn load(&self, place: Place) -> f64;
    fn store(&mut self, slot: &Slot, value: f64);
}

/// One neuron or synapse, as a kernel sees it.
pub(crate) struct Member<'a, P> {
    pub(crate) places: P,
    pub(crate) uniforms: &'a [f64],
}

/// Runs whichever kernel it visits, on `N` members.
pub(crate) struct NarrowCall<'a, P, const N: usize> {
    pub(crate) isa: Isa,
    pub(crate) step: u64,
    pub(crate) key: u64,
    pub(crate) members: [Member<'a, P>; N],
}

impl<P: Places> Visitor for NarrowCall<'_, P, 1> {
    type Output = ();

    #[inline(always)]
    fn visit<K: Kernel>(self) {
        dispatch_scalar(self.isa, Run::<K, P, 1>(self, PhantomData));
    }
}

impl<P: Places> Visitor for NarrowCall<'_, P, 2> {
    /// Whether it ran, which takes a vector with room for both.
    type Output = bool;

    #[inline(always)]
    fn visit<K: Kernel>(self) -> bool {
        dispatch_narrow(self.isa, Run::<K, P, 2>(self, PhantomData)).is_some()
    }
}

/// Works out a subexpression, given room for its uniforms and a way to load its columns.
pub(crate) type Evaluate = fn(Isa, &Env<'_>, &mut [f64], &dyn Fn(Place) -> f64) -> f64;

/// The [`Evaluate`] of a subexpression's kernel.
pub(crate) fn evaluate<K: Kernel>(
    isa: Isa,
    env: &Env<'_>,
    uniforms: &mut [f64],
    load: &dyn Fn(Place) -> f64,
) -> f64 {
    K::SPEC.per_run.run(env, uniforms);
    if let Some(per_step) = K::SPEC.per_step {
        per_step.run(env, uniforms);
    }
    let mut output = 0.0;
    let places = Reading {
        load,
        output: &mut output,
    };
    NarrowCall {
        isa,
        step: env.step,
        key: env.key,
        members: [Member { places, uniforms }],
    }
    .visit::<K>();
    output
}

struct Reading<'a> {
    load: &'a dyn Fn(Place) -> f64,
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

struct Run<'a, K, P, const N: usize>(NarrowCall<'a, P, N>, PhantomData<K>);

impl<K: Kernel, P: Places, const N: usize> Task<f64> for Run<'_, K, P, N> {
    type Output = ();

    #[inline(always)]
    fn run<S: Vector<Elem = f64>>(self, s: S) {
        let mut launch = self.0;
        for member in &mut launch.members {
            // One check of the length spares one for each uniform.
            member.uniforms = &member.uniforms[..K::SPEC.uniforms];
        }
        K::run(
            s,
            &mut Few::<S, K, P, N> {
                s,
                launch,
                done: false,
                kernel: PhantomData,
            },
        );
    }
}

/// The lanes of a narrow vector.
const LANES: usize = 4;

/// The frame of a few members, one in each lane. Spare lanes repeat them.
struct Few<'a, S, K, P, const N: usize> {
    s: S,
    launch: NarrowCall<'a, P, N>,
    done: bool,
    kernel: PhantomData<K>,
}

impl<S: Vector<Elem = f64>, K, P, const N: usize> Few<'_, S, K, P, N> {
    #[inline(always)]
    fn pack(&self, value: impl Fn(usize) -> f64) -> S::V {
        let mut lanes = [0.0; LANES];
        for (lane, place) in lanes.iter_mut().enumerate() {
            *place = value(lane % N);
        }
        self.s.read(&lanes)
    }

    #[inline(always)]
    fn unpack(&self, value: S::V) -> [f64; LANES] {
        let mut lanes = [0.0; LANES];
        self.s.write(&mut lanes, value);
        lanes
    }
}

impl<S: Vector<Elem = f64>, K: Kernel, P: Places, const N: usize> Frame<S> for Few<'_, S, K, P, N> {
    type Column = &'static Slot<'static>;
    type At = ();

    #[inline(always)]
    fn column(&self, slot: usize) -> &'static Slot<'static> {
        &K::SPEC.slots[slot]
    }

    #[inline(always)]
    fn uniform(&self, index: usize) -> f64 {
        self.launch.members[0].uniforms[index]
    }

    #[inline(always)]
    fn uniform_real(&self, _: S, index: usize) -> S::V {
        self.pack(
            #[inline(always)]
            |member| self.launch.members[member].uniforms[index],
        )
    }

    #[inline(always)]
    fn uniform_wide(&self, s: S, index: usize) -> WideV<S> {
        s.widen(self.uniform_real(s, index))
    }

    #[inline(always)]
    fn step(&self) -> u64 {
        self.launch.step
    }

    #[inline(always)]
    fn key(&self) -> u64 {
        self.launch.key
    }

    #[inline(always)]
    fn advance(&mut self) -> Option<()> {
        (!std::mem::replace(&mut self.done, true)).then_some(())
    }

    #[inline(always)]
    fn load_real(&self, (): (), slot: &Slot) -> S::V {
        self.pack(
            #[inline(always)]
            |member| self.launch.members[member].places.load(slot.place),
        )
    }

    #[inline(always)]
    fn load_wide(&self, at: (), slot: &'static Slot<'static>) -> WideV<S> {
        self.s.widen(self.load_real(at, slot))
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
    fn store_real(&mut self, (): (), slot: &Slot, value: S::V) {
        let lanes = self.unpack(value);
        for (member, value) in self.launch.members.iter_mut().zip(lanes) {
            member.places.store(slot, value);
        }
    }

    #[inline(always)]
    fn store_wide(&mut self, at: (), slot: &'static Slot<'static>, value: WideV<S>) {
        self.store_real(at, slot, self.s.narrow(value));
    }

    #[inline(always)]
    fn store_int(&mut self, at: (), slot: &'static Slot<'static>, value: WideV<S>) {
        let lanes = self.unpack(self.s.narrow(value));
        self.store_real(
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
        let arguments = arguments.map(|argument| self.unpack(self.s.narrow(argument)));
        let results: [f64; N] =
            std::array::from_fn(|member| function(arguments.map(|lanes| lanes[member])));
        self.s.widen(self.pack(|member| results[member]))
    }
}
