//! The macros among the rest of Rust: in modules, in functions and in other macros.

use neuron_runtime::prelude::*;
use neuron_runtime::units::{mV, ms};

mod channels {
    neuron_runtime::equations! {
        /// Pulls `v` towards `rest`.
        pub struct Leak {
            parameters: { rest = -70*mV; },
            equations: { leak = rest - v : volt; },
            initial: { v = rest; },
        }
    }

    pub mod other {
        neuron_runtime::equations! {
            /// Shares its name with an exported block in another module.
            pub struct Leak { equations: "extra = 2*mV : volt" }
        }
    }
}

#[test]
fn blocks_are_included_by_name_or_path() -> Result<(), neuron_runtime::Error> {
    use channels::Leak as Imported;
    equations! { struct Local { initial: { v += 1*mV; } } }
    neuron_model! {
        struct Cell {
            include: [Imported, channels::other::Leak, Local],
            equations: { v : volt; total = leak + extra : volt; },
            initial: { v += 4*mV; },
        }
    }
    let mut net = Network::<f64>::builder().build()?;
    let cell = net.add(Cell::default().rest(-60.0 * mV), 1)?;
    assert!((net.values(cell, Cell::v)?[0] + 0.055).abs() < 1e-15);
    assert!((net.read(cell, Cell::total)?[0] + 0.003).abs() < 1e-15);
    Ok(())
}

#[test]
fn a_model_can_come_from_macro_rules() -> Result<(), neuron_runtime::Error> {
    macro_rules! ramp {
        ($(#[$doc:meta])* $visibility:vis $name:ident, $x:ident, $unit:ty, $rate:expr, $start:literal) => {
            neuron_model! {
                $(#[$doc])*
                $visibility struct $name {
                    equations: { $(#[$doc])* $x(t + dt) = $x + 2*$rate*dt : $unit; },
                    initial: $start,
                }
            }
        };
    }
    ramp!(/** Rises steadily. */ Ramp, r#type, volt, 3**2*mV/ms - 4*mV/ms, "type = 1*mV");

    let mut net = Network::<f64>::builder().build()?;
    let cell = net.add(Ramp::default(), 1)?;
    net.run(1.0 * ms)?;
    assert!((net.values(cell, Ramp::r#type)?[0] - 0.011).abs() < 1e-15);
    Ok(())
}

#[test]
fn a_model_can_be_left_out_by_cfg_and_have_a_parameter_called_listing() {
    neuron_model! {
        #[cfg(not(test))]
        struct Twice { equations: { dv/dt = -v/ms : 1; }, method: [euler, Own { x_new = x + dt*f(x, t); }], }
    }
    neuron_model! {
        #[cfg(test)]
        struct Twice { parameters: { listing = 1; }, equations: { x(t + dt) = listing : 1; }, }
    }
    assert!(format!("{:?}", Twice::default().listing_(2.0)).contains("listing: 2.0"));
    assert!(Twice::listing().contains("void"));
}
