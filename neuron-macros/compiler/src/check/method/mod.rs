//! The field `method:`.

mod scheme;
mod tolerances;

use proc_macro2::Ident;

use super::{Checker, Origin};
use crate::model::{Method, MethodKind, Methods, NamedMethod};
use crate::suggest;
use crate::syntax::ast::{self, Word};

/// Our method that adapts its step, which also stands in for those of Brian2.
const ADAPTIVE: [&str; 7] = [
    "rkf45",
    "gsl",
    "gsl_rk2",
    "gsl_rk4",
    "gsl_rkf45",
    "gsl_rkck",
    "gsl_rk8pd",
];

impl Checker<'_> {
    pub(super) fn adapts_step(&self) -> bool {
        let mut named = self.ast.methods.iter().filter(|it| it.scheme.is_none());
        named.any(|it| ADAPTIVE.contains(&it.name.text.to_lowercase().as_str()))
    }

    pub(super) fn methods(&mut self) {
        let mut methods: Vec<Method> = Vec::new();
        for ast::Method { name, scheme } in &self.ast.methods {
            let kind = match scheme {
                Some(lines) => self.custom_method(name, lines),
                None => self.named_method(name).map(MethodKind::Named),
            };
            let Some(kind) = kind else { continue };
            if methods
                .iter()
                .any(|other| marker(&other.kind) == marker(&kind))
            {
                self.errors.error(
                    &name.location,
                    format!("the method `{}` is listed twice", name.text),
                );
            } else {
                methods.push(Method { kind });
            }
        }
        self.model.methods = if self.ast.generic {
            Methods::Generic(methods)
        } else {
            methods.pop().map_or(Methods::Automatic, Methods::One)
        };
    }

    /// Letter case does not matter, as in Brian2.
    fn named_method(&mut self, name: &Word) -> Option<NamedMethod> {
        let text = name.text.to_lowercase();
        let matches = |method: &NamedMethod| method.name() == text || method.marker() == name.text;
        let hint = match (text.as_str(), NamedMethod::ALL.into_iter().find(matches)) {
            (_, Some(method)) => return Some(method),
            ("linear" | "independent", _) => return Some(NamedMethod::Exact),
            (text, _) if ADAPTIVE.contains(&text) => return Some(NamedMethod::Rkf45),
            _ => suggest::nearest_or_all(&text, &NamedMethod::ALL.map(NamedMethod::name)),
        };
        self.fail(
            &name.location,
            format!("unknown method `{}`; {hint}", name.text),
        )
    }

    fn custom_method(&mut self, name: &Word, lines: &[ast::Statement]) -> Option<MethodKind> {
        let scheme = scheme::check(lines, &name.location, self.errors);
        // It may become the name of a type beside the model's.
        let is_no_type = !name.text.starts_with(char::is_uppercase)
            || name.text == "Self"
            || self.model.ident == name.text;
        if self.origin == Origin::Macro && is_no_type {
            let message =
                "a method needs a name of its own with a capital letter, such as `Ralston`";
            return self.fail(&name.location, message);
        }
        Some(MethodKind::Custom(
            Ident::new(&name.text, name.location.span()),
            scheme,
        ))
    }
}

fn marker(kind: &MethodKind) -> String {
    match kind {
        MethodKind::Named(method) => method.marker().to_owned(),
        MethodKind::Custom(ident, _) => ident.to_string(),
    }
}
