//! The flags that an example heeds by itself.

use pico_args::{Arguments, Error};

/// Each flag, followed by a word for its value if it takes one, and what it does.
pub type OwnFlags = &'static [(&'static str, &'static str)];

/// Takes the flags out of the arguments, and gives their lines of the usage.
pub fn take(args: &mut Arguments, flags: OwnFlags) -> Result<String, Error> {
    let mut usage = String::new();
    for &(flag, effect) in flags {
        usage += &format!("\n  {flag:22}{effect}");
        match flag.split_once(' ') {
            Some((name, _)) => _ = args.opt_value_from_str::<_, String>(name)?,
            None => _ = args.contains(flag),
        }
    }
    Ok(usage)
}

/// The value that the command line gives a flag.
pub fn value(flag: &'static str) -> Option<String> {
    Arguments::from_env().value_from_str(flag).ok()
}
