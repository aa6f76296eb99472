//! The statements of one kernel in C. A value that has no name and is used once is written in place.

use std::collections::{HashMap, HashSet};

use neuron_contract::{Access, Kind, Place, Side};

use super::Declarations;
use super::syntax::{Expression, function, identifier};
use crate::kernel::{Code, Input, Instruction, Kernel, Op, Type};
use crate::lower::Program;
use crate::model::Model;

/// A longer expression gets a line of its own.
const LONGEST_IN_PLACE: usize = 48;

pub(super) struct Function<'a> {
    model: &'a Model,
    program: &'a Program,
    declarations: &'a mut Declarations,
    /// The lines that copy fields of the struct to local names.
    inputs: Vec<String>,
    lines: Vec<String>,
    /// The fields that have been copied.
    copied: HashSet<String>,
    /// The names that a new local must not take, each with how often it has been asked for.
    names: HashMap<String, usize>,
    uniforms: HashMap<usize, Expression>,
}

impl<'a> Function<'a> {
    /// The lines that read the struct, and the rest.
    pub fn write(
        model: &'a Model,
        program: &'a Program,
        kernel: &Kernel,
        declarations: &'a mut Declarations,
    ) -> (Vec<String>, Vec<String>) {
        let (inputs, lines, copied, names, uniforms) = Default::default();
        let mut function = Self {
            model,
            program,
            declarations,
            inputs,
            lines,
            copied,
            names,
            uniforms,
        };
        function.reserve_names();
        function.hoisted(&kernel.per_run, "/* Once a run. */");
        function.hoisted(&kernel.per_step, "/* Once a step. */");
        if !function.lines.is_empty() {
            function.lines.push("/* For each. */".into());
        }
        function.body(kernel);
        (function.inputs, function.lines)
    }

    fn reserve_names(&mut self) {
        let (model, program) = (self.model, self.program);
        let columns = program
            .columns
            .iter()
            .chain(&program.shared)
            .map(|it| it.name.clone());
        let parameters = model.parameters.iter().map(|it| it.name.text.clone());
        let ports: Vec<_> = (0..model.ports.len()).map(|port| self.port(port)).collect();
        let names = columns.chain(parameters).chain(ports);
        self.names.extend(names.map(|name| (identifier(&name), 1)));
    }

    fn hoisted(&mut self, code: &Code, heading: &str) {
        let start = self.lines.len();
        let values = self.instructions(code, |_| Kind::Wide);
        for &(position, value) in &code.outputs {
            let mut uniform = values[value.index()].clone();
            if !uniform
                .text
                .chars()
                .all(|it| it.is_alphanumeric() || "_.".contains(it))
            {
                uniform = self.define("_c", Type::Wide, &uniform);
            }
            self.uniforms.insert(position, uniform);
        }
        if self.lines.len() > start {
            self.lines.insert(start, heading.into());
        }
    }

    fn body(&mut self, kernel: &Kernel) {
        let values = self.instructions(&kernel.body, |place| kernel.slots[kernel.slot(place)].kind);
        for &(slot, value) in &kernel.body.outputs {
            let slot = &kernel.slots[slot];
            let (field, value) = (
                self.field(&self.place(slot.place), slot.kind),
                &values[value.index()].text,
            );
            let operator = if slot.access == Access::Add {
                "+="
            } else {
                "="
            };
            self.lines
                .push(format!("self->{field} {operator} {value};"));
        }
    }

    /// How to refer to each instruction.
    fn instructions(&mut self, code: &Code, kind: impl Fn(Place) -> Kind) -> Vec<Expression> {
        let mut values: Vec<Expression> = Vec::new();
        for (instruction, uses) in code.instructions.iter().zip(uses(code)) {
            let operands: Vec<_> = instruction
                .operands
                .iter()
                .map(|it| values[it.index()].clone())
                .collect();
            let value = match instruction.op {
                Op::Load(place) => self.read(&self.place(place), kind(place)),
                _ => self.expression(instruction, &operands),
            };
            let is_alias = operands.is_empty()
                || matches!(instruction.op, Op::Widen | Op::Narrow | Op::Propagator(_));
            let is_bulky = uses > 1 || value.text.len() > LONGEST_IN_PLACE;
            values.push(match &instruction.name {
                _ if is_alias => value,
                Some(name) => self.define(name, instruction.ty, &value),
                None if is_bulky => self.define("_t", instruction.ty, &value),
                None => value,
            });
        }
        values
    }

    fn expression(&mut self, instruction: &Instruction, operands: &[Expression]) -> Expression {
        match instruction.op {
            Op::Number(bits) => Expression::number(bits.get()),
            Op::Truth(truth) => Expression::atom(truth.to_string()),
            Op::Input(input) => self.read(&self.input(input), Kind::Wide),
            Op::Uniform(position) => self.uniforms[&position].clone(),
            Op::Widen | Op::Narrow => operands[0].clone(),
            Op::Table(at) => self.external(
                &format!("table_{}", self.model.tables[at].name.text),
                operands,
            ),
            Op::Call(at) => self.external(
                &format!("rust_{}", self.model.functions[at].name.text),
                operands,
            ),
            Op::Draw { distribution, site } => {
                let operands = [&[Expression::atom(site.to_string())], operands].concat();
                self.external(&format!("draw_{distribution:?}").to_lowercase(), &operands)
            }
            Op::Propagator(size) => self.propagator(size, operands),
            Op::Entry {
                integral,
                row,
                column,
            } => Expression::atom(format!(
                "{}[{}][{row}][{column}]",
                operands[0].text,
                u8::from(integral)
            )),
            op => Expression::operator(op, operands).unwrap_or_else(|| {
                let (name, definition) = function(op);
                self.declarations.functions.extend(definition);
                Expression::call(&name, operands)
            }),
        }
    }

    /// A call of something that the runtime or the user provides.
    fn external(&mut self, name: &str, operands: &[Expression]) -> Expression {
        let parameters = vec!["double"; operands.len()].join(", ");
        self.declarations
            .functions
            .insert(format!("double {name}({parameters});"));
        Expression::call(name, operands)
    }

    fn propagator(&mut self, size: usize, entries: &[Expression]) -> Expression {
        let declaration = "void propagator(int n, const double *a, double *exp_and_phi1);";
        self.declarations.functions.insert(declaration.into());
        let (name, entries) = (self.fresh("_p"), Expression::list(entries));
        self.lines
            .push(format!("double {name}[2][{size}][{size}];"));
        self.lines.push(format!(
            "propagator({size}, (double[]){{{entries}}}, **{name});"
        ));
        Expression::atom(name)
    }

    /// Made-up names are numbered from the first, and the modeller's from the second.
    fn fresh(&mut self, stem: &str) -> String {
        let stem = identifier(stem);
        loop {
            let count = self.names.entry(stem.clone()).or_default();
            *count += 1;
            let name = match *count {
                count if stem.starts_with('_') => format!("{stem}{count}"),
                1 => return stem,
                count => format!("{stem}_{count}"),
            };
            if !self.names.contains_key(&name) {
                self.names.insert(name.clone(), 1);
                return name;
            }
        }
    }

    fn define(&mut self, stem: &str, ty: Type, value: &Expression) -> Expression {
        let ty = if matches!(ty, Type::Mask | Type::WideMask) {
            "bool"
        } else {
            "double"
        };
        let name = self.fresh(stem);
        self.lines
            .push(format!("const {ty} {name} = {};", value.text));
        Expression::atom(name)
    }

    fn field(&mut self, name: &str, kind: Kind) -> String {
        let name = identifier(name);
        self.declarations.fields.insert(name.clone(), c_type(kind));
        name
    }

    fn read(&mut self, name: &str, kind: Kind) -> Expression {
        let name = self.field(name, kind);
        if self.copied.insert(name.clone()) {
            self.inputs
                .push(format!("const {} {name} = self->{name};", c_type(kind)));
        }
        Expression::atom(name)
    }

    fn input(&self, input: Input) -> String {
        match input {
            Input::Parameter(at) => &self.model.parameters[at].name.text,
            Input::Shared(at) => &self.program.shared[at].name,
            Input::Dt => "dt",
            Input::Step => "_step",
            Input::Size => "N",
            Input::PreSize => "N_pre",
            Input::PostSize => "N_post",
            Input::Choice => "_choice",
        }
        .to_owned()
    }

    fn place(&self, place: Place) -> String {
        match place {
            Place::Own(at) => self.program.columns[at].name.clone(),
            Place::Port(at) => self.port(at),
            Place::PortOpen(at) => format!("_{}_open", self.port(at)),
            Place::I => "i".into(),
            Place::J => "j".into(),
            Place::Twin => "_twin".into(),
            Place::EventStep => "_event_step".into(),
            Place::Output => "_output".into(),
        }
    }

    fn port(&self, at: usize) -> String {
        let port = &self.model.ports[at];
        format!(
            "{}_{}",
            port.name.text,
            if port.side == Side::Pre {
                "pre"
            } else {
                "post"
            }
        )
    }
}

/// Integers are `double` too, as kernels compute with them, so that `/` does not truncate.
fn c_type(kind: Kind) -> &'static str {
    if Type::of(kind) == Type::Mask {
        "bool"
    } else {
        "double"
    }
}

/// How often each instruction is read. C needs no conversions, so their readers count instead.
fn uses(code: &Code) -> Vec<usize> {
    let mut uses = vec![0; code.instructions.len()];
    for (_, value) in &code.outputs {
        uses[value.index()] += 1;
    }
    for (position, instruction) in code.instructions.iter().enumerate().rev() {
        let is_conversion = matches!(instruction.op, Op::Widen | Op::Narrow);
        let reads = if is_conversion { uses[position] } else { 1 };
        for operand in &instruction.operands {
            uses[operand.index()] += reads;
        }
    }
    uses
}
