//! Guesses at what a misspelt word was meant to be.

/// Nobody types a longer name, and comparing takes quadratic time.
const LONGEST_WORD: usize = 64;

/// The candidate nearest to `word`, if any is near. Of equally near ones the first wins.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let length = word.chars().count();
    if length > LONGEST_WORD {
        return None;
    }
    let allowed = (length / 3).max(1).min(length.saturating_sub(1));
    let lowercase = word.to_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= allowed)
        .map(|candidate| (distance(&lowercase, &candidate.to_lowercase()), candidate))
        .filter(|&(edits, _)| edits <= allowed)
        .min_by_key(|&(edits, candidate)| (edits, distance(word, candidate)))
        .map(|(_, candidate)| candidate)
}

/// The end of a message: the nearest candidate, or else all of them.
pub(crate) fn nearest_or_all(word: &str, candidates: &[&str]) -> String {
    match nearest(word, candidates.iter().copied()) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => format!("expected one of `{}`", candidates.join("`, `")),
    }
}

/// How many letters must be added, dropped, changed or swapped.
fn distance(from: &str, to: &str) -> usize {
    let (from, to): (Vec<char>, Vec<char>) = (from.chars().collect(), to.chars().collect());
    let mut older: Vec<usize> = Vec::new();
    let mut previous: Vec<usize> = (0..=to.len()).collect();
    for (i, a) in from.iter().enumerate() {
        let mut row = vec![i + 1];
        for (j, b) in to.iter().enumerate() {
            let changed = previous[j] + usize::from(a != b);
            let mut best = changed.min(previous[j + 1] + 1).min(row[j] + 1);
            if i > 0 && j > 0 && *a == to[j - 1] && *b == from[i - 1] {
                best = best.min(older[j - 1] + 1);
            }
            row.push(best);
        }
        older = std::mem::replace(&mut previous, row);
    }
    previous[to.len()]
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn only_near_words_are_suggested() {
        assert_eq!(nearest("tua", ["v", "tau"]), Some("tau"));
        assert_eq!(nearest("mv", ["v", "m", "mV"]), Some("mV"));
        assert_eq!(nearest("V", ["w", "v"]), Some("v"));
        assert_eq!(nearest("x", ["v", "w"]), None);
        assert_eq!(nearest("weight", ["v", "tau"]), None);
    }
}
