//! NumPy arrays over the engine's own columns.

#![expect(unsafe_code, reason = "an array is made from an address")]

use neuron_runtime::__private::{Format, SharedColumn};
use numpy::ndarray::ArrayView1;
use numpy::{Element, PyArray1};
use pyo3::prelude::*;

/// The base of a view, which keeps its memory alive after the network is gone.
#[pyclass(frozen, module = "neuron_runtime._native")]
struct ColumnMemory(SharedColumn);

pub fn view(py: Python<'_>, column: SharedColumn) -> PyResult<Bound<'_, PyAny>> {
    let base = Bound::new(py, ColumnMemory(column))?;
    // SAFETY: each type is that of its format. No variable is stored as bits.
    Ok(unsafe {
        match base.get().0.format {
            Format::F32 => array_of::<f32>(base),
            Format::F64 => array_of::<f64>(base),
            Format::I32 => array_of::<i32>(base),
            Format::Bool => array_of::<bool>(base),
            Format::Bits => unreachable!("only flags of the runtime are stored as bits"),
        }
    })
}

/// # Safety
/// `T` must be the type of the column's elements.
unsafe fn array_of<T: Element>(base: Bound<'_, ColumnMemory>) -> Bound<'_, PyAny> {
    let SharedColumn { address, len, .. } = base.get().0;
    // SAFETY: the column has `len` elements, and the base keeps them in place.
    unsafe {
        let values =
            ArrayView1::from_shape_ptr(len, std::ptr::with_exposed_provenance::<T>(address));
        PyArray1::borrow_from_array(&values, base.into_any()).into_any()
    }
}
