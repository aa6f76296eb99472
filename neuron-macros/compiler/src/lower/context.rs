//! What all parts of the lowering share: the graph, the columns, and the nodes that load them.

use neuron_contract::{KernelId, Kind, Place, Role};

use super::program::Column;
use crate::kernel::{Class, Draft, Facts, Graph, Input, Kernel, Level, Op, Store, Value};
use crate::model::{self, Model, ModelKind, Type};
use crate::units::Dimension;

pub(super) struct Context<'a> {
    pub model: &'a Model,
    pub graph: Graph,
    pub columns: Vec<Column>,
    pub shared: Vec<Column>,
    /// For each variable, its position in `columns` or in `shared`.
    pub positions: Vec<usize>,
    /// Each subexpression, in terms of what the columns hold.
    pub subexpressions: Vec<Value>,
    pub kernels: Vec<Kernel>,
}

/// How a value is stored. A time has 64 bits in any network, since it may count from the start of
/// a long run.
pub(crate) fn kind_of(ty: Type, dimension: Dimension) -> Kind {
    match ty {
        Type::Real if dimension == Dimension::TIME => Kind::Wide,
        Type::Real => Kind::Real,
        Type::Integer => Kind::Int,
        Type::Boolean => Kind::Bool,
    }
}

fn class_of(kind: Kind) -> Class {
    match kind {
        Kind::Real => Class::Real,
        Kind::Wide => Class::StoredTime,
        Kind::Int => Class::Exact,
        Kind::Bool | Kind::Bits => Class::Truth,
    }
}

impl<'a> Context<'a> {
    pub fn new(model: &'a Model) -> Self {
        let (graph, columns, shared, positions, subexpressions, kernels) = Default::default();
        let mut context = Self {
            model,
            graph,
            columns,
            shared,
            positions,
            subexpressions,
            kernels,
        };
        for variable in &model.variables {
            let list = if variable.shared {
                &mut context.shared
            } else {
                &mut context.columns
            };
            context.positions.push(list.len());
            list.push(Column {
                name: variable.name.text.clone(),
                dimension: variable.dimension,
                kind: kind_of(variable.ty, variable.dimension),
                role: match variable.role {
                    model::Role::Constant => Role::Constant,
                    model::Role::Linked => Role::Linked,
                    model::Role::Plain | model::Role::Held | model::Role::Hidden => Role::Variable,
                },
                frozen_when_refractory: variable.frozen_when_refractory,
            });
        }
        let linked = (model.variables.iter()).filter(|it| it.role == model::Role::Linked);
        for variable in linked.filter(|_| model.kind == ModelKind::Synapse) {
            let name = format!("link_{}", variable.name.text);
            context.add_column(Column::internal(&name, Kind::Int, Role::LinkIndex));
        }
        context
    }

    pub fn is_synapse(&self) -> bool {
        self.model.kind == ModelKind::Synapse
    }

    /// Compiles a kernel that every method has, unless it does nothing.
    pub fn add_kernel(&mut self, draft: Draft, masked: bool) -> Option<KernelId> {
        (!draft.stores.is_empty()).then(|| {
            let masked = masked || self.is_synapse();
            self.kernels.push(draft.compile(&mut self.graph, masked));
            self.kernels.len() - 1
        })
    }

    pub fn add_column(&mut self, column: Column) -> usize {
        self.columns.push(column);
        self.columns.len() - 1
    }

    /// The column of a role that at most one has.
    pub fn find(&self, role: Role) -> Option<Place> {
        self.columns
            .iter()
            .position(|column| column.role == role)
            .map(Place::Own)
    }

    /// Loads a column that the runtime keeps. A model has it from its first use.
    fn bookkeeping(&mut self, name: &str, kind: Kind, role: Role, class: Class) -> Value {
        let place = (self.find(role))
            .unwrap_or_else(|| Place::Own(self.add_column(Column::internal(name, kind, role))));
        self.load(place, kind, class)
    }

    fn load(&mut self, place: Place, kind: Kind, class: Class) -> Value {
        self.graph.load(
            place,
            kind,
            Facts::leaf(Level::Lane, class, Dimension::NONE),
        )
    }

    /// A step.
    pub fn last_spike(&mut self) -> Value {
        self.bookkeeping("lastspike", Kind::Wide, Role::LastSpike, Class::Time)
    }

    /// A step.
    pub fn last_update(&mut self) -> Value {
        self.bookkeeping("lastupdate", Kind::Wide, Role::LastUpdate, Class::Time)
    }

    /// A count of synapses.
    pub fn degree(&mut self, name: &str, role: Role) -> Value {
        self.bookkeeping(name, Kind::Int, role, Class::Exact)
    }

    pub fn delay(&mut self) -> Value {
        self.bookkeeping("delay", Kind::Wide, Role::Delay, Class::StoredTime)
    }

    /// The part of `dt` that substeps have covered, and the part that the next one is to try.
    pub fn substeps(&mut self) -> [Value; 2] {
        let progress = self.bookkeeping("progress", Kind::Wide, Role::Progress, Class::Exact);
        [progress, self.hidden("substep_length", Kind::Wide)]
    }

    /// Loads a variable that the modeller has not declared. A model has it from its first use.
    pub fn hidden(&mut self, name: &str, kind: Kind) -> Value {
        let column = (self.find_hidden(name))
            .unwrap_or_else(|| self.add_column(Column::internal(name, kind, Role::Variable)));
        self.load(Place::Own(column), kind, Class::Exact)
    }

    pub fn find_hidden(&self, name: &str) -> Option<usize> {
        let is_it =
            |it: &Column| it.role == Role::Variable && it.name.strip_prefix('_') == Some(name);
        self.columns.iter().position(is_it)
    }

    /// A store to the place that `load` loads.
    pub fn store_to(&self, load: Value, value: Value) -> Store {
        let Op::Load(place @ Place::Own(column)) = self.graph.op(load) else {
            unreachable!("only columns are stored to")
        };
        Store::write(place, self.columns[column].kind, value)
    }

    pub fn not_refractory(&mut self) -> Value {
        self.bookkeeping(
            "not_refractory",
            Kind::Bits,
            Role::NotRefractory,
            Class::Truth,
        )
    }

    pub fn event_step(&mut self) -> Value {
        self.load(Place::EventStep, Kind::Wide, Class::Time)
    }

    pub fn port_open(&mut self, port: usize) -> Value {
        self.load(Place::PortOpen(port), Kind::Bits, Class::Truth)
    }

    /// `I`, `J` or `Twin`.
    pub fn index(&mut self, place: Place) -> Value {
        let facts = Facts::leaf(Level::Neuron, Class::Exact, Dimension::NONE);
        self.graph.load(place, Kind::Int, facts)
    }

    /// An input that lasts a whole run.
    pub fn constant(&mut self, input: Input, dimension: Dimension) -> Value {
        self.graph
            .input(input, Facts::leaf(Level::Run, Class::Exact, dimension))
    }

    pub fn port(&mut self, index: usize) -> Value {
        let port = &self.model.ports[index];
        let kind = self.port_kind(index);
        let facts = Facts::leaf(Level::Lane, class_of(kind), port.dimension);
        self.graph.load(Place::Port(index), kind, facts)
    }

    pub fn port_kind(&self, index: usize) -> Kind {
        let port = &self.model.ports[index];
        kind_of(port.ty, port.dimension)
    }

    pub fn variable(&mut self, index: usize) -> Value {
        let (variable, position) = (&self.model.variables[index], self.positions[index]);
        let is_constant = variable.role == model::Role::Constant;
        if !variable.shared {
            let level = if is_constant {
                Level::Neuron
            } else {
                Level::Lane
            };
            let kind = self.columns[position].kind;
            let facts = Facts::leaf(level, class_of(kind), variable.dimension);
            return self.graph.load(Place::Own(position), kind, facts);
        }
        let level = if is_constant { Level::Run } else { Level::Step };
        let facts = Facts::leaf(level, Class::Exact, variable.dimension);
        let number = self.graph.input(Input::Shared(position), facts);
        if variable.ty == Type::Boolean {
            self.graph.is_nonzero(number)
        } else {
            number
        }
    }
}
