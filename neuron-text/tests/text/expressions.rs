//! Expressions against plain Rust.

use neuron_contract::{Env, Kind};
use neuron_lanes::{Isa, Scalar, random};
use neuron_text::{Expression, Name};

const VOLT: [f64; 7] = [2.0, 1.0, -3.0, -1.0, 0.0, 0.0, 0.0];

fn number(name: &str, kind: Kind) -> Name<'_> {
    Name {
        name,
        exponents: [0.0; 7],
        kind,
    }
}

/// Checks each element on each instruction set, at lengths around a chunk and beyond a block.
/// Element `k` has the ids `[k, k % 7, 1]`, and each input is `k % 3` there.
#[track_caller]
fn assert_values(expression: &Expression, expected: impl Fn(f64) -> f64) {
    let env = Env {
        dt: 0.5,
        step: 6,
        size: 10.0,
        post_size: 4.0,
        key: 9,
        ..Env::default()
    };
    for (isa, len) in
        Isa::available().flat_map(|isa| [0, 1, 31, 32, 97, 1500].map(|len| (isa, len)))
    {
        let ids = [
            (0..len).collect(),
            (0..len).map(|k| k % 7).collect(),
            vec![1; len as usize],
        ];
        let input: Vec<_> = (0..len).map(|k| f64::from(k % 3)).collect();
        let inputs = vec![&input[..]; expression.inputs().len()];
        let mut out = vec![f64::NAN; len as usize];
        expression.evaluate(
            isa,
            &env,
            ids.each_ref().map(Vec::as_slice),
            &inputs,
            &mut out,
        );
        assert_eq!(
            out,
            (0..len).map(|k| expected(k.into())).collect::<Vec<_>>(),
            "{isa:?}"
        );
    }
}

#[test]
fn a_start_value_has_a_unit_and_reads_only_what_it_names() {
    let potential = Name {
        name: "El",
        exponents: VOLT,
        kind: Kind::Real,
    };
    let names = [number("unused", Kind::Real), potential];
    let expression = Expression::compile("El + i*volt + t/dt*N*volt", false, &names).unwrap();
    assert_eq!(
        (expression.unit().name, expression.unit().exponents),
        ("volt", VOLT)
    );
    assert_eq!(
        (expression.kind(), expression.inputs()),
        (Kind::Real, &[1][..])
    );
    assert!(!expression.draws());
    assert_values(&expression, |k| k % 3.0 + k + 60.0);
}

#[test]
fn a_condition_gives_zero_or_one() {
    let names = [number("open_pre", Kind::Bool)];
    let expression =
        Expression::compile("i != j and (open_pre or j == N_post)", true, &names).unwrap();
    assert_eq!(expression.kind(), Kind::Bool);
    assert_values(&expression, |k| {
        (k >= 7.0 && (k % 3.0 != 0.0 || k % 7.0 == 4.0)).into()
    });
}

#[test]
fn constants_and_plain_names_fill_the_output() {
    let names = [number("n", Kind::Int)];
    for (text, kind, value) in [
        ("2*second", Kind::Wide, 2.0),
        ("True", Kind::Bool, 1.0),
        ("N", Kind::Int, 10.0),
    ] {
        let expression = Expression::compile(text, false, &names).unwrap();
        assert_eq!(expression.kind(), kind);
        assert_values(&expression, |_| value);
    }
    assert_values(&Expression::compile("n", false, &names).unwrap(), |k| {
        k % 3.0
    });
}

#[test]
fn draws_are_keyed_by_the_ids() {
    let expression = Expression::compile("rand()", true, &[]).unwrap();
    assert!(expression.draws());
    assert_values(&expression, |k| {
        let draw = random::Draw {
            key: 9,
            site: 0,
            step: 6,
            ids: [k, k % 7.0, 1.0],
        };
        random::uniform(Scalar::<f64>::new(), draw)
    });
}

#[test]
fn unusable_names_do_not_matter_and_others_shadow_units() {
    let names = ["", "a b", "if", "i", "xi", "abs", "ms", "ms", "N_incoming"]
        .map(|it| number(it, Kind::Real));
    let expression = Expression::compile("abs(-ms) + i + N_incoming", true, &names).unwrap();
    assert_eq!(expression.inputs(), [6, 8]);
    assert_values(&expression, |k| 2.0 * (k % 3.0) + k);
}

#[test]
fn what_is_out_of_reach_is_refused() {
    let names = [number("tau", Kind::Real)];
    for (text, of_synapses, expected) in [
        (
            "tua",
            false,
            "unknown name `tua`; did you mean `tau`?\n  tua\n  ^^^",
        ),
        ("j", false, "unknown name `j`"),
        ("lastupdate", true, "unknown name `lastupdate`"),
        ("xi", false, "cannot use `xi`"),
        ("tau + mV", false, "needs equal units"),
        ("", false, "expected"),
    ] {
        let mistakes = Expression::compile(text, of_synapses, &names).unwrap_err();
        assert!(mistakes[0].to_string().contains(expected), "{mistakes:?}");
    }
}
