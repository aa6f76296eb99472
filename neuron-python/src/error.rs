//! Turns the runtime's errors into the exceptions of `neuron_runtime.errors`.

use neuron_runtime::{Error, ErrorKind};
use pyo3::prelude::*;

pyo3::import_exception!(neuron_runtime.errors, BusyError);
pyo3::import_exception!(neuron_runtime.errors, DamagedError);
pyo3::import_exception!(neuron_runtime.errors, FileError);
pyo3::import_exception!(neuron_runtime.errors, ForeignHandleError);
pyo3::import_exception!(neuron_runtime.errors, InvalidInputError);
pyo3::import_exception!(neuron_runtime.errors, ModelError);
pyo3::import_exception!(neuron_runtime.errors, NotFiniteError);
pyo3::import_exception!(neuron_runtime.errors, TooLargeError);
pyo3::import_exception!(neuron_runtime.errors, UnsupportedError);

pub trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T> OrRaise<T> for Result<T, Error> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| {
            let message = error.to_string();
            match error.kind() {
                ErrorKind::ForeignHandle => ForeignHandleError::new_err(message),
                ErrorKind::NotFinite => NotFiniteError::new_err(message),
                ErrorKind::TooLarge => TooLargeError::new_err(message),
                ErrorKind::Unsupported => UnsupportedError::new_err(message),
                ErrorKind::Io => FileError::new_err(message),
                ErrorKind::Damaged => DamagedError::new_err(message),
                _ => InvalidInputError::new_err(message),
            }
        })
    }
}
