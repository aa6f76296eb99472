//! Text in, text out.

mod accepted;
mod limits;
mod refused;

use crate::model::{Block, Expr, ExprKind, Model, Target};

/// A checked expression with every conversion, site and resolved name in view.
fn show(model: &Model, expr: &Expr) -> String {
    let head = match &expr.kind {
        ExprKind::Number(value) => value.to_string(),
        ExprKind::Parameter(index) => model.parameters[*index].name.text.clone(),
        ExprKind::Variable(index) => model.variables[*index].name.text.clone(),
        ExprKind::Subexpression(index) => model.subexpressions[*index].name.text.clone(),
        ExprKind::Port(index) => model.ports[*index].name.ident.to_string(),
        ExprKind::Temporary(index) => format!("#{index}"),
        ExprKind::Convert(_) => format!("{:?}", expr.ty),
        ExprKind::Special(special) => format!("{special:?}"),
        ExprKind::Arithmetic(operator, ..) => format!("{operator:?}"),
        ExprKind::Compare(comparison, ..) => format!("{comparison:?}"),
        ExprKind::Builtin(builtin, _) => format!("{builtin:?}"),
        ExprKind::Call {
            function,
            first_site,
            ..
        } => format!("{}@{first_site}", model.functions[*function].name.text),
        ExprKind::Random { site, .. } => format!("draw@{site}"),
        other => format!("{other:?}")
            .chars()
            .take_while(char::is_ascii_alphabetic)
            .collect(),
    };
    let mut operands = Vec::new();
    expr.for_each_operand(|operand| operands.push(show(model, operand)));
    if operands.is_empty() {
        head
    } else {
        format!("{head}({})", operands.join(", "))
    }
}

/// The shared statements, `|`, and the others.
fn show_block(model: &Model, block: &Block) -> String {
    let parts = [&block.shared, &block.each].map(|statements| {
        let lines = statements.iter().map(|statement| {
            let target = match statement.target {
                Target::Variable(index) => model.variables[index].name.text.clone(),
                Target::Port(index) => model.ports[index].name.ident.to_string(),
                Target::Temporary(index) => format!("#{index}"),
                Target::Special(special) => format!("{special:?}"),
            };
            format!(
                "{target} {:?} {}",
                statement.update,
                show(model, &statement.value)
            )
        });
        lines.collect::<Vec<_>>().join("; ")
    });
    parts.join(" | ").trim().to_owned()
}
