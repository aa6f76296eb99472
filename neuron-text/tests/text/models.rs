//! What a model from text may say, and how its mistakes are told.

use neuron_contract::{Env, Program, Side};
use neuron_text::{Field, ModelSource, TextProgram, suggest, unit_name, units};

use crate::{assert_refused, entries, mistakes, neuron, text};

#[test]
fn records_and_lists_reach_the_spec() {
    let burst = entries([("condition", text("v > 2")), ("statements", text("v = 0"))]);
    let regular = entries([("every", text("2*tau")), ("statements", text("v += 1"))]);
    let source = neuron([
        ("parameters", text("tau = 10*ms")),
        ("equations", text("dv/dt = -v/tau : 1")),
        (
            "events",
            Field::Record(entries([("burst", Field::Record(burst))])),
        ),
        ("regularly", Field::List(vec![Field::Record(regular)])),
        (
            "method",
            Field::Record(entries([("mine", text("x_new = x + dt*f(x, t)"))])),
        ),
    ]);
    let program = TextProgram::compile(source.clone()).unwrap();
    let spec = program.spec();
    assert_eq!((spec.method, spec.events[0].name), ("mine", "burst"));
    assert_eq!(spec.parameters[0].default.value(&Env::default()), 0.01);
    let env = Env {
        parameters: &[0.25],
        ..Env::default()
    };
    assert_eq!(spec.regular[0].interval.value(&env), 0.5);
    assert_eq!(program.source(), &source);
}

#[test]
fn a_pathway_has_its_side_and_event() {
    let fields = [
        ("side", text("post")),
        ("event", text("burst")),
        ("statements", text("w += 1")),
    ];
    let pathways = Field::Record(entries([("learn", Field::Record(entries(fields)))]));
    let source = neuron([("equations", text("w : 1")), ("pathways", pathways)]);
    let program = TextProgram::compile(ModelSource {
        is_synapse: true,
        ..source
    })
    .unwrap();
    let pathway = &program.spec().pathways[0];
    assert_eq!(
        (pathway.name, pathway.side, pathway.event),
        ("learn", Side::Post, "burst")
    );
}

#[test]
fn all_mistakes_come_with_their_field_line_and_caret() {
    let event = Field::Record(entries([("condition", text("v > 1"))]));
    let found = mistakes(neuron([
        ("parameters", text("tau = 10*ms")),
        ("equations", text("v : volt\n  dw/dt = -w/tua : 1")),
        ("events", Field::Record(entries([("high", event)]))),
        ("treshold", text("v > 1*mV")),
    ]));
    let places: Vec<_> = found
        .iter()
        .map(|it| (it.field.as_str(), it.line))
        .collect();
    assert_eq!(
        places,
        [
            ("treshold", 1),
            ("equations", 2),
            ("events.high.condition", 1)
        ]
    );
    assert_eq!(
        found[1].to_string(),
        "`equations`, line 2: unknown name `tua`; did you mean `tau`? \
         If not, define it in `equations:` or `parameters:`\n  \
         dw/dt = -w/tua : 1\n             ^^^"
    );
}

#[test]
fn names_need_not_suit_rust() {
    let names = [
        "self", "Self", "crate", "new", "default", "listing", "type", "Test",
    ];
    let equations = names.map(|name| format!("{name} : 1\n")).concat();
    for label in ["Test", "fn", "layer 2/3", "5-HT", "_", "神経"] {
        let source = neuron([("equations", text(&equations))]);
        let program = TextProgram::compile(ModelSource {
            name: label.to_owned(),
            ..source
        })
        .unwrap();
        assert_eq!(program.spec().name, label);
        assert!(program.spec().names().map(|it| it.0).eq(names));
    }
}

#[test]
fn what_needs_rust_is_refused() {
    let cube_root = text("root(x : 1) = rust(f64::cbrt) : 1");
    assert_refused(neuron([("functions", cube_root)]), "cannot call Rust");
    assert_refused(neuron([("include", text("Leak"))]), "cannot include");
    let methods = Field::List(vec![text("euler"), text("rk4")]);
    assert_refused(neuron([("method", methods)]), "one method");
}

#[test]
fn fields_of_any_shape_are_compiled_or_refused_without_a_panic() {
    let record = |name, field| Field::Record(entries([(name, field)]));
    let shapes = [
        text(""),
        text("x"),
        Field::Record(Vec::new()),
        Field::List(Vec::new()),
        Field::List(vec![text("x : 1"), Field::List(Vec::new())]),
        record("x", text("1")),
        record("a b", Field::Record(Vec::new())),
        record("", record("if", text("\0"))),
    ];
    let fields = "parameters tables functions equations initial regularly method threshold reset \
                  refractory events pre post on_pre on_post pathways ?";
    for (field, is_synapse) in fields.split(' ').flat_map(|it| [(it, false), (it, true)]) {
        for shape in &shapes {
            let source = ModelSource {
                is_synapse,
                ..neuron([(field, shape.clone())])
            };
            for mistake in TextProgram::compile(source).err().into_iter().flatten() {
                assert!(
                    mistake.field.starts_with(field),
                    "{field}: {shape:?}: {mistake}"
                );
            }
        }
    }
}

#[test]
fn the_vocabulary_is_the_compilers() {
    let (_, scale, exponents) = units().into_iter().find(|unit| unit.0 == "mV").unwrap();
    assert_eq!((scale, unit_name(exponents).as_str()), (1e-3, "volt"));
    assert_eq!(suggest("tua", ["v", "tau"]), Some("tau"));
}
