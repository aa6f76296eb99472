//! The ways of delivering a pathway's events to the synapses of one bundle.
//!
//! Each way is a [`Way`] in a file of its own, which says when it applies, and [`choose`] takes the
//! first that does. All give the bits of running the statements one synapse after another.
//! [`share_rows`] may then put the tasks of many small projections together.

mod arrivals;
mod deferred;
mod inbox;
mod joined_rows;
mod matrix;
mod missed_events;
mod plain_adds;
mod routed_kernel;
mod row_adds;
mod row_kernel;
mod shared_rows;
mod way;

pub(crate) use self::arrivals::RESERVED_PARTS;
pub(crate) use self::deferred::deferrable_from;
pub(crate) use self::shared_rows::share_rows;
pub(crate) use self::way::Destination;

use self::deferred::DeferredOnPost;
use self::joined_rows::JoinedRowAdds;
use self::matrix::MatrixAdds;
use self::routed_kernel::RoutedKernel;
use self::row_adds::RowAdds;
use self::row_kernel::RowKernel;
use self::way::{Delivery, Way};
use crate::error::Result;

/// The fastest way that applies to a destination.
pub(crate) fn choose(to: Destination<'_>) -> Result<Delivery> {
    let ways = [
        DeferredOnPost::offer,
        MatrixAdds::offer,
        JoinedRowAdds::offer,
        RowAdds::offer,
        RowKernel::offer,
        RoutedKernel::offer,
    ];
    let chosen = ways.into_iter().find_map(|offer| offer(to));
    chosen.expect("a kernel can deliver any pathway")
}
