//! Runs a kernel one instruction at a time, over blocks that stay in the first-level cache.
//!
//! ```text
//! v = select(open, v*a + g*b, v)    ->    r0 = g * b          b is a scalar, g a column
//!                                         r0 = fma(v, a, r0)  r0 is free to be overwritten
//!                                         v  = select(open, r0, v)
//! ```
//!
//! | Module | Job |
//! |---|---|
//! | `outline` | turns a kernel into actions on columns, scalars and values |
//! | `plan` | gives each value a register or a column, and each action a function |
//! | `operations` | those functions, written over the lanes |
//! | `chunk` | the loop of one function, with its loads and stores |
//! | `marks` | which parts of the columns a mask asks for |
//! | `places` | the registers, and the address of each place |
//! | `machine` | runs the plan block by block |

mod chunk;
mod machine;
mod marks;
mod operations;
mod outline;
mod places;
mod plan;

pub(crate) use machine::{Machine, Values};
