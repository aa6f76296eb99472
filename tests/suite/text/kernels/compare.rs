//! Runs all the code of a model both ways on the same random input, and compares the bits.

#![expect(
    unsafe_code,
    reason = "kernels are called directly, with the addresses of columns"
)]

use std::sync::Arc;

use neuron_contract::{Call, Env, GROUP, Kernel, KernelId, KernelSpec, ModelSpec, Precision};
use neuron_contract::{Program, Refractory, ScalarCode, TableData, Visitor};
use neuron_lanes::Isa;
use neuron_runtime::__private::Compiled;
use neuron_text::TextProgram;

use super::columns::{Column, Mask};
use super::dice::Dice;
use super::twins::Twin;

/// Lengths and densities of masks: one element, part of a block, and several blocks that are
/// skipped, gathered or worked on in place.
const SHAPES: [(usize, f64); 7] = [
    (1, 1.0),
    (100, 0.5),
    (512, 1.0),
    (700, 0.0),
    (1333, 0.01),
    (1333, 0.9),
    (9000, 0.07),
];

type CompiledCode = unsafe fn(Isa, &Call<'_>);

struct CodeIn(Precision);

impl Visitor for CodeIn {
    type Output = CompiledCode;

    fn visit<K: Kernel>(self) -> CompiledCode {
        match self.0 {
            Precision::Single => neuron_contract::run::<K, f32>,
            Precision::Double => neuron_contract::run::<K, f64>,
        }
    }
}

pub fn assert_same_bits<M: Compiled + Twin>() {
    let kernels = M::SPEC.kernels.len();
    compare(
        M::SPEC,
        &TextProgram::compile(M::source()).unwrap(),
        &|id, precision| {
            let formula = || M::formula(id - kernels, CodeIn(precision));
            M::kernel(id, CodeIn(precision)).or_else(formula).unwrap()
        },
    );
}

fn compare(
    spec: &ModelSpec<'_>,
    program: &TextProgram,
    code: &dyn Fn(KernelId, Precision) -> CompiledCode,
) {
    assert_eq!(format!("{:#?}", program.spec()), format!("{spec:#?}"));
    let mut dice = Dice::new(1);
    let mut fractions = |len: usize| (0..len).map(|_| dice.fraction()).collect::<Vec<_>>();
    let table = TableData {
        interval: 4e-4,
        values: Arc::new(fractions(24)).into(),
        width: 3,
        parts: 4.0,
    };
    let env = Env {
        parameters: &fractions(spec.parameters.len()),
        shared: &fractions(spec.shared.len()),
        tables: &vec![table; spec.tables.len()],
        dt: 1e-4,
        step: 17,
        draw_origin: 5,
        size: 100.0,
        pre_size: 30.0,
        post_size: 40.0,
        key: 0x1234_5678_9abc_def0,
    };
    for (compiled, interpreted) in scalar_code(spec)
        .into_iter()
        .zip(scalar_code(program.spec()))
    {
        let results = |code: ScalarCode<'_>| {
            let mut values = [env.shared, &[0.0]].concat();
            code.run(&env, &mut values);
            bits(values)
        };
        assert_eq!(results(interpreted), results(compiled), "{}", spec.name);
    }
    for id in 0..spec.kernels.len() + spec.formulas.len() {
        let values = uniforms(spec.kernel(id), &env);
        assert_eq!(
            bits(uniforms(program.spec().kernel(id), &env)),
            bits(values.clone())
        );
        for precision in [Precision::Single, Precision::Double] {
            let case = Case {
                program,
                id,
                precision,
                code: code(id, precision),
                env,
                uniforms: &values,
            };
            Isa::available().for_each(|isa| case.compare(isa, &mut dice));
        }
    }
}

/// All the scalar code of a model but that of its kernels.
fn scalar_code<'a>(spec: &ModelSpec<'a>) -> Vec<ScalarCode<'a>> {
    let mut all: Vec<_> = spec.parameters.iter().map(|it| it.default).collect();
    all.extend(spec.initial.shared.into_iter().chain(spec.hold.shared));
    all.extend(spec.regular.iter().map(|it| it.interval));
    all.extend(spec.regular.iter().filter_map(|it| it.statements.shared));
    if let Refractory::Period(code) = spec.refractory {
        all.push(code);
    }
    all
}

fn uniforms(kernel: &KernelSpec<'_>, env: &Env<'_>) -> Vec<f64> {
    let mut values = vec![0.0; kernel.uniforms];
    for code in [kernel.per_run].into_iter().chain(kernel.per_step) {
        code.run(env, &mut values);
    }
    values
}

/// All NaNs count as one, since the payload depends on an order of operands that LLVM chooses.
fn bits(values: impl IntoIterator<Item = f64>) -> Vec<Option<u64>> {
    values
        .into_iter()
        .map(|it| (!it.is_nan()).then_some(it.to_bits()))
        .collect()
}

/// One kernel in one precision.
struct Case<'a> {
    program: &'a TextProgram,
    id: KernelId,
    precision: Precision,
    code: CompiledCode,
    env: Env<'a>,
    uniforms: &'a [f64],
}

impl Case<'_> {
    fn compare(&self, isa: Isa, dice: &mut Dice) {
        let (spec, id, precision) = (self.program.spec(), self.id, self.precision);
        let (kernel, mut runner) = (spec.kernel(id), self.program.runner(id, precision, isa));
        for (len, density) in SHAPES {
            let mask = Mask::random(len, density, dice);
            let formats = kernel.slots.iter().map(|slot| precision.format(slot.kind));
            let columns: Vec<_> = formats.map(|it| Column::random(it, len, dice)).collect();
            // SAFETY: the columns were made for the kernel's slots, in whole groups, as was the mask.
            let expected = self.after(&columns, &mask, len, |call| unsafe {
                (self.code)(isa, call)
            });
            // SAFETY: as for the compiled code.
            let found = self.after(&columns, &mask, len, |call| unsafe { runner.run(call) });
            // Only a kernel that is not masked may change the padding.
            let compared = 0..if kernel.masked {
                len.next_multiple_of(GROUP)
            } else {
                len
            };
            for (slot, (found, expected)) in found.iter().zip(&expected).enumerate() {
                let [found, expected] =
                    [found, expected].map(|it| bits(compared.clone().map(|at| it.get(at))));
                let differing = compared.clone().find(|&at| found[at] != expected[at]);
                let name = spec.name;
                assert_eq!(
                    differing, None,
                    "{name}, kernel {id}, slot {slot}, {precision:?}, {isa:?}, {len} at {density}"
                );
            }
        }
    }

    /// What the columns hold after a call.
    fn after(
        &self,
        columns: &[Column],
        mask: &Mask,
        len: usize,
        run: impl FnOnce(&Call<'_>),
    ) -> Vec<Column> {
        let mut columns = columns.to_vec();
        run(&Call {
            columns: &columns.iter_mut().map(Column::address).collect::<Vec<_>>(),
            uniforms: self.uniforms,
            tables: self.env.tables,
            mask: mask.words.as_ptr(),
            marks: &mask.marks,
            len,
            ahead: -64,
            step: self.env.step,
            key: self.env.key,
        });
        columns
    }
}
