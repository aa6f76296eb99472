"""How Rust spells a case's strings and names."""

import re
from collections.abc import Collection

KEYWORDS = frozenset(
    re.findall(
        r"\w+",
        """abstract as async await become box break const continue do dyn else enum extern false
        final fn for gen if impl in let loop macro match mod move mut override priv pub ref return
        static struct trait true try type typeof unsafe unsized use virtual where while yield""",
    )
)
RESERVED = frozenset({"self", "Self", "super", "crate", "new", "default", "clone", "listing"})
RESERVED_IN_SYNAPSES = RESERVED | {"on_pre", "on_post"}


def literal(text: str) -> str:
    """A string literal whose value is exactly `text`."""
    return '"' + "".join(map(_escape, text)) + '"'


def _escape(character: str) -> str:
    if character in '"\\':
        return "\\" + character
    if character == "\n" or character.isprintable():
        return character
    return f"\\u{{{ord(character):x}}}"


def identifier(name: str, reserved: Collection[str], taken: Collection[str]) -> str:
    """The associated constant for `name` in a model that also has the names `taken`."""
    if not name.isidentifier():
        raise ValueError(f"{name!r} is not a name")
    if name in KEYWORDS:
        return "r#" + name
    if name in reserved:
        name += "_"
        while name in taken:
            name += "_"
    return name
