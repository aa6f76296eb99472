//! What the examples share.

#![allow(dead_code, reason = "each example uses a part")]

pub mod demo;
pub mod output;
pub mod own_flags;
pub mod workload;
