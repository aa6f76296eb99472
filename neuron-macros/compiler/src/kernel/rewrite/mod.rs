//! The passes that change how a result is rounded, in order to save operations.

pub(super) mod exponentials;
mod infinities;
mod line;
pub(super) mod reassociate;
mod sum;
