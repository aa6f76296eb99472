//! Input at and beyond the limits, on a thread with a small stack.

use neuron_contract::Program;
use neuron_text::{Expression, Field, ModelSource, TextProgram};

use crate::{assert_refused, neuron, text};

fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    let thread = std::thread::Builder::new()
        .stack_size(256 << 10)
        .spawn(test);
    thread.unwrap().join().unwrap();
}

fn with_equations(equations: &str) -> ModelSource {
    neuron([("equations", text(equations))])
}

fn chain(links: usize) -> ModelSource {
    let link = |k| format!("s{k} = sin(s{}) + v : 1\n", k - 1);
    with_equations(&format!(
        "v : 1\ns0 = v : 1\n{}",
        (1..links).map(link).collect::<String>()
    ))
}

#[test]
fn oversized_input_is_refused() {
    on_small_stack(|| {
        let nested = format!("x = {}1{} : 1", "(".repeat(50_000), ")".repeat(50_000));
        assert_refused(with_equations(&nested), "100");
        assert_refused(
            with_equations(&format!("x = 1{} : 1", "+i".repeat(50_000))),
            "500",
        );
        let many: String = (0..2001).map(|k| format!("x{k} : 1\n")).collect();
        assert_refused(with_equations(&many), "at most 2000");
        assert_refused(chain(1000), "2000 operations deep");
        assert_refused(with_equations(&"x : 1\n".repeat(1 << 20)), "500000 bytes");
        assert!(Expression::compile(&"1+".repeat(1 << 20), false, &[]).is_err());

        let deep = (0..100_000).fold(text(""), |inner, _| Field::List(vec![inner]));
        assert_refused(neuron([("regularly", deep)]), "nested at most");
        for name in [String::new(), "a\nb".to_owned(), "a".repeat(201)] {
            assert_refused(ModelSource { name, ..neuron([]) }, "name");
        }
    });
}

#[test]
fn the_deepest_expressions_compile() {
    on_small_stack(|| {
        let nested = format!("{}v{}", "sin(".repeat(98), ")".repeat(98));
        let equations = format!(
            "dv/dt = ({nested})/ms : 1\nx = v{} : 1",
            " + v*i".repeat(490)
        );
        let program = TextProgram::compile(with_equations(&equations)).unwrap();
        assert_eq!(program.spec().formulas.len(), 1);
    });
}

#[test]
fn the_far_links_of_a_chain_share_their_code() {
    let program = TextProgram::compile(chain(100)).unwrap();
    let mut kernels: Vec<_> = (program.spec().formulas.iter())
        .map(|it| it.kernel.slots.as_ptr())
        .collect();
    kernels.dedup();
    assert_eq!(kernels.len(), 17);
}
