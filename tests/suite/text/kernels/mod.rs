//! The interpreter against the macros' own output, bit for bit, in both precisions and on every
//! instruction set that this processor has.

mod chosen;
mod columns;
mod compare;
mod dice;
mod generated;
mod generator;
mod twins;

use chosen::{Chain, Linear, Plastic, Swapping};
use compare::assert_same_bits;
use generated::{Cell0, Cell1, Link};

const SEED: u64 = 1;

#[test]
fn the_random_models_are_those_that_the_seed_gives() {
    let path = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/suite/text/kernels/generated.rs"
    );
    let expected = generator::models(SEED);
    if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
        std::fs::write(path, &expected).unwrap();
    }
    assert_eq!(
        std::fs::read_to_string(path).unwrap().replace("\r\n", "\n"),
        expected
    );
}

#[test]
fn random_expressions_give_the_macros_bits() {
    assert_same_bits::<Cell0>();
    assert_same_bits::<Cell1>();
    assert_same_bits::<Link<Cell0, Cell1>>();
}

#[test]
fn exact_steps_give_the_macros_bits() {
    assert_same_bits::<Linear>();
    assert_same_bits::<Plastic<Linear, Linear>>();
}

#[test]
fn stores_do_not_disturb_loads() {
    assert_same_bits::<Swapping>();
}

#[test]
fn formulas_that_share_a_kernel_give_the_macros_bits() {
    assert_same_bits::<Chain>();
}

#[test]
fn formulas_that_share_a_kernel_have_their_own_values() -> Result<(), neuron_runtime::Error> {
    let mut net = neuron_runtime::Network::<f64>::builder().build()?;
    let cell = net.add(Chain::default(), 1)?;
    net.set(cell, Chain::s0, 0.5)?;
    for (link, value) in [(Chain::s17, 17.5), (Chain::s18, 35.0), (Chain::s19, 34.5)] {
        assert_eq!(net.read(cell, link)?, [value]);
    }
    assert_eq!(net.read(cell, Chain::high)?, [1.0]);
    assert_eq!(net.read(cell, Chain::low)?, [0.0]);
    Ok(())
}
