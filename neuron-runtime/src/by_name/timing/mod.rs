//! When things happen: the schedule of a step, the clock, and the spikes in flight.

mod in_flight;
mod schedule;

pub use schedule::Part;
