//! The shape of the source: no circle between the top-level modules of a crate, and small folders.
//!
//! Modules are read as text. A use is a path that starts with `crate::`, outside comments and tests.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

const MOST_FILES: usize = 16;

/// For each top-level module, the names that it takes from the root of its crate.
type Uses = BTreeMap<String, BTreeSet<String>>;

/// All files below a folder, but for hidden ones, build output and Python environments.
fn files_below(folder: &Path) -> Vec<PathBuf> {
    let marks = ["CACHEDIR.TAG", "pyvenv.cfg"];
    if marks.iter().any(|mark| folder.join(mark).exists()) {
        return Vec::new();
    }
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with('.') || name == "target" || name.ends_with(".so") {
            continue;
        }
        match entry.file_type().unwrap().is_dir() {
            true => files.extend(files_below(&entry.path())),
            false => files.push(entry.path()),
        }
    }
    files
}

fn crowded_folders(root: &Path) -> Vec<PathBuf> {
    let mut folders = BTreeMap::<PathBuf, Vec<PathBuf>>::new();
    for file in files_below(root) {
        let folder = file.parent().unwrap().to_owned();
        folders.entry(folder).or_default().push(file);
    }
    let is_source = |file: &PathBuf| file.extension().is_some_and(|it| it == "rs" || it == "py");
    folders.retain(|_, files| files.len() > MOST_FILES && files.iter().any(is_source));
    folders.into_keys().collect()
}

/// The words and signs of a file, without its comments, up to its module of tests.
fn tokens(file: &Path) -> Vec<String> {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let mut tokens = Vec::new();
    for line in fs::read_to_string(file).unwrap().lines() {
        let mut rest = line.split("//").next().unwrap().trim();
        while let Some(first) = rest.chars().next() {
            let word = rest.find(|letter| !is_word(letter)).unwrap_or(rest.len());
            let (token, after) = rest.split_at(word.max(first.len_utf8()));
            tokens.push(token.to_owned());
            rest = after.trim_start();
        }
    }
    let opens_tests = |ten: &[String]| ten[9] == "{" && ten[..8].concat() == "#[cfg(test)]mod";
    let tests = tokens.windows(10).position(opens_tests);
    tokens.truncate(tests.unwrap_or(tokens.len()));
    tokens
}

/// The first name of a path, or of each path in a group such as `{a::{b, c}, d}`.
fn first_names(path: &[String]) -> Vec<&String> {
    let (mut names, mut depth) = (vec![&path[0]], 0);
    for pair in path.windows(2) {
        depth += i32::from(pair[0] == "{") - i32::from(pair[0] == "}");
        if depth <= 0 {
            break;
        }
        if depth == 1 && (pair[0] == "{" || pair[0] == ",") {
            names.push(&pair[1]);
        }
    }
    names
}

/// The module of each type that the root of a crate exports again.
fn exports(root: &Path) -> BTreeMap<String, String> {
    let (tokens, mut modules) = (tokens(root), BTreeMap::new());
    for statement in tokens.split(|token| token == ";") {
        let Some(start) = statement.windows(2).position(|two| two == ["pub", "use"]) else {
            continue;
        };
        let is_name = |token: &&String| !["crate", "self", ":"].contains(&token.as_str());
        let mut names = statement[start + 2..].iter().filter(is_name);
        let module = names.next().unwrap();
        let types = names.filter(|name| name.starts_with(char::is_uppercase));
        modules.extend(types.map(|name| (name.clone(), module.clone())));
    }
    modules
}

fn uses(source: &Path) -> Uses {
    let (exports, mut uses) = (exports(&source.join("lib.rs")), Uses::new());
    for file in files_below(source) {
        let path = file.strip_prefix(source).unwrap().with_extension("");
        let parts: Vec<_> = path.iter().map(|part| part.to_str().unwrap()).collect();
        let is_test = parts.contains(&"tests") || parts[parts.len() - 1].starts_with("test");
        if is_test || parts[0] == "lib" || file.extension().is_none_or(|it| it != "rs") {
            continue;
        }
        let (tokens, used) = (tokens(&file), uses.entry(parts[0].to_owned()).or_default());
        for start in (3..tokens.len()).filter(|&at| tokens[at - 3..at] == ["crate", ":", ":"]) {
            let names = first_names(&tokens[start..]).into_iter();
            used.extend(names.map(|name| exports.get(name).unwrap_or(name).clone()));
        }
    }
    uses
}

/// Whether `module` uses another module that leads back to it.
fn is_in_circle(uses: &Uses, module: &String) -> bool {
    let mut open: Vec<_> = uses[module].iter().filter(|&it| it != module).collect();
    let mut reached = BTreeSet::new();
    while let Some(next) = open.pop() {
        if reached.insert(next) {
            open.extend(uses.get(next).into_iter().flatten());
        }
    }
    reached.contains(module)
}

fn modules_in_circles(source: &Path) -> Vec<String> {
    let uses = uses(source);
    let circling = uses.keys().filter(|module| is_in_circle(&uses, module));
    circling.cloned().collect()
}

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn no_crate_has_a_circle_of_modules() {
    let mut roots = files_below(repository());
    roots.retain(|file| file.ends_with("src/lib.rs"));
    assert!(roots.contains(&repository().join("neuron-runtime/src/lib.rs")));
    let sources = roots.iter().map(|root| root.parent().unwrap());
    let mut circles: Vec<_> = sources.map(|it| (it, modules_in_circles(it))).collect();
    circles.retain(|(_, modules)| !modules.is_empty());
    assert!(circles.is_empty(), "these use each other: {circles:?}");
}

#[test]
fn no_source_folder_is_crowded() {
    let crowded = crowded_folders(repository());
    assert!(crowded.is_empty(), "over {MOST_FILES} files: {crowded:?}");
}

#[test]
fn a_circle_is_found_however_it_is_spelt() {
    let circle_with = |last: &str| {
        let source = tempfile::tempdir().unwrap();
        fs::create_dir(source.path().join("b")).unwrap();
        for (name, text) in [
            ("lib.rs", "mod a;\npub use self::a::{Other, Thing};"),
            ("a.rs", "use crate::b::deep::X; use crate::a::Y;"),
            ("b/deep.rs", "fn f() { crate::c::g() }"),
            ("c.rs", last),
            ("d.rs", "use crate::d::Z;"),
            ("e.rs", "use crate::a::Y;"),
        ] {
            fs::write(source.path().join(name), text).unwrap();
        }
        modules_in_circles(source.path())
    };
    for closing in [
        "use crate::a::Y;",
        "use crate::Thing;",
        "use crate::{\n    d::{X, Z},\n    a,\n};",
        "#[cfg(test)]\nmod tests;\nuse crate::a;",
    ] {
        assert_eq!(circle_with(closing), ["a", "b", "c"], "{closing}");
    }
    for harmless in [
        "/// See [`crate::a`].",
        "use crate::{d::{Z, a}};",
        "#[cfg(test)]\nmod tests {\n    use crate::a;\n}",
    ] {
        assert!(circle_with(harmless).is_empty(), "{harmless}");
    }
}

#[test]
fn one_file_too_many_is_found() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("src");
    fs::create_dir(&folder).unwrap();
    let add = |number| fs::write(folder.join(format!("m{number}.rs")), "").unwrap();
    (0..MOST_FILES).for_each(add);
    assert!(crowded_folders(root.path()).is_empty());
    add(MOST_FILES);
    assert_eq!(crowded_folders(root.path()), [folder]);
}
