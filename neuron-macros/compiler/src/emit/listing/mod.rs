//! The optimised step of a model as a C file that compiles, with the modeller's names.
//!
//! One struct holds the parameters and the state of one neuron or synapse. Each kernel is a
//! function of it, in which comments mark the parts that really run once a run or once a step.

mod function;
mod syntax;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use crate::kernel::Kernel;
use crate::lower::{Program, Variant};
use crate::model::Model;
use function::Function;
use syntax::identifier;

/// What the functions of a file need to have declared.
#[derive(Default)]
struct Declarations {
    /// The fields of the struct, with their types.
    fields: BTreeMap<String, &'static str>,
    functions: BTreeSet<String>,
}

pub(crate) fn listing(model: &Model, program: &Program, variant: &Variant) -> String {
    let of = |id: Option<usize>| id.map(|id| &program.kernels[id]);
    let mut kernels = vec![("derive".to_owned(), of(program.derive))];
    for (turn, &id) in program.sums.iter().enumerate() {
        let number = if turn == 0 {
            String::new()
        } else {
            (turn + 1).to_string()
        };
        kernels.push((format!("sum{number}"), of(Some(id))));
    }
    kernels.push(("update".to_owned(), variant.update.as_ref()));
    let detected_apart = program.events.iter().filter(|_| !program.update_detects);
    kernels
        .extend(detected_apart.map(|it| (format!("detect_{}", it.name), of(Some(it.condition)))));
    let events = program
        .events
        .iter()
        .map(|it| (format!("on_{}", it.name), of(it.statements)));
    kernels.extend(events);
    kernels.extend(
        program
            .pathways
            .iter()
            .map(|it| (it.name.clone(), of(Some(it.kernel)))),
    );

    let name = identifier(model.ident.to_string().trim_start_matches("r#"));
    let (mut declarations, mut functions) = (Declarations::default(), String::new());
    for (role, kernel) in kernels {
        let Some(kernel): Option<&Kernel> = kernel else {
            continue;
        };
        let (inputs, statements) = Function::write(model, program, kernel, &mut declarations);
        _ = writeln!(functions, "\nvoid {name}_{role}(struct {name} *self) {{");
        for line in inputs.iter().chain(&statements) {
            _ = writeln!(functions, "    {line}");
        }
        functions += "}\n";
    }

    let mut file = format!(
        "/* {name}, by the method {}. All values are in SI units. */\n",
        variant.method
    );
    file += "#include <math.h>\n#include <stdbool.h>\n\n";
    for function in &declarations.functions {
        _ = writeln!(file, "{function}");
    }
    if !declarations.fields.is_empty() {
        _ = writeln!(file, "struct {name} {{");
        for (field, ty) in &declarations.fields {
            _ = writeln!(file, "    {ty} {field};");
        }
        file += "};\n";
    }
    file + &functions
}

/// The statements of one kernel alone, so that passes can be tested text in, text out.
#[cfg(test)]
pub(crate) fn statements(model: &Model, program: &Program, kernel: &Kernel) -> String {
    let (_, lines) = Function::write(model, program, kernel, &mut Declarations::default());
    let lines = lines
        .iter()
        .map(|line| line.replace("self->", "").replace("const ", ""));
    let lines = lines.map(|line| line.replace("double ", "").replace("bool ", ""));
    lines.collect::<Vec<_>>().join("\n")
}
