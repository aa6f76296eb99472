//! The scalar work of a step. It depends on no column, so the host does it for a whole batch ahead,
//! and sends the results as one record for each step.

use neuron_contract::KernelId;

use super::interface::Word;
use crate::model::Instance;
use crate::monitor::StateMonitor;
use crate::schedule::StatementsId;
use crate::state::{Object, State};

/// Work for the host, and the word that gets its result.
pub(super) enum Job {
    /// Statements that write shared values, at an interval.
    RunShared {
        object: Object,
        statements: StatementsId,
        interval: u64,
    },
    /// A kernel's `per_step`.
    Uniforms {
        object: Object,
        kernel: KernelId,
        first: Word,
    },
    /// A shared value.
    Shared {
        object: Object,
        index: usize,
        word: Word,
    },
    /// Whether the step is a multiple of an interval.
    Due { interval: u64, word: Word },
    /// Whether the step ends its batch.
    Last { word: Word },
    /// Whether a monitor takes a sample, and how many values its earlier ones in the batch have.
    Sample {
        monitor: usize,
        width: usize,
        due: Word,
        taken: Word,
    },
}

pub(super) struct Script {
    /// What a record holds before the jobs have run.
    template: Vec<f64>,
    /// In the order of the step.
    jobs: Vec<Job>,
}

impl Script {
    pub(super) fn new() -> Self {
        Self {
            template: vec![0.0; Word::STEP.0 + 1],
            jobs: Vec::new(),
        }
    }

    /// The number of words in a record.
    pub(super) fn width(&self) -> usize {
        self.template.len()
    }

    pub(super) fn new_word(&mut self) -> Word {
        self.template.push(0.0);
        Word(self.width() - 1)
    }

    pub(super) fn push(&mut self, job: Job) {
        self.jobs.push(job);
    }

    /// A new word, which `job` fills.
    pub(super) fn word_of(&mut self, job: impl FnOnce(Word) -> Job) -> Word {
        let word = self.new_word();
        self.push(job(word));
        word
    }

    /// The first of the words that hold a kernel's uniforms at this point of the step.
    pub(super) fn uniforms(
        &mut self,
        object: Object,
        instance: &Instance,
        kernel: KernelId,
    ) -> Word {
        let (first, spec) = (Word(self.width()), instance.spec().kernel(kernel));
        self.template.resize(first.0 + spec.uniforms, 0.0);
        spec.per_run
            .run(&instance.env(0), &mut self.template[first.0..]);
        self.jobs.extend(spec.per_step.map(|_| Job::Uniforms {
            object,
            kernel,
            first,
        }));
        first
    }

    /// The records of the next `steps` steps. The shared values move on to the end of them.
    pub(super) fn records(
        &self,
        state: &State,
        monitors: &[StateMonitor],
        steps: usize,
    ) -> Vec<f64> {
        let mut records = self.template.repeat(steps);
        let (mut scratch, mut values_taken) = (Vec::new(), vec![0; monitors.len()]);
        let end = state.step + steps as u64;
        for (record, step) in records.chunks_mut(self.width()).zip(state.step..) {
            record[Word::STEP.0] = step as f64;
            for job in &self.jobs {
                match *job {
                    Job::RunShared {
                        object,
                        statements,
                        interval,
                    } => {
                        if step.is_multiple_of(interval) {
                            statements.run_shared(state.instance(object), step, &mut scratch);
                        }
                    }
                    Job::Uniforms {
                        object,
                        kernel,
                        first,
                    } => {
                        let instance = state.instance(object);
                        let spec = instance.spec().kernel(kernel);
                        if let Some(code) = spec.per_step {
                            code.run(&instance.env(step), &mut record[first.0..][..spec.uniforms]);
                        }
                    }
                    Job::Shared {
                        object,
                        index,
                        word,
                    } => record[word.0] = state.instance(object).shared.get(index),
                    Job::Due { interval, word } => {
                        record[word.0] = step.is_multiple_of(interval).into()
                    }
                    Job::Last { word } => record[word.0] = (step + 1 == end).into(),
                    Job::Sample {
                        monitor,
                        width,
                        due,
                        taken,
                    } => {
                        if monitors[monitor].sample_at(step).is_some() {
                            (record[due.0], record[taken.0]) = (1.0, values_taken[monitor] as f64);
                            values_taken[monitor] += width;
                        }
                    }
                }
            }
        }
        records
    }
}
