//! Places within a step.

use std::str::FromStr;

use crate::error::{Error, ErrorKind, Result};

const SLOTS: [&str; 6] = ["start", "groups", "thresholds", "synapses", "resets", "end"];

/// A place within a step: one of Brian2's slots, and an order within it. Earlier places are smaller.
///
/// ```
/// use neuron_runtime::When;
///
/// assert_eq!("after_groups".parse::<When>()?, When::GROUPS.after());
/// assert!(When::GROUPS.order(5) < When::GROUPS.after().order(-1));
/// assert!(When::GROUPS.after() < When::THRESHOLDS.before());
/// # Ok::<(), neuron_runtime::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct When {
    slot: u8,
    /// Before, within or after the slot.
    shift: i8,
    order: i32,
}

impl When {
    /// Regular statements and state monitors. `(constant over dt)` values come before it.
    pub const START: Self = Self::slot(0);
    /// Summed variables with the order -1, and then equations.
    pub const GROUPS: Self = Self::slot(1);
    /// Thresholds, and the conditions of custom events.
    pub const THRESHOLDS: Self = Self::slot(2);
    /// `on_pre` with the order -1, Poisson drive, and `on_post` with the order 1.
    pub const SYNAPSES: Self = Self::slot(3);
    /// Resets. The statements of custom events come after it.
    pub const RESETS: Self = Self::slot(4);
    /// Nothing is here unless it is put here.
    pub const END: Self = Self::slot(5);
    /// After all that users can name.
    pub(super) const LAST: Self = Self::slot(6);

    const fn slot(slot: u8) -> Self {
        let (shift, order) = (0, 0);
        Self { slot, shift, order }
    }

    /// Brian2's `before_` slot of this one.
    #[must_use]
    pub const fn before(self) -> Self {
        Self { shift: -1, ..self }
    }

    /// Brian2's `after_` slot of this one.
    #[must_use]
    pub const fn after(self) -> Self {
        Self { shift: 1, ..self }
    }

    /// The same slot with this order, which is 0 at first. A lower one runs earlier.
    #[must_use]
    pub const fn order(self, order: i32) -> Self {
        Self { order, ..self }
    }
}

impl FromStr for When {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let (slot, shift) = match name.split_once('_') {
            Some(("before", slot)) => (slot, -1),
            Some(("after", slot)) => (slot, 1),
            _ => (name, 0),
        };
        let Some(slot) = SLOTS.iter().position(|&known| known == slot) else {
            let message = format!(
                "a step has no slot `{name}`; it has {}, each also with `before_` and `after_`",
                SLOTS.join(", ")
            );
            return Err(Error::new(ErrorKind::InvalidInput, message));
        };
        let slot = Self::slot(slot as u8);
        Ok(Self { shift, ..slot })
    }
}
