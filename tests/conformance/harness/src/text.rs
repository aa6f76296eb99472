//! The models of a case, made from its strings while the program runs.

use neuron_runtime::by_name::{ModelText, ValueType};

use crate::Result;
use crate::field::Field;
use crate::simulation::{SIDES, Simulation};

/// The [`Build`](crate::Build) function that serves every case.
pub fn from_text(simulation: &mut Simulation) -> Result<()> {
    for spec in simulation.case.get("groups").items()? {
        simulation.add(spec, &neuron_model(spec)?.compile()?)?;
    }
    for spec in simulation.case.get("synapses").items()? {
        let model = synapse_model(simulation, spec)?.compile()?;
        simulation.connect(spec, &model)?;
    }
    Ok(())
}

fn neuron_model(spec: Field) -> Result<ModelText> {
    let model = with_common_fields(ModelText::neuron(spec.get("name").text()?), spec)?;
    let mut model = with_texts(model, spec, &["threshold", "reset", "refractory"])?;
    let mut events = spec.get("events").entries()?;
    // Brian2 orders the statements of custom events by the names of the objects that run them.
    events.sort_by_key(|(name, _)| format!("{name}_resetter"));
    for (name, event) in events {
        model = model.event(name, &texts(event, &["condition", "statements"])?);
    }
    Ok(model)
}

fn synapse_model(simulation: &Simulation, spec: Field) -> Result<ModelText> {
    let mut model = with_common_fields(ModelText::synapse(spec.get("name").text()?), spec)?;
    for side in SIDES {
        let neurons = simulation.end(spec, side)?;
        model = with_lines(model, side, spec.get("ports").get(side), |name, unit| {
            // A case gives integers and booleans too the unit 1.
            let declared = simulation.net().declaration(neurons, name)?;
            Ok(match (unit.text()?, declared.value_type) {
                ("1", ValueType::Integer) => format!("{name} : integer"),
                ("1", ValueType::Boolean) => format!("{name} : boolean"),
                (unit, _) => format!("{name} : {unit}"),
            })
        })?;
        model = with_pathways(model, spec, side)?;
    }
    Ok(model)
}

fn with_pathways(mut model: ModelText, spec: Field, side: &str) -> Result<ModelText> {
    let key = format!("on_{side}");
    if !spec.get(&key).is_record() {
        return with_texts(model, spec, &[&key]);
    }
    let mut pathways = spec.get(&key).entries()?;
    pathways.sort_by_key(|pathway| pathway.0);
    for (name, statements) in pathways {
        model = model.pathway(name, &[("side", side), ("statements", statements.text()?)]);
    }
    Ok(model)
}

fn with_common_fields(model: ModelText, spec: Field) -> Result<ModelText> {
    let parameter = |name: &str, value: Field| Ok(format!("{name} = {}", value.text()?));
    let model = with_lines(model, "parameters", spec.get("parameters"), parameter)?;
    let model = with_lines(model, "tables", spec.get("tables"), table_line)?;
    let mut model = with_texts(model, spec, &["equations", "method"])?;
    for job in spec.get("regularly").items()? {
        let every = format!("{}*dt", job.get("every").count()?);
        model = model.regularly(&every, job.get("statements").text()?);
    }
    Ok(model)
}

fn table_line(name: &str, table: Field) -> Result<String> {
    let by_neuron = table.get("values").at(0).is_list();
    let arguments = if by_neuron { "t, i" } else { "t" };
    let unit = table.get("unit").text()?;
    Ok(format!("{name}({arguments}) : {unit}"))
}

/// Adds a field with a line for each entry of a record, unless there are none.
fn with_lines(
    model: ModelText,
    key: &str,
    record: Field,
    line: impl Fn(&str, Field) -> Result<String>,
) -> Result<ModelText> {
    let lines = (record.entries()?.into_iter()).map(|(name, value)| line(name, value));
    let lines = lines.collect::<Result<Vec<_>>>()?;
    Ok(match lines.is_empty() {
        true => model,
        false => model.field(key, &lines.join("\n")),
    })
}

fn with_texts(model: ModelText, spec: Field, keys: &[&str]) -> Result<ModelText> {
    let fields = texts(spec, keys)?.into_iter();
    Ok(fields.fold(model, |model, (key, text)| model.field(key, text)))
}

/// The strings that a record has under any of these keys.
fn texts<'a>(record: Field<'a>, keys: &[&'a str]) -> Result<Vec<(&'a str, &'a str)>> {
    let given = keys.iter().filter(|key| !record.get(key).is_missing());
    given
        .map(|&key| Ok((key, record.get(key).text()?)))
        .collect()
}
