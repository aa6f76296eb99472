//! Finds and calls the Rust compiler.

use std::env;
use std::ffi::OsString;
use std::path::{self, Path};
use std::process::{Command, Stdio};
use std::sync::OnceLock;

use super::turn::Turn;

/// The flags of every build. They are part of the key of what it makes.
pub(super) const FLAGS: [&str; 7] = [
    "--edition=2024",
    "--cfg=kernels_only",
    "--cap-lints=allow",
    "-Copt-level=3",
    "-Ccodegen-units=1",
    "-Cembed-bitcode=no",
    "-Cstrip=symbols",
];

static FOUND: OnceLock<Result<Rustc, String>> = OnceLock::new();

pub(super) struct Rustc {
    program: OsString,
    /// What it says of itself, which includes its target.
    pub(super) version: String,
}

pub(super) fn is_known_to_be_absent() -> bool {
    matches!(FOUND.get(), Some(Err(_)))
}

impl Rustc {
    /// The compiler that `RUSTC` names, or else the one on the `PATH`.
    pub(super) fn find() -> Result<&'static Self, String> {
        static SEARCH: Turn = Turn::new();
        let found = SEARCH.take(|| match FOUND.get() {
            Some(found) => found,
            // The search is outside the cell, which a fork could otherwise leave locked.
            None => {
                let found = Self::search();
                FOUND.get_or_init(|| found)
            }
        });
        found.as_ref().map_err(String::clone)
    }

    fn search() -> Result<Self, String> {
        let mut program = env::var_os("RUSTC").unwrap_or_else(|| "rustc".into());
        if Path::new(&program).components().count() > 1 {
            program = path::absolute(&program).map_or(program, OsString::from);
        }
        let version = String::new();
        let mut rustc = Self { program, version };
        rustc.version = rustc.call(|command| command.arg("-vV"))?;
        Ok(rustc)
    }

    /// Runs it with the arguments that `arguments` adds, and gives what it prints.
    pub(super) fn call(
        &self,
        arguments: impl FnOnce(&mut Command) -> &mut Command,
    ) -> Result<String, String> {
        let mut command = Command::new(&self.program);
        // rustup chooses a toolchain by the working folder, and would download one that it lacks.
        command.current_dir(path::MAIN_SEPARATOR_STR);
        command.env("RUSTUP_AUTO_INSTALL", "0").stdin(Stdio::null());
        let name = self.program.display();
        let output = (arguments(&mut command).output())
            .map_err(|error| format!("`{name}` cannot be started: {error}"))?;
        if !output.status.success() {
            let errors = String::from_utf8_lossy(&output.stderr);
            let start: String = errors.trim().chars().take(1000).collect();
            return Err(format!("`{name}` has failed ({}): {start}", output.status));
        }
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    }
}
