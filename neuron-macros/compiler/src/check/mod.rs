//! From the [`Ast`] to the [`Model`]: names, units, types, and what may read or write what.
//!
//! An expression with a mistake checks to `None`, and whatever is built on `None` stays silent, so
//! one mistake gives one message.

mod behaviour;
mod calls;
mod declare;
mod definition;
mod expr;
mod flags;
mod inputs;
mod method;
mod names;
mod spelling;
mod standalone;
mod statements;
#[cfg(test)]
mod tests;
mod typed;
mod unit;
mod values;

use std::collections::{HashMap, HashSet};

use crate::diagnostics::{Diagnostics, Location};
use crate::model::{Block, Methods, Model, ModelKind};
use crate::syntax::Input;
use crate::syntax::ast::Ast;
use inputs::Summary;
use names::{Local, Meaning, Signature};
pub(crate) use standalone::check_expression;

/// What could be made of a model. If there were errors, it is good only for a stub.
pub(crate) struct Checked {
    pub model: Model,
    /// The names whose unit an error has left unknown. Those of ports have their suffix.
    pub untyped: HashSet<String>,
}

/// What is being checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    /// A model that becomes a Rust type.
    Macro,
    /// A model from text, whose names have no Rust items to clash with.
    Text,
    /// One expression outside any model.
    Expression,
}

pub(crate) fn check(
    input: &Input,
    origin: Origin,
    kind: ModelKind,
    ast: &Ast,
    errors: &mut Diagnostics,
) -> Checked {
    let mut checker = Checker::new(empty_model(input, kind), origin, ast, errors);
    let declared = checker.declare();
    checker.define_values(&declared.values);
    checker.dynamics(&declared.dynamics);
    checker.summed(&declared.summed);
    checker.behaviour();
    checker.methods();
    checker.tolerances();
    let Checker {
        mut model, untyped, ..
    } = checker;
    if origin == Origin::Macro {
        spelling::spell(&mut model);
    }
    model.definition = definition::normal_form(ast, &model, &input.former_functions);
    Checked { model, untyped }
}

struct Checker<'a> {
    origin: Origin,
    ast: &'a Ast,
    errors: &'a mut Diagnostics,
    model: Model,
    untyped: HashSet<String>,
    /// What the model defines.
    names: HashMap<String, Meaning>,
    /// The arguments of the current function, or the temporaries of the current block.
    locals: HashMap<String, Local>,
    /// One for each of the model's functions.
    signatures: Vec<Signature>,
    /// One for each of the model's subexpressions.
    subexpression_inputs: Vec<Summary>,
    /// One for each temporary of the current block.
    temporary_inputs: Vec<Summary>,
    /// How many operations the expressions so far come to.
    operations: usize,
    /// Whether a limit has been reported, which every later expression might exceed as well.
    too_large: bool,
    /// Whether `0` and `inf` fit any unit, as in the Python code that sets values in Brian2.
    lenient: bool,
}

impl<'a> Checker<'a> {
    fn new(model: Model, origin: Origin, ast: &'a Ast, errors: &'a mut Diagnostics) -> Self {
        Self {
            origin,
            ast,
            errors,
            model,
            untyped: HashSet::new(),
            names: HashMap::new(),
            locals: HashMap::new(),
            signatures: Vec::new(),
            subexpression_inputs: Vec::new(),
            temporary_inputs: Vec::new(),
            operations: 0,
            too_large: false,
            lenient: false,
        }
    }

    fn is_synapse(&self) -> bool {
        self.model.kind == ModelKind::Synapse
    }

    fn fail<T>(&mut self, location: &Location, message: impl Into<String>) -> Option<T> {
        self.errors.error(location, message);
        None
    }

    /// Reserves `count` sites for random draws, and returns the first.
    fn take_sites(&mut self, count: u32) -> u32 {
        let first = self.model.sites;
        self.model.sites = first.saturating_add(count);
        first
    }
}

fn empty_model(input: &Input, kind: ModelKind) -> Model {
    Model {
        kind,
        ident: input.ident.clone(),
        visibility: input.visibility.clone(),
        attributes: input.attributes.clone(),
        conditions: input.conditions.clone(),
        parameters: Vec::new(),
        tables: Vec::new(),
        functions: Vec::new(),
        variables: Vec::new(),
        subexpressions: Vec::new(),
        noises: Vec::new(),
        ports: Vec::new(),
        initial: Block::default(),
        hold: Block::default(),
        regular: Vec::new(),
        summed: Vec::new(),
        refractory: None,
        events: Vec::new(),
        pathways: Vec::new(),
        methods: Methods::Automatic,
        tolerances: Vec::new(),
        sets_refractoriness: false,
        sites: 0,
        definition: String::new(),
    }
}
