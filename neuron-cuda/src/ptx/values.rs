//! Code that works out indices and values.

use neuron_runtime::__private::Ptx;
use neuron_runtime::__private::offload::{Array, Call, Format, Index, Value, Word};
use neuron_runtime::{Error, ErrorKind};

use super::writer::{Register, Writer, class, compute, emit};

/// The bytes of a word of a record, and of a slot.
const WORD: usize = 8;

/// A register and what it holds.
pub type Typed = (Register, Format);

/// The type with which memory of this format is read and written.
pub fn stored(format: Format) -> &'static str {
    if format == Format::Bool {
        "u8"
    } else {
        class(format)
    }
}

/// The type with which it is computed.
pub fn numeric(format: Format) -> &'static str {
    match format {
        Format::F32 => "f32",
        Format::F64 => "f64",
        Format::I32 | Format::Bool | Format::Bits => "s32",
    }
}

impl Writer<'_> {
    pub fn index(&mut self, index: &Index) -> String {
        match index {
            Index::First => "0".to_owned(),
            Index::Member => "%member".to_owned(),
            Index::Owner => "%owner".to_owned(),
            Index::Through(array, index) => self.load(*array, index).to_string(),
            Index::Shifted(word) => {
                let word = self.word(*word);
                let shift = compute!(self, "b32", "cvt.rzi.u32.f64", "{word}");
                compute!(self, "b32", "add.u32", "%member, {shift}").to_string()
            }
        }
    }

    pub fn address(&mut self, array: Array, index: &Index) -> Register {
        let index = self.index(index);
        self.element(array, index)
    }

    fn load(&mut self, array: Array, index: &Index) -> Register {
        let (address, kind) = (self.address(array, index), stored(array.format));
        compute!(self, class(array.format), "ld.global.{kind}", "[{address}]")
    }

    fn word(&mut self, word: Word) -> Register {
        compute!(
            self,
            "b64",
            "ld.global.nc.b64",
            "[%record+{}]",
            WORD * word.0
        )
    }

    /// A value in a format. `outputs` are those of the innermost call.
    pub fn value(
        &mut self,
        value: &Value,
        format: Format,
        outputs: &[Typed],
    ) -> Result<Register, Error> {
        let typed = match value {
            Value::Element(array, index) => (self.load(*array, index), array.format),
            Value::Position(index, first) => {
                let (index, first) = (self.index(index), self.count(*first as usize));
                (
                    compute!(self, "b32", "sub.u32", "{index}, {first}"),
                    Format::I32,
                )
            }
            Value::Word(word) => (self.word(*word), Format::F64),
            Value::Number(number) => (
                compute!(self, "b64", "mov.b64", "{:#x}", number.to_bits()),
                Format::F64,
            ),
            Value::Output(slot) => outputs[*slot],
            Value::Formula(call, slot) => self.call(call)?[*slot],
            Value::Within(range) => {
                let (start, len) = (self.count(range.start as usize), self.count(range.len()));
                let offset = compute!(self, "b32", "sub.u32", "%member, {start}");
                let within = compute!(self, "pred", "setp.lt.u32", "{offset}, {len}");
                self.truth(within)
            }
            Value::NotFinite(array) => {
                // Only a finite number minus itself is not NaN.
                let (number, kind) = (self.load(*array, &Index::Member), numeric(array.format));
                let zero = compute!(
                    self,
                    class(array.format),
                    "sub.rn.{kind}",
                    "{number}, {number}"
                );
                let is_nan = compute!(self, "pred", "setp.nan.{kind}", "{zero}, {zero}");
                self.truth(is_nan)
            }
            Value::Smaller(array, bound) => {
                let (number, kind) = (self.load(*array, &Index::Member), numeric(array.format));
                let size = compute!(self, class(array.format), "abs.{kind}", "{number}");
                let bound = self.value(&Value::Number(*bound), array.format, outputs)?;
                let smaller = compute!(self, "pred", "setp.lt.{kind}", "{size}, {bound}");
                self.truth(smaller)
            }
            Value::Recovered(last_spikes, period) => self.recovered(*last_spikes, *period),
        };
        Ok(self.convert(typed, format))
    }

    fn recovered(&mut self, last_spikes: Array, period: f64) -> Typed {
        let (spike, step) = (
            self.load(last_spikes, &Index::Member),
            self.word(Word::STEP),
        );
        let period = self.argument("b64", period.to_bits());
        let end = compute!(self, "b64", "add.rn.f64", "{spike}, {period}");
        let over = compute!(self, "pred", "setp.le.f64", "{end}, {step}");
        let never = compute!(self, "pred", "setp.lt.f64", "{spike}, 0d0000000000000000");
        let recovered = compute!(self, "pred", "or.pred", "{over}, {never}");
        self.truth(recovered)
    }

    fn truth(&mut self, predicate: Register) -> Typed {
        (
            compute!(self, "b32", "selp.b32", "1, 0, {predicate}"),
            Format::Bool,
        )
    }

    /// Converts as the host does: by way of `f64`, and with `as`.
    fn convert(&mut self, (value, from): Typed, to: Format) -> Register {
        if from == to {
            return value;
        }
        let wide = match from {
            Format::F64 => value,
            Format::F32 => compute!(self, "b64", "cvt.f64.f32", "{value}"),
            Format::I32 | Format::Bool | Format::Bits => {
                compute!(self, "b64", "cvt.rn.f64.s32", "{value}")
            }
        };
        match to {
            Format::F64 => wide,
            Format::F32 => compute!(self, "b32", "cvt.rn.f32.f64", "{wide}"),
            Format::I32 => {
                let is_nan = compute!(self, "pred", "setp.nan.f64", "{wide}, {wide}");
                let whole = compute!(self, "b32", "cvt.rzi.s32.f64", "{wide}");
                compute!(self, "b32", "selp.b32", "0, {whole}, {is_nan}")
            }
            Format::Bool | Format::Bits => {
                let holds = compute!(self, "pred", "setp.neu.f64", "{wide}, 0d0000000000000000");
                self.truth(holds).0
            }
        }
    }

    /// Calls a kernel as [`Ptx`] lays down. Gives each slot; only those that it writes have a value.
    pub fn call(&mut self, call: &Call) -> Result<Vec<Typed>, Error> {
        let function = self.include(call)?;
        let mut inputs = Vec::new();
        for (number, slot) in call.slots.iter().enumerate() {
            if let Some(value) = &slot.input {
                inputs.push((
                    WORD * number,
                    class(slot.format),
                    self.value(value, slot.format, &[])?,
                ));
            }
        }
        let uniforms = compute!(
            self,
            "b64",
            "add.u64",
            "%record, {}",
            WORD * call.uniforms.0
        );
        let (tables, key) = (self.tables(call)?, self.argument("b64", call.key));

        let size = WORD * call.slots.len().max(1);
        emit!(
            self,
            "{{\n.param .align 8 .b8 inputs[{size}];\n.param .align 8 .b8 outputs[{size}];"
        );
        for (offset, class, value) in inputs {
            emit!(self, "st.param.{class} [inputs+{offset}], {value};");
        }
        let scalars = [
            ("uniforms", uniforms.to_string()),
            ("tables", tables),
            ("step", "%step".into()),
            ("key", key.to_string()),
        ];
        for (name, value) in scalars {
            emit!(self, ".param .b64 {name};\nst.param.b64 [{name}], {value};");
        }
        emit!(
            self,
            "call (outputs), {function}, (inputs, uniforms, tables, step, key);"
        );
        let outputs = call.slots.iter().enumerate().map(|(number, slot)| {
            let (class, output) = (class(slot.format), self.register(class(slot.format)));
            if slot.is_written {
                emit!(
                    self,
                    "ld.param.{class} {output}, [outputs+{}];",
                    WORD * number
                );
            }
            (output, slot.format)
        });
        let outputs = outputs.collect();
        self.append("}");
        Ok(outputs)
    }

    /// Adds a kernel's function to the module, and gives its name.
    fn include(&mut self, call: &Call) -> Result<&'static str, Error> {
        let obstacle = match *call.ptx {
            Ptx::Functions {
                name,
                single,
                double,
            } => {
                self.functions.insert(
                    name,
                    if call.real == Format::F32 {
                        single
                    } else {
                        double
                    },
                );
                return Ok(name);
            }
            Ptx::Impossible(obstacle) => obstacle,
            Ptx::Absent => "was compiled without PTX",
        };
        Err(Error::new(
            ErrorKind::Unsupported,
            format!("{} cannot run on a GPU: it {obstacle}", call.model),
        ))
    }

    fn tables(&mut self, call: &Call) -> Result<String, Error> {
        let mut words = Vec::new();
        for &(numbers, values) in &call.tables {
            words.extend(numbers.map(f64::to_bits));
            words.push(self.memory.address(values));
        }
        Ok(if words.is_empty() {
            "%record".to_owned()
        } else {
            self.upload(&words)?.to_string()
        })
    }
}
