//! The method that adapts its step.

use neuron_runtime::stepping::AnyNeuron;

use super::*;

/// Logistic growth whose rate goes up to 7.5 for each step.
fn logistic(tolerance: &str) -> AnyModel {
    neuron(&[
        (
            "equations",
            "dx/dt = r*x*(1 - x) : 1\nr : 1/second (constant)\ntaken = substeps : integer\nmost : integer",
        ),
        ("initial", "x = 0.01; r = (i + 1)*0.05/second"),
        ("threshold", "substeps > most"),
        ("reset", "most = substeps"),
        ("method", "rkf45"),
        ("tolerances", &format!("x = {tolerance}")),
    ])
}

fn solution(neuron: usize, time: f64) -> f64 {
    1.0 / (1.0 + 99.0 * (-0.05 * (neuron + 1) as f64 * time).exp())
}

#[test]
fn the_error_follows_the_tolerance_and_the_work_the_neuron() -> Outcome {
    let mut worst = Vec::new();
    for tolerance in ["1e-4", "1e-9"] {
        let build = |net: &mut AnyNetwork| {
            let cells = net.add(&logistic(tolerance), SIZE)?;
            Ok(vec![(cells.into(), "x"), (cells.into(), "most")])
        };
        let found = everywhere::<f64>(&build, 12)?;
        let errors = (0..SIZE).map(|i| (found[0][i] - solution(i, 12.0)).abs());
        worst.push(errors.fold(0.0, f64::max));
        assert!(
            found[1][0] == 1.0 && found[1][SIZE - 1] > 4.0,
            "{:?}",
            found[1]
        );
    }
    assert!(
        worst[0] > 1e-6 && worst[0] < 2e-3 && worst[1] < 2e-7,
        "{worst:?}"
    );
    Ok(())
}

#[test]
fn a_neuron_has_the_same_bits_among_others_alone_and_by_hand() -> Outcome {
    let (model, rate) = (logistic("1e-6"), 1.5 * Hz);
    let among = |count| {
        let mut net = in_seconds(on_threads::<f32>(1))?;
        let cells = net.add(&model, count)?;
        net.set(cells.slice(..1), "r", rate)?;
        net.run(at(4))?;
        Outcome::Ok(net.read(cells, "x")?[0])
    };
    let mut by_hand = AnyNeuron::in_precision::<f32>(&model, None)?;
    by_hand.set("r", rate)?;
    (0..4).try_for_each(|_| by_hand.step(at(1)).map(drop))?;
    assert_eq!([among(SIZE)?, by_hand.get("x")?], [among(1)?; 2]);
    assert!((among(1)? - solution(29, 4.0)).abs() < 1e-4);
    Ok(())
}

#[test]
fn synapses_time_and_refractoriness_go_through_substeps() -> Outcome {
    let build = |net: &mut AnyNetwork| {
        let cell = neuron(&[
            (
                "equations",
                "dx/dt = cos(3*t/second)/second : 1\ndv/dt = -9*v/second + 1/second : 1 (unless refractory)",
            ),
            ("threshold", "t == 0*second"),
            ("reset", "v = 5"),
            ("refractory", "x > -100"),
            ("method", "gsl"),
        ]);
        let cells = net.add(&cell, SIZE)?;
        let contact = synapse(&[
            ("equations", "dy/dt = -y**2*i/second : 1 (clock-driven)"),
            ("initial", "y = 1"),
            ("method", "rkf45"),
        ]);
        let contacts = net.connect(cells, cells, &contact, &ring())?;
        Ok(vec![
            (cells.into(), "x"),
            (cells.into(), "v"),
            (contacts.into(), "y"),
        ])
    };
    for found in [
        everywhere::<f64>(&build, 12)?,
        everywhere::<f32>(&build, 12)?,
    ] {
        assert!(
            found[0]
                .iter()
                .all(|x| (x - 36.0_f64.sin() / 3.0).abs() < 1e-4)
        );
        assert_eq!(found[1], [5.0; SIZE]);
        for (i, y) in found[2].iter().enumerate() {
            assert!((y - 1.0 / (1.0 + 12.0 * i as f64)).abs() < 1e-5);
        }
    }
    Ok(())
}

#[test]
fn a_solution_that_ends_is_an_error_and_so_are_misplaced_tolerances() -> Outcome {
    let mut net = in_seconds(on_threads::<f64>(1))?;
    let equations = ("equations", "dx/dt = x**2/second : 1\ny : 1");
    net.add(
        &neuron(&[equations, ("initial", "x = 1"), ("method", "rkf45")]),
        1,
    )?;
    assert_refused(net.run(at(2)), "`x` of neuron 0 in Cell #0 is NaN");
    for (method, tolerances, words) in [
        ("rk4", "x = 1e-3", "only a method that adapts its step"),
        ("rkf45", "y = 1e-3", "`y` has no tolerance"),
        ("rkf45", "x = 1*mV", "the tolerance of `x`"),
    ] {
        let fields = [equations, ("method", method), ("tolerances", tolerances)];
        assert_refused(
            with_fields(ModelText::neuron("Cell"), &fields).compile(),
            words,
        );
    }
    Ok(())
}
