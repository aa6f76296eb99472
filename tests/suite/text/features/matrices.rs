//! Sums by source or target, and projections as matrices.

use neuron_runtime::{By, Matrix};

use super::*;

fn silent_cell() -> AnyModel {
    neuron(&[("equations", "v : volt"), ("threshold", "v > 1*kvolt")])
}

#[test]
fn sums_and_normalised_weights_are_those_of_a_plain_loop() -> Outcome {
    let program = |builder| {
        let mut net = in_seconds::<f64>(builder)?;
        let cells = net.add(&silent_cell(), SIZE)?;
        let rule = Connect::probability(0.02).delay(Uniform::new(at(0), at(3)));
        let contacts = net.connect(cells.slice(20..), cells.slice(..100), &weighted(), &rule)?;
        net.set(contacts, "x", "1 + i + 2*j")?;
        net.run(at(1))?;
        let (pairs, before) = (net.pairs(contacts)?, net.read(contacts, "x")?);
        let (mut outgoing, mut incoming) = (vec![0.0; 130], vec![0.0; 100]);
        for (&(i, j), x) in pairs.iter().zip(&before) {
            outgoing[i] += x;
            incoming[j] += x;
        }
        assert!(incoming.contains(&0.0), "some target has no synapse");
        assert_eq!(net.sums(contacts, "x", By::Source)?, outgoing);
        assert_eq!(net.sums(contacts, "x", By::Target)?, incoming);

        net.normalise(contacts, "x", By::Target, by_index(|j| j + 1, 100))?;
        let after = net.read(contacts, "x")?;
        for ((&(_, j), before), after) in pairs.iter().zip(before).zip(&after) {
            assert!((after - before * (j + 1) as f64 / incoming[j]).abs() < 1e-12);
        }
        Ok(after)
    };
    let found = when_shared_out(program);
    assert!(found.iter().all(|it| *it == found[0]));
    Ok(())
}

#[test]
fn only_chosen_synapses_are_normalised() -> Outcome {
    let build = |net: &mut AnyNetwork| {
        let cells = net.add(&silent_cell(), SIZE)?;
        let contacts = net.connect(cells.slice(..3), cells, &weighted(), &Connect::all_to_all())?;
        net.set(contacts, "x", "2*i - 1")?;
        let positive = net.select_where(contacts, "x > 0")?;
        net.normalise(positive, "x", By::Target, 8.0)?;
        Ok(vec![(contacts.into(), "x")])
    };
    assert_eq!(
        exactly(&build, 12)?[0],
        [[-1.0; SIZE], [2.0; SIZE], [6.0; SIZE]].concat()
    );
    Ok(())
}

#[test]
fn a_matrix_goes_in_and_out_by_pairs() -> Outcome {
    let program = |builder| {
        let mut net = in_seconds::<f32>(builder)?;
        let cells = net.add(&silent_cell(), SIZE)?;
        let pairs = Connect::pairs([(1, 149), (0, 2), (1, 0), (0, 2)]);
        let contacts = net.connect(cells.slice(7..9), cells, &weighted(), &pairs)?;
        net.set(contacts, "w", "(1 + i)*volt")?;
        let matrix = net.read_matrix(contacts, "w")?;
        assert_eq!(matrix.shape(), [2, SIZE]);
        assert_eq!(matrix.entries(), [(0, 2, 2.0), (1, 0, 2.0), (1, 149, 2.0)]);

        let one = |i, j| Matrix::sparse([2, SIZE], [(i, j, 5 * volt)]);
        assert_refused(net.set_matrix(contacts, "w", &one(0, 2)?), "(0, 2)");
        assert_refused(net.set_matrix(contacts, "w", &one(1, 1)?), "(1, 1)");
        assert_refused(net.set_matrix(contacts, "x", &one(1, 0)?), "volt");
        assert_refused(
            net.set_matrix(contacts, "w", &Matrix::dense([[volt]])?),
            "is 1 by 1",
        );
        assert_eq!(net.read(contacts, "w")?, [2.0, 1.0, 2.0, 1.0]);
        net.set_matrix(contacts, "w", &one(1, 149)?)?;
        net.read(contacts, "w")
    };
    for found in when_shared_out(program) {
        assert_eq!(found, [5.0, 0.0, 0.0, 0.0]);
    }
    Ok(())
}
