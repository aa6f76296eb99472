//! How the mistakes of a model or an expression are told, and the limits of their size.

use super::*;

fn compile(equations: &str) -> Outcome<AnyModel> {
    ModelText::neuron("Big")
        .field("equations", equations)
        .compile()
}

#[test]
fn all_mistakes_of_a_model_come_together() {
    let model = ModelText::neuron("Faulty")
        .field("parameters", "tau = 10*ms")
        .field("equations", "v : volt\ndw/dt = -w/tua : 1")
        .field("threshold", "v > 1*ms")
        .field("reset", "v = 0*mV\nw = 0\nw += step");
    let message = model.compile().unwrap_err().to_string();
    assert!(
        message.starts_with("the model Faulty has 3 mistakes:\n"),
        "{message}"
    );
    for (place, quoted, marked) in [
        ("`equations`, line 2: ", "dw/dt = -w/tua : 1", "tua"),
        ("`threshold`, line 1: ", "v > 1*ms", "ms"),
        ("`reset`, line 3: ", "w += step", "step"),
    ] {
        let mistake = message.split("\n\n").find(|it| it.starts_with(place));
        let lines: Vec<_> = mistake.expect(&message).lines().collect();
        assert_eq!(lines[1].trim(), quoted);
        let column = lines[1].find(marked).unwrap();
        assert_eq!(lines[2].as_bytes()[column], b'^', "{message}");
    }
}

#[test]
fn all_mistakes_of_an_expression_come_together() -> Outcome {
    let mut net = network();
    let cells = net.add(&still_cell(), 1)?;
    let message = net.set(cells, "x", "aa + bbb").unwrap_err().to_string();
    assert!(message.starts_with("the expression for `x` of Cell #0 has 2 mistakes"));
    assert!(message.ends_with("aa + bbb\n       ^^^"), "{message}");
    Ok(())
}

#[test]
fn text_within_the_limits_runs() -> Outcome {
    let mut net = network();
    let variables: String = (0..2000).map(|k| format!("x{k} : 1\n")).collect();
    let cells = net.add(&compile(&variables)?, 2)?;
    net.set(cells, "x1999", &*format!("i{}", " + i".repeat(490)))?;
    let nested = format!("{}x1999{}", "abs(".repeat(95), ")".repeat(95));
    net.set(cells, "x0", &*nested)?;
    net.step()?;
    assert_eq!(net.read(cells, "x0")?, [0.0, 491.0]);
    Ok(())
}

#[test]
fn text_beyond_the_limits_is_refused() -> Outcome {
    let mut net = network();
    let cells = net.add(&still_cell(), 1)?;
    for (expression, limit) in [
        (format!("{}1{}", "(".repeat(101), ")".repeat(101)), "100"),
        (format!("i{}", " + i".repeat(501)), "500"),
        (format!("1{}", " ".repeat(500_000)), "500000 bytes"),
    ] {
        assert_refused(compile(&format!("x = {expression} : 1")), limit);
        assert_refused(net.set(cells, "x", &*expression), limit);
    }
    let variables: String = (0..2001).map(|k| format!("x{k} : 1\n")).collect();
    assert_refused(compile(&variables), "at most 2000");
    assert_refused(ModelText::neuron(&"a".repeat(201)).compile(), "200");
    Ok(())
}
