//! The frame around the fields: `/// docs`, `pub struct Name`, and the braces.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};

use crate::diagnostics::Diagnostic;

/// What a macro was called with.
pub(crate) struct Input {
    pub attributes: TokenStream,
    /// Those among them that are `#[cfg(..)]`, which all generated items need.
    pub conditions: TokenStream,
    /// The text of each `#[saved_with_function = "..."]`: a function as an earlier release had it.
    /// With it, a library model whose function was corrected still accepts its old checkpoints.
    pub former_functions: Vec<String>,
    pub visibility: TokenStream,
    pub ident: Ident,
    pub fields: Group,
    /// The fields of the included blocks fetched so far, each appended as `@ { ... }`.
    pub included: Vec<Group>,
}

impl Input {
    /// The frame of a model from text. The C listing is named after the letters of its label.
    pub fn labelled(label: &str) -> Self {
        let name = label.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        let starts_well = name.starts_with(|letter: char| letter.is_ascii_alphabetic());
        let prefix = if starts_well { "" } else { "model_" };
        Self {
            attributes: TokenStream::new(),
            conditions: TokenStream::new(),
            former_functions: Vec::new(),
            visibility: TokenStream::new(),
            ident: Ident::new(&format!("{prefix}{name}"), Span::call_site()),
            fields: Group::new(Delimiter::Brace, TokenStream::new()),
            included: Vec::new(),
        }
    }

    pub fn parse(input: TokenStream) -> Result<Self, Diagnostic> {
        let trees: Vec<TokenTree> = input.into_iter().map(unwrap_invisible).collect();
        let mut rest = trees.as_slice();
        let (mut attributes, mut conditions) = (TokenStream::new(), TokenStream::new());
        let mut former_functions = Vec::new();
        while let [hash, attribute @ TokenTree::Group(group), after @ ..] = rest
            && is_mark(hash, '#')
        {
            rest = after;
            if let Some(function) = former_function(group) {
                former_functions.push(function);
                continue;
            }
            attributes.extend([hash.clone(), attribute.clone()]);
            match &words(group.stream())[..] {
                [name, ..] if name == "cfg" => conditions.extend([hash.clone(), attribute.clone()]),
                [name, traits @ ..] if name == "derive" => refuse_own_traits(traits)?,
                _ => {}
            }
        }
        let is_keyword = |tree: &TokenTree| matches!(tree, TokenTree::Ident(w) if w == "struct");
        let keyword = rest.iter().take(3).position(is_keyword);
        let keyword = keyword.ok_or_else(|| expected("`struct Name { ... }`", rest.first()))?;
        let visibility: TokenStream = rest[..keyword].iter().cloned().collect();
        syn::parse2::<syn::Visibility>(visibility.clone())
            .map_err(|_| expected("`pub` or `struct`", rest.first()))?;

        let name = rest.get(keyword + 1);
        let ident = name.and_then(|name| syn::parse2(name.clone().into()).ok());
        let ident = ident.ok_or_else(|| expected("the name of the model", name))?;
        let fields = braces(rest.get(keyword + 2))?;
        let included = rest[keyword + 3..].chunks(2).map(|pair| match pair {
            [at, block] if is_mark(at, '@') => braces(Some(block)),
            _ => Err(expected(
                "nothing after the struct: one call makes one model",
                pair.first(),
            )),
        });
        let included = included.collect::<Result<_, _>>()?;
        Ok(Self {
            attributes,
            conditions,
            former_functions,
            visibility,
            ident,
            fields,
            included,
        })
    }
}

fn former_function(attribute: &Group) -> Option<String> {
    let trees: Vec<_> = attribute.stream().into_iter().collect();
    match &trees[..] {
        [TokenTree::Ident(name), _, text] if name == "saved_with_function" => Some(
            syn::parse2::<syn::LitStr>(text.clone().into())
                .ok()?
                .value(),
        ),
        _ => None,
    }
}

/// The names in an attribute, in order.
fn words(tokens: TokenStream) -> Vec<Ident> {
    let of_tree = |tree| match tree {
        TokenTree::Ident(word) => vec![word],
        TokenTree::Group(group) => words(group.stream()),
        _ => Vec::new(),
    };
    tokens.into_iter().flat_map(of_tree).collect()
}

fn refuse_own_traits(traits: &[Ident]) -> Result<(), Diagnostic> {
    let is_own = |name: &&Ident| {
        ["Clone", "Copy", "Debug", "Default"]
            .iter()
            .any(|own| *name == own)
    };
    let Some(name) = traits.iter().find(is_own) else {
        return Ok(());
    };
    let reason = "a model is `Clone`, `Copy` and `Debug` already, and a neuron is `Default`";
    let message = format!("do not derive `{name}`: {reason}");
    Err(Diagnostic::new(&name.span().into(), message))
}

/// Looks into the invisible group that `macro_rules!` puts around `$body:block` and the like.
fn unwrap_invisible(mut tree: TokenTree) -> TokenTree {
    while let TokenTree::Group(group) = &tree
        && group.delimiter() == Delimiter::None
    {
        let mut inner = group.stream().into_iter();
        let (Some(only), None) = (inner.next(), inner.next()) else {
            break;
        };
        tree = only;
    }
    tree
}

fn is_mark(tree: &TokenTree, mark: char) -> bool {
    matches!(tree, TokenTree::Punct(punct) if punct.as_char() == mark)
}

fn braces(tree: Option<&TokenTree>) -> Result<Group, Diagnostic> {
    match tree {
        Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace => Ok(group.clone()),
        _ => Err(expected("the fields of the model in `{ ... }`", tree)),
    }
}

fn expected(what: &str, found: Option<&TokenTree>) -> Diagnostic {
    let span = found.map_or_else(Span::call_site, TokenTree::span);
    Diagnostic::new(&span.into(), format!("expected {what}"))
}

#[cfg(test)]
mod tests {
    use quote::quote;

    #[test]
    fn only_traits_that_a_model_lacks_can_be_derived() {
        let expand = |traits| {
            crate::neuron_model(quote!(#[derive(#traits)] struct A { equations: "x : 1", }))
                .to_string()
        };
        assert!(expand(quote!(PartialEq, std::fmt::Debug)).contains("do not derive `Debug`"));
        assert!(!expand(quote!(PartialEq)).contains("compile_error"));
    }
}
