//! A model as it was written. Nothing here has been checked but its syntax.

use std::collections::HashSet;

use neuron_contract::Side;
use proc_macro2::TokenStream;

use crate::diagnostics::Location;
use crate::model::{Arithmetic, Comparison};

/// The fields of a model, or of a block of equations.
#[derive(Debug, Default)]
pub(crate) struct Ast {
    pub includes: Vec<TokenStream>,
    pub parameters: Vec<Parameter>,
    pub tables: Vec<Table>,
    pub functions: Vec<Function>,
    pub equations: Vec<Equation>,
    pub pre: Vec<Declaration>,
    pub post: Vec<Declaration>,
    pub initial: Vec<Statement>,
    pub threshold: Option<Expr>,
    pub reset: Option<(Location, Vec<Statement>)>,
    pub refractory: Option<Expr>,
    pub events: Vec<Event>,
    pub regularly: Vec<Regular>,
    pub on_pre: Option<Pathway>,
    pub on_post: Option<Pathway>,
    pub pathways: Vec<Pathway>,
    pub methods: Vec<Method>,
    pub tolerances: Vec<Statement>,
    /// Whether `method:` is a list.
    pub generic: bool,
    /// The names in whatever could not be parsed. It may have defined them, so they are never
    /// reported as unknown.
    pub doubtful: HashSet<String>,
}

impl Ast {
    /// Adds included blocks. Their start values come first, so that the model's override them.
    pub fn include(&mut self, blocks: Vec<Self>) {
        let own_initial = std::mem::take(&mut self.initial);
        for block in blocks {
            self.parameters.extend(block.parameters);
            self.tables.extend(block.tables);
            self.functions.extend(block.functions);
            self.equations.extend(block.equations);
            self.initial.extend(block.initial);
            self.doubtful.extend(block.doubtful);
        }
        self.initial.extend(own_initial);
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Word {
    pub text: String,
    pub location: Location,
}

/// `name : unit`.
#[derive(Debug)]
pub(crate) struct Declaration {
    pub name: Word,
    pub docs: Vec<String>,
    /// A product of units, or the name `integer` or `boolean`.
    pub unit: Expr,
}

#[derive(Debug)]
pub(crate) struct Parameter {
    pub name: Word,
    pub docs: Vec<String>,
    pub default: Expr,
}

#[derive(Debug)]
pub(crate) struct Table {
    pub declaration: Declaration,
    pub indexed: bool,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub declaration: Declaration,
    pub arguments: Vec<Declaration>,
    pub body: FunctionBody,
}

#[derive(Debug)]
pub(crate) enum FunctionBody {
    Expr(Expr),
    Rust(TokenStream),
}

#[derive(Debug)]
pub(crate) struct Equation {
    pub declaration: Declaration,
    pub form: Form,
    pub flags: Vec<Word>,
}

#[derive(Debug)]
pub(crate) enum Form {
    /// `x : unit`
    Variable,
    /// `x = value : unit`
    Subexpression(Expr),
    /// `dx/dt = value : unit`
    Derivative(Expr),
    /// `x(t + dt) = value : unit`
    Map(Expr),
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub target: Word,
    /// The `+` of `+=`.
    pub operator: Option<Arithmetic>,
    pub value: Expr,
}

#[derive(Debug)]
pub(crate) struct Event {
    pub name: Word,
    pub docs: Vec<String>,
    pub condition: Expr,
    pub statements: Vec<Statement>,
}

#[derive(Debug)]
pub(crate) struct Regular {
    pub every: Expr,
    pub condition: Option<Expr>,
    pub statements: Vec<Statement>,
}

#[derive(Debug)]
pub(crate) struct Pathway {
    pub name: Word,
    pub docs: Vec<String>,
    pub side: Side,
    pub event: String,
    pub statements: Vec<Statement>,
}

#[derive(Debug)]
pub(crate) struct Method {
    pub name: Word,
    /// The lines of the user's own method.
    pub scheme: Option<Vec<Statement>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub location: Location,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Number {
        value: f64,
        integer: bool,
    },
    Name(String),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    /// The condition and the two values.
    If(Box<[Expr; 3]>),
    Call(Word, Vec<Expr>),
    /// Stands for an expression whose syntax error has been reported.
    Invalid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unary {
    Minus,
    /// Python's `not`, which also takes numbers.
    Not,
    /// Rust's `!`, which binds tightly and takes only truth values.
    Bang,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binary {
    Arithmetic(Arithmetic),
    Compare(Comparison),
    And,
    Or,
}

/// How tightly operators bind in Python, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precedence {
    Conditional,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Sign,
    Power,
    Atom,
}

impl Binary {
    /// Every operator with its spelling. Brian2's come before Rust's.
    const SYMBOLS: [(&str, Self); 17] = [
        ("+", Self::Arithmetic(Arithmetic::Add)),
        ("-", Self::Arithmetic(Arithmetic::Subtract)),
        ("*", Self::Arithmetic(Arithmetic::Multiply)),
        ("/", Self::Arithmetic(Arithmetic::Divide)),
        ("//", Self::Arithmetic(Arithmetic::FloorDivide)),
        ("%", Self::Arithmetic(Arithmetic::Modulo)),
        ("**", Self::Arithmetic(Arithmetic::Power)),
        ("<", Self::Compare(Comparison::Less)),
        ("<=", Self::Compare(Comparison::LessOrEqual)),
        (">", Self::Compare(Comparison::Greater)),
        (">=", Self::Compare(Comparison::GreaterOrEqual)),
        ("==", Self::Compare(Comparison::Equal)),
        ("!=", Self::Compare(Comparison::NotEqual)),
        ("and", Self::And),
        ("or", Self::Or),
        ("&&", Self::And),
        ("||", Self::Or),
    ];

    pub fn from_symbol(symbol: &str) -> Option<Self> {
        let entry = Self::SYMBOLS.iter().find(|entry| entry.0 == symbol);
        entry.map(|entry| entry.1)
    }

    pub fn symbol(self) -> &'static str {
        let entry = Self::SYMBOLS.iter().find(|entry| entry.1 == self);
        entry.map_or("?", |entry| entry.0)
    }

    /// Its own precedence, and the least that its left and right operands may have unbracketed.
    pub fn precedence(self) -> [Precedence; 3] {
        use Precedence::*;
        match self {
            Self::Or => [Or, Or, And],
            Self::And => [And, And, Not],
            Self::Compare(_) => [Comparison, Sum, Sum],
            Self::Arithmetic(Arithmetic::Add | Arithmetic::Subtract) => [Sum, Sum, Product],
            Self::Arithmetic(Arithmetic::Power) => [Power, Atom, Sign],
            Self::Arithmetic(_) => [Product, Product, Sign],
        }
    }
}

impl Expr {
    pub fn invalid(location: &Location) -> Self {
        Self {
            kind: ExprKind::Invalid,
            location: location.clone(),
        }
    }

    /// Calls `visit` on every name in it, with whether it is called.
    pub fn for_each_name<'a>(&'a self, visit: &mut impl FnMut(&'a str, bool)) {
        match &self.kind {
            ExprKind::Number { .. } | ExprKind::Invalid => {}
            ExprKind::Name(name) => visit(name, false),
            ExprKind::Unary(_, operand) => operand.for_each_name(visit),
            ExprKind::Binary(_, left, right) => {
                left.for_each_name(visit);
                right.for_each_name(visit);
            }
            ExprKind::If(parts) => parts.iter().for_each(|part| part.for_each_name(visit)),
            ExprKind::Call(name, arguments) => {
                visit(&name.text, true);
                arguments.iter().for_each(|part| part.for_each_name(visit));
            }
        }
    }
}
