//! Calls of scalar code that lies in another library.

use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};

use neuron_runtime::__private::foreign::List;
use neuron_runtime::__private::{Env, ScalarCode, TableData};

/// An [`Env`] with the layout of C.
#[repr(C)]
pub(crate) struct ForeignEnv<'a> {
    parameters: List<'a, f64>,
    shared: List<'a, f64>,
    tables: List<'a, TableData>,
    dt: f64,
    step: u64,
    draw_origin: u64,
    sizes: [f64; 3],
    key: u64,
}

/// The type of [`enter`].
pub(crate) type Entry =
    unsafe extern "C" fn(*const c_void, &ForeignEnv<'_>, *mut f64, usize) -> bool;

/// Runs scalar code of this library, and tells whether it came to its end.
///
/// # Safety
/// `code` must be the address of a [`ScalarCode`], and the last two the parts of a unique slice.
#[expect(unsafe_code, reason = "the arguments cross by their addresses")]
pub(crate) unsafe extern "C" fn enter(
    code: *const c_void,
    env: &ForeignEnv<'_>,
    values: *mut f64,
    len: usize,
) -> bool {
    let [size, pre_size, post_size] = env.sizes;
    let env = Env {
        parameters: env.parameters.get(),
        shared: env.shared.get(),
        tables: env.tables.get(),
        dt: env.dt,
        step: env.step,
        draw_origin: env.draw_origin,
        size,
        pre_size,
        post_size,
        key: env.key,
    };
    // SAFETY: the caller vouches for both.
    let (code, values) = unsafe {
        (
            *code.cast::<ScalarCode<'_>>(),
            std::slice::from_raw_parts_mut(values, len),
        )
    };
    catch_unwind(AssertUnwindSafe(|| code.run(&env, values))).is_ok()
}

/// Scalar code that calls that of another library.
///
/// # Safety
/// `entry` must be that library's [`enter`], and `code` the address of lasting code of its own.
#[expect(unsafe_code, reason = "the arguments cross by their addresses")]
pub(crate) unsafe fn foreign(entry: Entry, code: usize) -> ScalarCode<'static> {
    let run = move |env: &Env<'_>, values: &mut [f64]| {
        let env = ForeignEnv {
            parameters: List::of(env.parameters),
            shared: List::of(env.shared),
            tables: List::of(env.tables),
            dt: env.dt,
            step: env.step,
            draw_origin: env.draw_origin,
            sizes: [env.size, env.pre_size, env.post_size],
            key: env.key,
        };
        // SAFETY: the caller of `foreign` vouches for the code, and `values` is a unique slice.
        let has_ended = unsafe { entry(code as _, &env, values.as_mut_ptr(), values.len()) };
        assert!(has_ended, "a Rust function of the model has panicked");
    };
    ScalarCode(Box::leak(Box::new(run)))
}
