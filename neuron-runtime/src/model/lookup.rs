//! Finds what a name stands for in a model, and checks units and kinds while the program runs.
//!
//! `owner` is what messages call the model, population or projection.

use neuron_contract::{Binding, Kind, ModelSpec, PortSpec, Role, Unit};

use crate::error::{Error, ErrorKind, Result, ensure};
use crate::units::Value;
use crate::units::text::si_name;

/// A message lists no more known names than this.
const MOST_LISTED: usize = 20;

/// A number whose unit is known only while the program runs. A truth value is 0 or 1.
///
/// ```
/// use neuron_runtime::{by_name::AnyValue, units::ms};
///
/// let time = AnyValue::new(2.0, [0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0]);
/// assert_eq!(time, AnyValue::from(2000.0 * ms));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AnyValue {
    pub(crate) si: f64,
    pub(crate) exponents: [f64; 7],
}

impl AnyValue {
    /// A number in SI units, and the exponents of meter, kilogram, second, amp, kelvin, mole and
    /// candle in its unit.
    pub fn new(si: f64, exponents: [f64; 7]) -> Self {
        Self { si, exponents }
    }
}

impl<T: Value> From<T> for AnyValue {
    fn from(value: T) -> Self {
        Self::new(value.to_si(), T::EXPONENTS)
    }
}

/// The error for a name that is none of the `known` ones.
pub(crate) fn unknown<'a>(
    owner: &str,
    what: &str,
    name: &str,
    known: impl Iterator<Item = &'a str>,
) -> Error {
    let mut known: Vec<_> = known.map(|name| format!("`{name}`")).collect();
    if known.len() > MOST_LISTED {
        known.truncate(MOST_LISTED);
        known.push("and more".to_owned());
    }
    let known = if known.is_empty() {
        "none".to_owned()
    } else {
        known.join(", ")
    };
    let message = format!("{owner} has no {what} `{name}`; it has {known}");
    Error::new(ErrorKind::InvalidInput, message)
}

/// The position of a name in a list of `what`.
pub(crate) fn position<'a>(
    owner: &str,
    what: &str,
    name: &str,
    known: impl Iterator<Item = &'a str> + Clone,
) -> Result<usize> {
    let found = known.clone().position(|known| known == name);
    found.ok_or_else(|| unknown(owner, what, name, known))
}

/// Whether two units are the same, but for the rounding of a fractional exponent.
pub(crate) fn same_unit(a: [f64; 7], b: [f64; 7]) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-9)
}

/// A unit as messages put it after "is" or "a value".
pub(crate) fn in_unit(exponents: [f64; 7]) -> String {
    match same_unit(exponents, [0.0; 7]) {
        true => "without a unit".to_owned(),
        false => format!("in {}", si_name(exponents)),
    }
}

/// Refuses a value that does not have the unit of what it is for.
pub(crate) fn check_unit(owner: &str, name: &str, unit: Unit<'_>, given: [f64; 7]) -> Result<()> {
    ensure!(
        same_unit(unit.exponents, given),
        "`{name}` of {owner} is {}, but is given a value {}",
        in_unit(unit.exponents),
        in_unit(given)
    );
    Ok(())
}

/// Any variable or subexpression.
pub(crate) fn find(spec: &ModelSpec<'_>, owner: &str, name: &str) -> Result<Binding> {
    if let Some((_, binding)) = spec.names().find(|known| known.0 == name) {
        return Ok(binding);
    }
    ensure!(
        spec.parameters.iter().all(|known| known.name != name),
        "`{name}` of {owner} is a parameter, and not a variable: change it with `set_parameters`"
    );
    Err(unknown(
        owner,
        "variable",
        name,
        spec.names().map(|known| known.0),
    ))
}

/// The column of a variable that each member stores for itself.
pub(crate) fn find_stored(spec: &ModelSpec<'_>, owner: &str, name: &str) -> Result<usize> {
    let obstacle = match find(spec, owner, name)? {
        Binding::Column(column) if spec.columns[column].role != Role::Linked => return Ok(column),
        Binding::Column(_) => "a linked variable, which shows that of other neurons",
        Binding::Shared(_) => "a shared variable, with one value for all",
        Binding::Formula(_) => "worked out when it is read",
    };
    let message =
        format!("a stored variable is needed here, but `{name}` of {owner} is {obstacle}");
    Err(Error::new(ErrorKind::InvalidInput, message))
}

/// The column that setting a name writes, and the unit of the values. The runtime keeps three names
/// in columns of its own.
pub(crate) fn find_settable(
    spec: &ModelSpec<'_>,
    owner: &str,
    name: &str,
) -> Result<(usize, [f64; 7])> {
    let role = match name {
        "lastspike" => Some(Role::LastSpike),
        "not_refractory" => Some(Role::NotRefractory),
        "lastupdate" => Some(Role::LastUpdate),
        _ => None,
    };
    let binding = find(spec, owner, name)?;
    let kept = role.filter(|_| matches!(binding, Binding::Formula(_)));
    let column = match kept.and_then(|role| spec.column_of(role)) {
        Some(column) => column,
        None => find_stored(spec, owner, name)?,
    };
    Ok((column, spec.describe(binding).1.exponents))
}

/// The position of a parameter that can take this value.
pub(crate) fn find_parameter(
    spec: &ModelSpec<'_>,
    owner: &str,
    name: &str,
    value: AnyValue,
) -> Result<usize> {
    let index = position(
        owner,
        "parameter",
        name,
        spec.parameters.iter().map(|it| it.name),
    )?;
    let parameter = &spec.parameters[index];
    check_unit(owner, name, parameter.unit, value.exponents)?;
    ensure!(
        !parameter.is_boolean || value.si == 0.0 || value.si == 1.0,
        "`{name}` of {owner} is true or false, but is given {}",
        value.si
    );
    Ok(index)
}

/// What an entry of a synapse's `pre:` or `post:` is bound to in a neuron model.
pub(crate) fn find_for_port(
    neuron: &ModelSpec<'_>,
    owner: &str,
    name: &str,
    port: &PortSpec<'_>,
) -> Result<Binding> {
    let binding = match port.is_written {
        true => find_stored(neuron, owner, name).map(Binding::Column),
        false => find(neuron, owner, name),
    };
    let entry = || format!("`{}` of `{}:`", port.name, port.side.name());
    let binding = binding
        .map_err(|cause| Error::new(cause.kind(), format!("cannot bind {}: {cause}", entry())))?;
    let (_, unit, kind) = neuron.describe(binding);
    check_alike((port.unit, port.kind), (unit, kind), || {
        [entry(), format!("`{name}` of {owner}")]
    })?;
    Ok(binding)
}

/// Refuses to let one value stand for another, unless they agree in unit and kind.
pub(crate) fn check_alike(
    ours: (Unit<'_>, Kind),
    theirs: (Unit<'_>, Kind),
    names: impl FnOnce() -> [String; 2],
) -> Result<()> {
    let words = |(unit, kind): (Unit<'_>, Kind)| match kind {
        Kind::Real | Kind::Wide => format!("a number {}", in_unit(unit.exponents)),
        Kind::Int => "an integer".to_owned(),
        Kind::Bool | Kind::Bits => "a boolean".to_owned(),
    };
    let (ours, theirs) = (words(ours), words(theirs));
    if ours == theirs {
        return Ok(());
    }
    let [our_name, their_name] = names();
    let message = format!("{our_name} is {ours}, but {their_name} is {theirs}");
    Err(Error::new(ErrorKind::InvalidInput, message))
}
