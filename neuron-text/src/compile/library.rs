//! Builds and loads the shared library of one model's kernels.

#![expect(unsafe_code, reason = "loading a library runs its code")]

use std::env::consts::DLL_SUFFIX;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use neuron_compiler::library::LoweredModel;
use neuron_contract::Precision;
use neuron_contract::foreign::{ForeignKernel, ForeignKernels, List, SYMBOL};
use neuron_lanes::Isa;

use super::cache::{Cache, Key};
use super::rustc::{FLAGS, Rustc};
use super::turn::Turn;

/// The crates that kernels are built against, each after those that it uses.
static SUPPORT: [(&str, neuron_lanes::sources::Sources); 2] = [
    ("neuron_lanes", neuron_lanes::sources::SOURCES),
    ("neuron_contract", neuron_contract::SOURCES),
];

pub(super) struct Library {
    rustc: &'static Rustc,
    text: String,
    support_key: Key,
    key: Key,
}

impl Library {
    pub(super) fn new(
        model: &LoweredModel,
        precision: Precision,
        isa: Isa,
    ) -> Result<Self, String> {
        // The library would round a multiply-add once, and the interpreter twice.
        if !isa.is_fused() {
            return Err(format!("the {} instructions have no FMA here", isa.set()));
        }
        let (rustc, text) = (Rustc::find()?, model.shared_library(precision, isa.set()));
        let files = SUPPORT.iter().flat_map(|it| it.1).map(|file| file.1);
        let tools = [env!("CARGO_PKG_VERSION"), &rustc.version];
        let support_key = Key::of(files.chain(FLAGS).chain(tools));
        Ok(Self {
            key: Key::of([&*support_key.to_string(), &text]),
            rustc,
            text,
            support_key,
        })
    }

    /// The kernels, if they have been built before.
    pub(super) fn find(&self) -> Option<ForeignKernels> {
        load(&Cache::existing()?.find(self.key)?).ok()
    }

    /// The kernels, built unless they are in the cache.
    pub(super) fn build(&self) -> Result<ForeignKernels, String> {
        // One build at a time leaves the other cores to the simulation.
        static BUILDING: Turn = Turn::new();
        let build_in = |cache: io::Result<Cache>| self.build_in(&cache?);
        let outcome =
            BUILDING.take(|| build_in(Cache::of_user()).or_else(|_| build_in(Cache::temporary())));
        outcome.map_err(|error| error.to_string())
    }

    fn build_in(&self, cache: &Cache) -> io::Result<ForeignKernels> {
        let entry = cache.obtain(self.key, |scratch, entry| {
            let support = cache.obtain(self.support_key, |scratch, entry| {
                self.build_support(scratch, entry)
            })?;
            let root = scratch.join("kernels.rs");
            fs::write(&root, &self.text)?;
            self.compile(&support, SUPPORT.len(), |command| {
                command.arg(root).arg("--crate-type=cdylib");
                command.arg("-o").arg(library_in(entry))
            })
        })?;
        load(&entry)
    }

    fn build_support(&self, scratch: &Path, entry: &Path) -> io::Result<()> {
        for (earlier, (name, files)) in SUPPORT.into_iter().enumerate() {
            let folder = scratch.join(name);
            for (path, text) in files {
                let path = folder.join(path);
                fs::create_dir_all(path.parent().unwrap_or(&folder))?;
                fs::write(path, text)?;
            }
            self.compile(entry, earlier, |command| {
                command.arg(folder.join("lib.rs")).arg("--crate-type=rlib");
                command.args(["--crate-name", name, "--out-dir"]).arg(entry)
            })?;
        }
        Ok(())
    }

    /// Compiles a crate that uses the first `count` of the supporting ones, which lie in `support`.
    fn compile(
        &self,
        support: &Path,
        count: usize,
        arguments: impl FnOnce(&mut Command) -> &mut Command,
    ) -> io::Result<()> {
        let outcome = self.rustc.call(|command| {
            command.args(FLAGS).arg("-L").arg(support);
            for (name, _) in &SUPPORT[..count] {
                let mut named = OsString::from(format!("--extern={name}="));
                named.push(support.join(format!("lib{name}.rlib")));
                command.arg(named);
            }
            arguments(command)
        });
        outcome.map(drop).map_err(io::Error::other)
    }
}

fn library_in(entry: &Path) -> PathBuf {
    entry.join(format!("kernels{DLL_SUFFIX}"))
}

fn load(entry: &Path) -> io::Result<ForeignKernels> {
    // SAFETY: the cache is private to the user and has checked the file. Its key covers the text of
    // the contract, so the symbol has this type. The library is never unloaded.
    unsafe {
        let library = libloading::Library::new(library_in(entry)).map_err(io::Error::other)?;
        let symbol = library.get::<*const List<'static, ForeignKernel>>(SYMBOL.as_bytes());
        let kernels = (**symbol.map_err(io::Error::other)?).get();
        std::mem::forget(library);
        Ok(kernels)
    }
}
