"""Turns conformance cases into Rust programs, builds them and runs them.

case.py      the format of a case and of a result
models.py    a group or a set of synapses as a macro call
program.py   a case as a Rust module that calls the harness crate, or the one module for text
cargo.py     the generated package, and what cargo says about it
store.py     builds many programs in few binaries, and keeps them for the next run
command.py   the command line
"""
