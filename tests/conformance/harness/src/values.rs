//! Start values, delays and tables. A case has plain numbers, and its models say in what unit.

use neuron_runtime::by_name::{
    AnyGroup, AnyNetwork, AnyProjection, AnyTable, AnyValue, AnyValues, ModelText, NameRole,
};
use neuron_runtime::units::second;
use neuron_runtime::{Network, Table};

use crate::Result;
use crate::field::Field;

pub(crate) fn set_start_values(net: &mut AnyNetwork, object: AnyGroup, spec: Field) -> Result<()> {
    for (name, values) in spec.get("initial").entries()? {
        match object {
            AnyGroup::Synapses(synapses) if name == "delay" && !spec.get("on_pre").is_missing() => {
                set_delays(net, synapses, spec, "pre", values)?;
            }
            _ => set_variable(net, object, name, values)?,
        }
    }
    Ok(())
}

fn set_variable(net: &mut AnyNetwork, object: AnyGroup, name: &str, values: Field) -> Result<()> {
    let declared = net.declaration(object, name)?;
    if declared.role != NameRole::Shared {
        return Ok(net.set(object, name, one_or_each(values, declared.exponents)?)?);
    }
    let values = values.list(Field::value)?;
    let [value] = values[..] else {
        return Err(format!("a shared variable takes one value, not {}", values.len()).into());
    };
    Ok(net.set_shared(object, name, AnyValue::new(value, declared.exponents))?)
}

/// Where a side has several pathways, the delays are for the one that is named after the side.
pub(crate) fn set_delays(
    net: &mut AnyNetwork,
    synapses: AnyProjection,
    spec: Field,
    side: &str,
    delays: Field,
) -> Result<()> {
    let key = format!("on_{side}");
    let pathway = match spec.get(&key).is_record() {
        true => side,
        false => &key,
    };
    let delays = one_or_each(delays, AnyValue::from(second).exponents())?;
    Ok(net.set_delay(synapses, pathway, delays)?)
}

fn one_or_each(values: Field, exponents: [f64; 7]) -> Result<AnyValues<'static>> {
    let values: Vec<f64> = values.list(Field::value)?;
    Ok(match values[..] {
        [value] => AnyValues::with_unit(value, exponents),
        _ => AnyValues::with_unit(values, exponents),
    })
}

pub(crate) fn set_tables(net: &mut AnyNetwork, object: AnyGroup, spec: Field) -> Result<()> {
    for (name, spec) in spec.get("tables").entries()? {
        let unit = evaluate(spec.get("unit").text()?)?;
        let (dt, values) = (spec.get("dt").value()?, spec.get("values"));
        let scaled = |field: Field<'_>| Ok(field.value::<f64>()? * unit.to_si());
        let table = if values.at(0).is_list() {
            Table::by_neuron(dt, values.list(|row| row.list(scaled))?)
        } else {
            Table::new(dt, values.list(scaled)?)
        };
        net.set_table(object, name, AnyTable::with_unit(table, unit.exponents()))?;
    }
    Ok(())
}

/// The value of a constant such as `mA/cm**2`, which the compiler works out as a parameter.
fn evaluate(constant: &str) -> Result<AnyValue> {
    let model = ModelText::neuron("Unit")
        .field("parameters", &format!("size = {constant}"))
        .field("equations", "x : 1");
    let mut net = Network::<f64>::builder().threads(1).build()?.into_any();
    let holder = net.add(&model.compile()?, 1)?;
    Ok(net.parameter(holder, "size")?)
}
