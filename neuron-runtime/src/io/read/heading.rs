//! What the heading of a column says: its name, its unit, and the part that it plays.

use crate::units::text::NamedUnit;
use crate::units::{Time, Value};

use super::unit;

/// What a column holds, as far as its name tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Source,
    Target,
    Neuron,
    Time,
}

/// Words that may stand beside a role's own, as in `pre_pt_root_id` or `Spike time`.
const FILLERS: &[&str] = &[
    "id", "ids", "idx", "index", "indices", "neuron", "neurons", "cell", "node", "gid", "root",
    "pt", "body", "bodyid", "spike", "synaptic",
];

/// What any one word of a heading suggests. That is too little to choose a column by, but enough
/// to rule one out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Topic {
    Of(Role),
    /// Neither a neuron nor a time.
    Other,
    Unknown,
}

/// The words of each topic. The first topic that matches counts, so `sample_index` is no neuron.
#[rustfmt::skip]
const TOPICS: [(Topic, &[&str]); 5] = [
    (Topic::Other, &[
        "amplitude", "bin", "count", "counts", "current", "delay", "distance", "frame", "frames",
        "rate", "sample", "samples", "strength", "trial", "v", "voltage", "w", "weight", "weights",
    ]),
    (Topic::Of(Role::Time), &[
        "latency", "ms", "onset", "seconds", "spiketime", "spiketimes", "step", "t", "tick", "time",
        "times", "timestamp", "timestamps", "timestep",
    ]),
    (Topic::Of(Role::Source), &[
        "from", "origin", "pre", "presynaptic", "row", "sender", "source", "sources", "src",
        "upstream",
    ]),
    (Topic::Of(Role::Target), &[
        "dest", "destination", "downstream", "dst", "j", "post", "postsynaptic", "receiver",
        "target", "targets", "tgt", "to",
    ]),
    (Topic::Of(Role::Neuron), &[
        "cell", "cells", "channel", "cluster", "clusters", "electrode", "gid", "i", "id", "ids",
        "idx", "index", "neuron", "neurons", "node", "roi", "template", "unit", "units",
    ]),
];

impl Topic {
    /// Whether a column on this topic could play `role`.
    pub(super) fn suits(self, role: Role) -> bool {
        match (self, role) {
            (Self::Unknown, _) => true,
            (Self::Other, _) => false,
            (Self::Of(Role::Neuron), Role::Source | Role::Target)
            | (Self::Of(Role::Source | Role::Target), Role::Neuron) => true,
            (Self::Of(own), _) => own == role,
        }
    }
}

impl Role {
    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Source => "source",
            Self::Target => "target",
            Self::Neuron => "neuron",
            Self::Time => "time",
        }
    }

    pub(super) fn words(self) -> &'static [&'static str] {
        match self {
            Self::Source => &[
                "i",
                "pre",
                "source",
                "sources",
                "src",
                "from",
                "presynaptic",
            ],
            Self::Target => &[
                "j",
                "post",
                "target",
                "targets",
                "tgt",
                "dst",
                "to",
                "postsynaptic",
            ],
            Self::Neuron => &[
                "i", "neuron", "id", "index", "sender", "senders", "source", "cell", "gid", "ids",
                "gids",
            ],
            Self::Time => &["t", "time", "times", "timestamp", "timestamps"],
        }
    }
}

/// The heading of one column.
#[derive(Clone, Debug, Default)]
pub(super) struct Heading {
    /// As it was written.
    pub text: String,
}

impl Heading {
    pub(super) fn new(text: &str) -> Self {
        Self {
            text: text.split_whitespace().collect::<Vec<_>>().join(" "),
        }
    }

    /// The name, and what stands in brackets after it.
    fn bracketed(&self) -> Option<(&str, &str)> {
        let (name, rest) = self.text.strip_suffix([')', ']'])?.split_once(['(', '['])?;
        Some((name.trim(), rest.trim()))
    }

    /// The name and unit of `w_mV`, `w/mV` or `w in mV`. Single letters are subscripts, as in
    /// `tau_m`, except in `time_s`.
    fn suffixed(&self) -> Option<(&str, &str)> {
        let (name, suffix) = self
            .text
            .split_once('/')
            .or(self.text.rsplit_once(['_', ' ']))?;
        let (name, suffix) = (name.trim().trim_end_matches(" in"), suffix.trim());
        let is_subscript =
            suffix.len() == 1 && !self.text.contains(['/', ' ']) && !plays(name, Role::Time);
        (!is_subscript && unit::is_unit(suffix)).then_some((name, suffix))
    }

    pub(super) fn name(&self) -> &str {
        self.bracketed()
            .or(self.suffixed())
            .map_or(&self.text, |(name, _)| name)
    }

    /// Whether the user means this column by `wanted`, ignoring the unit, case and punctuation.
    pub(super) fn answers_to(&self, wanted: &str) -> bool {
        let wanted = words(wanted);
        wanted == words(self.name()) || wanted == words(&self.text)
    }

    pub(super) fn plays(&self, role: Role) -> bool {
        plays(self.name(), role)
    }

    pub(super) fn plays_any_role(&self) -> bool {
        [Role::Source, Role::Target, Role::Neuron, Role::Time]
            .iter()
            .any(|&role| self.plays(role))
    }

    /// The unit that the heading states. A lone letter after a space is none, as in `Neuron A`.
    pub(super) fn unit(&self) -> Option<&str> {
        let suffixed = || self.suffixed().filter(|(_, suffix)| suffix.len() > 1);
        let (_, stated) = self.bracketed().or_else(suffixed)?;
        unit::is_unit(stated).then_some(stated)
    }

    pub(super) fn topic(&self) -> Topic {
        let words = words(self.name());
        let is_on = |known: &[&str]| words.iter().any(|word| known.contains(&word.as_str()));
        let by_words = TOPICS.iter().find(|(_, known)| is_on(known));
        match (by_words, self.unit()) {
            (Some((Topic::Other, _)), _) => Topic::Other,
            (_, Some(unit)) if unit::scale(unit, Time::EXPONENTS).is_ok() => Topic::Of(Role::Time),
            (_, Some(_)) => Topic::Other,
            (by_words, None) => by_words.map_or(Topic::Unknown, |&(topic, _)| topic),
        }
    }

    /// The SI value of the unit that the heading states, if it states one.
    pub(super) fn scale(&self, exponents: [f64; 7]) -> Result<Option<f64>, String> {
        let Some((_, stated)) = self.bracketed().or(self.suffixed()) else {
            return Ok(None);
        };
        // Plain numbers carry remarks, such as `weight (a.u.)`, more often than units.
        if exponents == NamedUnit::ONE.exponents && !unit::is_unit(stated) {
            return Ok(None);
        }
        unit::scale(stated, exponents).map(Some)
    }
}

/// The lower-case words of `pre_id`, `Pre ID` or `preId`.
pub(super) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower_case = false;
    for c in name.chars() {
        if after_lower_case && c.is_uppercase() {
            spaced.push(' ');
        }
        after_lower_case = c.is_lowercase();
        spaced.extend(c.to_lowercase());
    }
    let words = spaced.split(|c: char| !c.is_alphanumeric());
    words
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

fn plays(name: &str, role: Role) -> bool {
    let words = words(name);
    let is_own = |word: &String| role.words().contains(&word.as_str());
    words.iter().any(is_own)
        && words
            .iter()
            .all(|word| is_own(word) || FILLERS.contains(&word.as_str()))
}
