//! A choice among the variables of some neurons or synapses.

use neuron_contract::{Binding, Role};

use crate::by_name::{AnyGroup, AnyNetwork};
use crate::error::{Result, ensure};
use crate::handle::Group;
use crate::model::Compiled;
use crate::model::lookup::find;
use crate::model::names::{Shared, Variable};
use crate::units::Value;

/// Some variables of a population, projection or selection: those that a
/// [new trial](crate::Network::new_trial) sets back, or those that are saved or loaded.
///
/// ```
/// use neuron_runtime::{Variables, prelude::*};
///
/// neuron_model! { struct Cell { equations: { v : volt; g : 1; theta : volt; }, } }
/// let cells = Network::<f64>::builder().build()?.add(Cell::default(), 10)?;
///
/// let listed = Variables::of(cells, (Cell::v, Cell::g));
/// let the_same = Variables::all_but(cells, Cell::theta);
/// # Ok::<(), neuron_runtime::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Variables {
    pub(super) group: AnyGroup,
    pub(super) starts_from_all: bool,
    /// Each name that has been added or taken away, with whether it is wanted.
    changes: Vec<(String, bool)>,
}

/// A variable of model `M`, or a tuple of up to eight.
///
/// Only this crate implements it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not name variables that `{M}` stores",
    label = "expected a name such as `Lif::v`, or a tuple such as `(Lif::v, Lif::g)`"
)]
pub trait VariableNames<M> {
    #[doc(hidden)]
    fn __names(self) -> Vec<&'static str>;
}

impl<M: Compiled, T: Value> VariableNames<M> for Variable<M, T> {
    fn __names(self) -> Vec<&'static str> {
        vec![self.name()]
    }
}

impl<M: Compiled, T: Value> VariableNames<M> for Shared<M, T> {
    fn __names(self) -> Vec<&'static str> {
        vec![M::SPEC.shared[self.0].name]
    }
}

macro_rules! tuples {
    ($last:ident) => {};
    ($first:ident $($rest:ident)+) => {
        impl<M, $first: VariableNames<M>, $($rest: VariableNames<M>),+> VariableNames<M> for ($first, $($rest),+) {
            #[allow(non_snake_case, reason = "each part is named after its type")]
            fn __names(self) -> Vec<&'static str> {
                let ($first, $($rest),+) = self;
                [$first.__names(), $($rest.__names()),+].concat()
            }
        }
        tuples!($($rest)+);
    };
}
tuples!(A B C D E F G H);

impl Variables {
    /// One variable, or a tuple of them.
    pub fn of<G: Group>(group: G, names: impl VariableNames<G::Model>) -> Self {
        Self::any_of(group.erased(), names.__names())
    }

    /// Every variable that the model stores, constant and shared ones too.
    pub fn all(group: impl Group) -> Self {
        Self::any_all(group.erased())
    }

    /// [All](Self::all) but one variable, or a tuple of them.
    pub fn all_but<G: Group>(group: G, names: impl VariableNames<G::Model>) -> Self {
        (names.__names().into_iter()).fold(Self::all(group), Self::any_without)
    }

    /// As [`of`](Self::of), by name.
    pub fn any_of<'a>(
        group: impl Into<AnyGroup>,
        names: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let none = Self {
            starts_from_all: false,
            ..Self::any_all(group)
        };
        (names.into_iter()).fold(none, |chosen, name| chosen.changed(name, true))
    }

    /// As [`all`](Self::all), for a handle of the API by name.
    pub fn any_all(group: impl Into<AnyGroup>) -> Self {
        Self {
            group: group.into(),
            starts_from_all: true,
            changes: Vec::new(),
        }
    }

    /// These but for one, by name.
    pub fn any_without(self, name: &str) -> Self {
        self.changed(name, false)
    }

    fn changed(mut self, name: &str, is_wanted: bool) -> Self {
        self.changes.push((name.to_owned(), is_wanted));
        self
    }
}

impl AnyNetwork {
    /// The columns and shared values that are chosen. All of a part of a population or projection
    /// leaves out what it shares with the rest.
    pub(super) fn bindings_of(&self, variables: &Variables) -> Result<Vec<Binding>> {
        let instance = self.instance(variables.group)?;
        let (spec, owner) = (instance.spec(), &instance.name);
        let is_whole = self.subset(variables.group)?.1.len() == instance.sizes[0];
        let is_stored = |binding: &Binding| match *binding {
            Binding::Column(column) => spec.columns[column].role != Role::Linked,
            Binding::Shared(_) => is_whole,
            Binding::Formula(_) => false,
        };
        let all = spec.names().map(|(_, binding)| binding).filter(is_stored);
        let mut chosen: Vec<_> = all.filter(|_| variables.starts_from_all).collect();
        for (name, is_wanted) in &variables.changes {
            let binding = find(spec, owner, name)?;
            ensure!(
                !is_wanted || is_stored(&binding),
                "`{name}` of {owner} is linked, worked out when it is read, or shared with others than these: \
                 choose the variables that it comes from"
            );
            chosen.retain(|it| *it != binding);
            chosen.extend(is_wanted.then_some(binding));
        }
        Ok(chosen)
    }
}
