//! Writes `generated.rs`: models whose statements are random expressions.

use super::dice::Dice;

/// The forms of a number. `#` stands for a number, and `?` for a condition.
const NUMBERS: [&str; 41] = [
    "(# + #)",
    "(# - #)",
    "(#*#)",
    "(#/#)",
    "(#*# + #)",
    "(# - #*#)",
    "(-#)",
    "(# // #)",
    "(# % #)",
    "abs(#)**#",
    "(#)**3",
    "min(#, #)",
    "max(#, #)",
    "clip(#, #, #)",
    "(# if ? else #)",
    "int(?)",
    "int(#)",
    "sqrt(abs(#))",
    "floor(#)",
    "ceil(#)",
    "sign(#)",
    "exp(#)",
    "expm1(#)",
    "exprel(#)",
    "(1/exprel(#))",
    "log(abs(#))",
    "log10(abs(#))",
    "log1p(abs(#))",
    "sin(#)",
    "cos(#)",
    "tan(#)",
    "sinh(#)",
    "cosh(#)",
    "tanh(#)",
    "arcsin(# % 1)",
    "arccos(# % 1)",
    "arctan(#)",
    "(rand()*#)",
    "(randn() + #)",
    "poisson(abs(#))",
    "wave(#*ms, i % 3)",
];
const CONDITIONS: [&str; 9] = [
    "(# < #)",
    "(# <= #)",
    "(# > #)",
    "(# >= #)",
    "(# == #)",
    "(# != #)",
    "(? and ?)",
    "(? or ?)",
    "(not ?)",
];
/// The first operand of a form is one of these, so that the form is not hoisted into scalar code.
const LANE_NUMBERS: [&str; 6] = ["x", "y", "z", "fixed", "(n/3)", "(moment/second)"];
const PLAIN_NUMBERS: [&str; 12] = [
    "x",
    "y",
    "z",
    "n",
    "i",
    "level",
    "p",
    "q",
    "2",
    "0.3",
    "(t/ms)",
    "sin(p*level)",
];
const PLAIN_CONDITIONS: [&str; 4] = ["b", "switch", "(x > p)", "(n < 3)"];

const DECLARATIONS: &str = r#"        parameters: "p = 0.4; q = 3; switch = True",
        tables: "wave(t, i) : 1",
"#;
const VARIABLES: &str = "x : 1; y : 1; z : 1; n : integer; b : boolean; moment : second
            fixed : 1 (constant); level : 1 (shared)";

/// Random expressions. The forms are dealt like cards, so that a few models have them all.
struct Generator {
    dice: Dice,
    numbers: Vec<&'static str>,
    conditions: Vec<&'static str>,
}

pub fn models(seed: u64) -> String {
    let mut generator = Generator {
        dice: Dice::new(seed),
        numbers: Vec::new(),
        conditions: Vec::new(),
    };
    let models = [
        generator.neuron("Cell0"),
        generator.neuron("Cell1"),
        generator.synapse("Link"),
    ];
    format!(
        "//! Written by `generator.rs`. `UPDATE_SNAPSHOTS=1 cargo test` writes it anew.\n\n\
         use super::twins::{{Twin, twins}};\n\ntwins! {{\n{}}}\n",
        models.concat()
    )
}

impl Generator {
    fn neuron(&mut self, name: &str) -> String {
        let maps: String = (0..6)
            .map(|k| format!("\n            m{k}(t + dt) = # : 1"))
            .collect();
        let fields = format!(
            r#"        equations: "{VARIABLES}{maps}
            count(t + dt) = # : integer
            flag(t + dt) = ? : boolean",
        threshold: "?",
        reset: "n = #
            b = ?
            moment += #*ms
            x = #",
"#
        );
        format!(
            "    neuron_model {name} {{\n{DECLARATIONS}{}    }}\n",
            self.fill(&fields, 2)
        )
    }

    fn synapse(&mut self, name: &str) -> String {
        let fields = format!(
            r#"        pre: "u : 1",
        post: "g : 1; k : integer",
        equations: "{VARIABLES}",
        on_pre: "g += u_pre*#
            b = ?
            y = #",
        on_post: "k = j + #
            z = #
            x -= #",
"#
        );
        format!(
            "    synapse_model {name} {{\n{DECLARATIONS}{}    }}\n",
            self.fill(&fields, 2)
        )
    }

    /// Replaces each `#` and `?` by an expression of this depth.
    fn fill(&mut self, form: &str, depth: usize) -> String {
        let mut plain = &LANE_NUMBERS[..];
        let part = |letter| match (letter, depth) {
            ('#', 0) => self
                .dice
                .pick(std::mem::replace(&mut plain, &PLAIN_NUMBERS))
                .to_owned(),
            ('?', 0) => self.dice.pick(&PLAIN_CONDITIONS).to_owned(),
            ('#', _) => {
                let form = deal(&mut self.numbers, &NUMBERS, &mut self.dice);
                self.fill(form, depth - 1)
            }
            ('?', _) => {
                let form = deal(&mut self.conditions, &CONDITIONS, &mut self.dice);
                self.fill(form, depth - 1)
            }
            _ => String::from(letter),
        };
        form.chars().map(part).collect()
    }
}

fn deal(left: &mut Vec<&'static str>, all: &[&'static str], dice: &mut Dice) -> &'static str {
    if left.is_empty() {
        left.extend(all);
    }
    left.swap_remove(dice.below(left.len()))
}
