//! The field `tolerances:`.

use crate::check::Checker;
use crate::check::inputs::Input;
use crate::check::typed::Shape;
use crate::model::Dynamics;
use crate::syntax::ast::Statement;

impl Checker<'_> {
    pub(in crate::check) fn tolerances(&mut self) {
        match self.ast.tolerances.first() {
            Some(first) if !self.adapts_step() => {
                let message =
                    "only a method that adapts its step has tolerances; write `method: rkf45`";
                self.errors.error(&first.target.location, message);
            }
            _ => (self.ast.tolerances.iter()).for_each(|entry| self.tolerance(entry)),
        }
    }

    fn tolerance(&mut self, entry: &Statement) {
        let (name, model) = (&entry.target.text, &self.model);
        let found = model.variables.iter().position(|it| {
            it.name.text == *name && matches!(it.dynamics, Some(Dynamics::Derivative(_)))
        });
        let message = match found {
            _ if self.untyped.contains(name) || self.ast.doubtful.contains(name) => return,
            None => {
                format!("`{name}` has no tolerance, since no d{name}/dt is integrated at each step")
            }
            Some(_) if entry.operator.is_some() => format!("write `{name} = ...`"),
            Some(index) if model.tolerances.iter().any(|it| it.0 == index) => {
                format!("the tolerance of `{name}` is given twice")
            }
            Some(index) => {
                let shape = Shape::real(model.variables[index].dimension);
                let (subject, refused) = (
                    format!("the tolerance of `{name}`"),
                    [Input::Noise, Input::Draw],
                );
                let value = self.right_side(&entry.value, Some(shape), &subject, &refused);
                return self.model.tolerances.push((index, value));
            }
        };
        self.errors.error(&entry.target.location, message);
    }
}
