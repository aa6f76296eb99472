//! One expression, evaluated over lists of values.

use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};

use neuron_compiler::library::{LoweredExpression, Mistake, Name, compile_expression};
use neuron_contract::{Env, Kind, Place, Precision, Unit};
use neuron_lanes::Isa;

use crate::interpreter::{Machine, Values};
use crate::scalar::ScalarProgram;

/// An expression of the model language, such as `El + 10*mV*rand()` or `i != j`.
pub struct Expression {
    lowered: LoweredExpression,
    unit_name: String,
    inputs: Vec<usize>,
    /// Machines that no thread is using. A connection rule evaluates once for each target, and
    /// making a machine takes longer than running it on a short list.
    idle: Mutex<Vec<Machine>>,
}

impl Expression {
    /// Compiles a number or a condition, or gives all its mistakes.
    ///
    /// It can read `names`, units, constants, functions, `i`, `N`, `t`, `dt` and `t_in_timesteps`;
    /// for synapses also `j`, `N_pre` and `N_post`. One of `names` may shadow a unit or a constant.
    /// It is ignored if it repeats an earlier one, or has any other built-in meaning.
    pub fn compile(
        text: &str,
        of_synapses: bool,
        names: &[Name<'_>],
    ) -> Result<Self, Vec<Mistake>> {
        let lowered = compile_expression(text, of_synapses, names)?;
        let inputs = lowered
            .kernel
            .slots
            .iter()
            .filter_map(|slot| match slot.place {
                Place::Own(position) => Some(position),
                _ => None,
            });
        Ok(Self {
            inputs: inputs.collect(),
            unit_name: lowered.dimension.to_string(),
            lowered,
            idle: Mutex::default(),
        })
    }

    /// The unit of its result.
    pub fn unit(&self) -> Unit<'_> {
        Unit {
            name: &self.unit_name,
            exponents: self.lowered.dimension.exponents(),
        }
    }

    /// How a variable would store its result: `Wide` for a time, and `Bool` for a condition.
    pub fn kind(&self) -> Kind {
        self.lowered.kind
    }

    /// The positions in `names` of those that it reads, in ascending order.
    pub fn inputs(&self) -> &[usize] {
        &self.inputs
    }

    /// Whether it draws random numbers.
    pub fn draws(&self) -> bool {
        self.lowered.draws
    }

    /// Fills `out` with its values, in `f64`. Truth values are 0 and 1, in `inputs` too.
    ///
    /// `ids` are `i`, `j` and the number of earlier synapses between the same pair. With `env.key`
    /// and `env.step` they key the draws. `inputs` has a slice for each of [`inputs`](Self::inputs).
    ///
    /// # Panics
    /// If a slice that it reads is missing or shorter than `out`.
    pub fn evaluate(
        &self,
        isa: Isa,
        env: &Env<'_>,
        ids: [&[i32]; 3],
        inputs: &[&[f64]],
        out: &mut [f64],
    ) {
        let kernel = &self.lowered.kernel;
        let mut uniforms = vec![0.0; kernel.uniforms];
        ScalarProgram::new(&kernel.per_run).run(env, &mut uniforms);
        ScalarProgram::new(&kernel.per_step).run(env, &mut uniforms);

        // Slots are sorted by place, so the names come first and the output last.
        let columns = kernel
            .slots
            .iter()
            .enumerate()
            .filter_map(|(at, slot)| match slot.place {
                Place::Own(_) => Some(Values::Numbers(inputs[at])),
                Place::I => Some(Values::Integers(ids[0])),
                Place::J => Some(Values::Integers(ids[1])),
                Place::Twin => Some(Values::Integers(ids[2])),
                _ => None,
            });
        let idle = self.idle().pop().filter(|machine| machine.isa() == isa);
        let mut machine = idle.unwrap_or_else(|| Machine::new(kernel, Precision::Double, isa));
        machine.map(env, &uniforms, columns, out);
        self.idle().push(machine);
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Machine>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Expression")
            .field("unit", &self.unit_name)
            .field("kind", &self.kind())
            .field("inputs", &self.inputs)
            .finish_non_exhaustive()
    }
}
