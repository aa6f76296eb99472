//! Compiles an expression with the names that are in reach of it, and fetches what it reads.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use neuron_contract::{Binding, Env, Kind, Side};
use neuron_lanes::Isa;
use neuron_text::{Expression, Name};

use super::Subject;
use crate::by_name::model_text::mistakes_error;
use crate::by_name::values::wrong_unit;
use crate::by_name::{AnyGroup, AnyNetwork};
use crate::error::Result;
use crate::handle::Projection;
use crate::memory::try_zeros;
use crate::model::Instance;
use crate::model::lookup::same_unit;
use crate::state::{End, Object, Synapses};
use crate::values::{Function, List, Members, Source, ids_in_order};

/// Synapses that read their own variables are evaluated this many at a time.
const BLOCK: usize = 2048;

/// Where the values of a name come from.
#[derive(Clone)]
enum Origin {
    Parameter(f64),
    /// A value of some neurons, which are found by `i` on the source's side and else by `j`.
    Neurons(End, Binding, Side),
    /// A value of the synapses of this projection.
    Synapses(usize, Binding),
    /// Its sum over the synapses of each source or target.
    Sum(usize, Binding, Side),
}

struct InReach {
    name: String,
    exponents: [f64; 7],
    kind: Kind,
    origin: Origin,
}

/// The values of a name, as they are before anything is set.
enum Input {
    Same(f64),
    BySide(Vec<f64>, Side),
    /// In the order of the projection.
    BySynapse(Vec<f64>),
}

/// An expression with all that it reads.
struct Evaluator {
    expression: Expression,
    inputs: Vec<Input>,
    isa: Isa,
    /// The clock and the sizes.
    env: Env<'static>,
}

impl AnyNetwork {
    pub(super) fn compile_expression(
        &self,
        text: &str,
        subject: Subject<'_>,
        what: &str,
        unit: [f64; 7],
    ) -> Result<Source<'static>> {
        let (instance, size, in_reach) = self.in_reach(subject)?;
        let names = in_reach.iter().map(|it| Name {
            name: &it.name,
            exponents: it.exponents,
            kind: it.kind,
        });
        let expression =
            Expression::compile(text, instance.spec().is_synapse, &names.collect::<Vec<_>>())
                .map_err(|mistakes| {
                    mistakes_error(&format!("the expression for {what}"), &mistakes)
                })?;
        if !same_unit(expression.unit().exponents, unit) {
            return Err(wrong_unit(what, unit, expression.unit().exponents));
        }
        let inputs = expression
            .inputs()
            .iter()
            .map(|&index| self.fetch(&in_reach[index].origin));
        let evaluator = Evaluator {
            inputs: inputs.collect::<Result<_>>()?,
            isa: instance.setup.isa,
            env: Env {
                dt: instance.clock.dt,
                step: instance.clock.count_at(self.steps()),
                draw_origin: instance
                    .clock
                    .count_at(self.steps())
                    .wrapping_sub(self.steps()),
                size: size as f64,
                pre_size: instance.sizes[1] as f64,
                post_size: instance.sizes[2] as f64,
                ..Env::default()
            },
            expression,
        };
        let by_synapse =
            (evaluator.inputs.iter()).any(|input| matches!(input, Input::BySynapse(_)));
        match subject {
            Subject::Group(AnyGroup::Synapses(projection)) if by_synapse => {
                let values = evaluator.in_order(&self.pairs(projection)?, instance.fresh_key())?;
                Ok(Source::List(List {
                    values,
                    drew: evaluator.expression.draws(),
                }))
            }
            _ => Ok(Source::Function(Function {
                draws: evaluator.expression.draws(),
                fill: Arc::new(move |members, out| {
                    evaluator.fill(members, 0..0, out);
                    Ok(())
                }),
            })),
        }
    }

    /// The subject's model, its number of members, and the names in reach. The first of two equal
    /// names is the one that counts.
    fn in_reach<'a>(&'a self, subject: Subject<'a>) -> Result<(&'a Instance, usize, Vec<InReach>)> {
        let (synapses, projection) = match subject {
            Subject::NewSynapses(synapses) => (synapses, None),
            Subject::Group(group) => match self.group(group)? {
                (Object::Projection(index), _) => (&self.state().projections[index], Some(index)),
                (Object::Population(population), neurons) => {
                    let (size, end) = (
                        neurons.len(),
                        End {
                            population,
                            neurons,
                        },
                    );
                    return Ok((
                        self.instance(group)?,
                        size,
                        self.of_neurons(&end, Side::Pre, ""),
                    ));
                }
            },
        };
        Ok((
            &synapses.instance,
            synapses.len(),
            self.of_synapses(synapses, projection),
        ))
    }

    fn of_neurons(&self, end: &End, side: Side, suffix: &str) -> Vec<InReach> {
        let instance = &self.state().populations[end.population].instance;
        names_of(instance, suffix, |binding| {
            Some(Origin::Neurons(end.clone(), binding, side))
        })
    }

    /// As in Brian2, a name without a suffix is the synapse's own, or else the target's.
    fn of_synapses(&self, synapses: &Synapses, projection: Option<usize>) -> Vec<InReach> {
        let own = |binding| Some(Origin::Synapses(projection?, binding));
        let mut names = names_of(&synapses.instance, "", own);
        names.extend(self.of_neurons(&synapses.pre, Side::Pre, "_pre"));
        names.extend(self.of_neurons(&synapses.post, Side::Post, "_post"));
        // A variable of new synapses has no value yet, and must not be taken for the target's.
        let is_own = |name: &str| synapses.instance.spec().names().any(|own| own.0 == name);
        let plain = self.of_neurons(&synapses.post, Side::Post, "").into_iter();
        names.extend(plain.filter(|it| !is_own(&it.name)));
        for (suffix, side) in [("_incoming", Side::Post), ("_outgoing", Side::Pre)] {
            let sum = |binding| Some(Origin::Sum(projection?, binding, side));
            let sums = names_of(&synapses.instance, suffix, sum).into_iter();
            names.extend(
                sums.filter(|it| matches!(it.origin, Origin::Sum(..)) && it.kind != Kind::Bool),
            );
        }
        let mut seen = HashSet::new();
        names.retain(|it| seen.insert(it.name.clone()));
        names
    }

    fn fetch(&self, origin: &Origin) -> Result<Input> {
        let read = |object, members, binding| {
            match object {
                Object::Population(index) => self.state().check_reach(index, binding, false)?,
                Object::Projection(_) => self.state().instance(object).check_code(binding)?,
            }
            self.read_binding(object, members, binding)
        };
        Ok(match origin.clone() {
            Origin::Parameter(value) => Input::Same(value),
            Origin::Neurons(end, binding, side) => Input::BySide(
                read(Object::Population(end.population), end.neurons, binding)?,
                side,
            ),
            Origin::Synapses(index, binding) => {
                Input::BySynapse(read(Object::Projection(index), 0..0, binding)?)
            }
            Origin::Sum(index, binding, side) => {
                let values = read(Object::Projection(index), 0..0, binding)?;
                let ends = self.ends_of(Projection::new(self.id(index)), side)?;
                Input::BySide(ends.sums(&values)?, side)
            }
        })
    }
}

/// The parameters of a model, and those of its values that have an `origin`.
fn names_of(
    instance: &Instance,
    suffix: &str,
    origin: impl Fn(Binding) -> Option<Origin>,
) -> Vec<InReach> {
    let spec = instance.spec();
    let parameters = spec
        .parameters
        .iter()
        .zip(&instance.parameters)
        .map(|(parameter, &value)| InReach {
            name: format!("{}{suffix}", parameter.name),
            exponents: parameter.unit.exponents,
            kind: if parameter.is_boolean {
                Kind::Bool
            } else {
                Kind::Real
            },
            origin: Origin::Parameter(value),
        });
    let values = spec.names().filter_map(|(name, binding)| {
        let (_, unit, kind) = spec.describe(binding);
        Some(InReach {
            name: format!("{name}{suffix}"),
            exponents: unit.exponents,
            kind,
            origin: origin(binding)?,
        })
    });
    parameters.chain(values).collect()
}

impl Evaluator {
    /// Evaluates some members. `synapses` are their positions, if an input needs those.
    fn fill(&self, members: Members<'_>, synapses: Range<usize>, out: &mut [f64]) {
        let gather = |input: &Input| match input {
            Input::Same(value) => vec![*value; out.len()],
            Input::BySynapse(values) => values[synapses.clone()].to_vec(),
            Input::BySide(values, side) => {
                let neurons = if *side == Side::Pre {
                    members.i
                } else {
                    members.j
                };
                neurons
                    .iter()
                    .map(|&neuron| values[neuron as usize])
                    .collect()
            }
        };
        let gathered: Vec<Vec<f64>> = self.inputs.iter().map(gather).collect();
        let inputs: Vec<&[f64]> = gathered.iter().map(Vec::as_slice).collect();
        let env = Env {
            key: members.key,
            ..self.env
        };
        let ids = [members.i, members.j, members.twin];
        self.expression.evaluate(self.isa, &env, ids, &inputs, out);
    }

    /// The value at every synapse of a projection that has these pairs.
    fn in_order(&self, pairs: &[(usize, usize)], key: u64) -> Result<Vec<f64>> {
        let mut values = try_zeros(pairs.len(), "values of synapses")?;
        for (out, first) in values.chunks_mut(BLOCK).zip((0..).step_by(BLOCK)) {
            let synapses = first..first + out.len();
            let [i, j, twin] = ids_in_order(pairs, synapses.start as u32..synapses.end as u32);
            self.fill(
                Members {
                    i: &i,
                    j: &j,
                    twin: &twin,
                    key,
                },
                synapses,
                out,
            );
        }
        Ok(values)
    }
}
