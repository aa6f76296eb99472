//! The one error type of the runtime.

use std::fmt;

/// What went wrong, for programs that react to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument makes no sense, such as a negative delay or a list of the wrong length.
    InvalidInput,
    /// A handle belongs to another network.
    ForeignHandle,
    /// A variable became NaN or infinite during a run.
    NotFinite,
    /// A size is beyond one of the [`limits`](crate::limits), or beyond the memory that is left.
    /// The message says how much was needed, and for what.
    TooLarge,
    /// The request is meaningful, but this machine or back end cannot carry it out.
    Unsupported,
    /// A file could not be read or written.
    Io,
    /// A checkpoint is truncated or altered, or is none at all. An earlier one may still serve.
    Damaged,
    /// For errors of your own. The runtime gives none of this kind.
    Other,
}

/// An error with a message in the modeller's words.
///
/// A call that is refused leaves the network as it was.
///
/// ```
/// use neuron_runtime::{ErrorKind, Network, units::ms};
///
/// let error = Network::<f64>::builder().dt(-0.1 * ms).build().unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::InvalidInput);
/// assert!(error.to_string().starts_with("dt must be positive"));
/// ```
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// A result whose error is the runtime's.
pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// An error of your own, such as one that a [callback](crate::RunOptions::every) returns.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
        }
    }

    /// The kind of error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

// `main` and `unwrap` print this form, so it has to be as readable as the other.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({:?})", self.message, self.kind)
    }
}

// It must never implement `From`: users' closures that end in `Ok(..)` would then need annotations.
impl std::error::Error for Error {}

/// Returns an error of the given kind, `InvalidInput` by default, unless a condition holds.
macro_rules! ensure {
    ($condition:expr, $kind:ident: $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::new($crate::ErrorKind::$kind, format!($($message)+)));
        }
    };
    ($condition:expr, $($message:tt)+) => {
        $crate::error::ensure!($condition, InvalidInput: $($message)+)
    };
}
pub(crate) use ensure;
