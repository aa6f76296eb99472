//! Random columns and masks for one call of a kernel.

use neuron_contract::{Format, GROUP};

use super::dice::Dice;

#[derive(Clone)]
pub struct Column {
    format: Format,
    words: Vec<u64>,
}

impl Column {
    /// At least `len` elements, in whole groups.
    pub fn random(format: Format, len: usize, dice: &mut Dice) -> Self {
        let half = |dice: &mut Dice| match format {
            Format::F32 => u64::from((number(dice) as f32).to_bits()),
            _ => u64::from((dice.below(12) as i32 - 2).cast_unsigned()),
        };
        let word = |_| match format {
            Format::F64 => number(dice).to_bits(),
            Format::F32 | Format::I32 => half(dice) << 32 | half(dice),
            Format::Bool => dice.word() & 0x0101_0101_0101_0101,
            Format::Bits => dice.word(),
        };
        let words = (0..format.bytes(len.next_multiple_of(GROUP)) / 8)
            .map(word)
            .collect();
        Self { format, words }
    }

    pub fn address(&mut self) -> *mut u8 {
        self.words.as_mut_ptr().cast()
    }

    /// An element, converted exactly.
    pub fn get(&self, element: usize) -> f64 {
        let half = || {
            let bytes = self.words[element / 2].to_ne_bytes();
            bytes.as_chunks().0[element % 2]
        };
        match self.format {
            Format::F64 => f64::from_bits(self.words[element]),
            Format::F32 => f32::from_ne_bytes(half()).into(),
            Format::I32 => i32::from_ne_bytes(half()).into(),
            Format::Bool => self.words[element / 8].to_ne_bytes()[element % 8].into(),
            Format::Bits => (self.words[element / GROUP] >> (element % GROUP) & 1) as f64,
        }
    }
}

/// Mostly an everyday number, and now and then one at an edge.
fn number(dice: &mut Dice) -> f64 {
    match dice.below(20) {
        0 => dice.pick(&[
            0.0,
            -0.0,
            1e-310,
            1e-40,
            800.0,
            -3e9,
            f64::INFINITY,
            f64::NAN,
        ]),
        1 | 2 => dice.below(5) as f64 - 2.0,
        _ => 6.0 * dice.fraction() - 3.0,
    }
}

pub struct Mask {
    pub words: Vec<u64>,
    pub marks: Vec<u32>,
}

impl Mask {
    /// Some words have no mark, so that their bits must be ignored, and the last mark is past the end.
    pub fn random(len: usize, density: f64, dice: &mut Dice) -> Self {
        let mut words = vec![0; len.div_ceil(GROUP)];
        let mut marks: Vec<_> = (0..len as u32)
            .filter(|_| dice.fraction() < density)
            .collect();
        for &mark in &marks {
            words[mark as usize / GROUP] |= 1 << (mark as usize % GROUP);
        }
        marks.retain(|&mark| mark as usize / GROUP % 11 != 1);
        marks.push(len as u32);
        Self { words, marks }
    }
}
