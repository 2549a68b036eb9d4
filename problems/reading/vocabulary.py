"""Loads the words and roles that readers know, which are kept as data.

In such a file, a name in capitals is a list of `Words`, and may take in earlier lists by their
names. English comes first, then German, French, Spanish, Portuguese, Italian and Dutch. A table in
capitals has a `Role` for each key. `clues` has lists for `evidence.weigh`.
"""

import re
import tomllib
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from hybridray.problems.reading.words import Role, Words


def load(file: Path, known: Any = None) -> SimpleNamespace:
    """With all that is `known` already."""
    found = dict(vars(known or SimpleNamespace()))

    def phrases(text: str) -> str:
        return re.sub(r"[A-Z_]{2,}", lambda name: found[name[0]].phrases, text)

    for name, entry in tomllib.loads(file.read_text("utf-8")).items():
        if isinstance(entry, str):
            entry = Words(phrases(entry))
        elif name.isupper():
            entry = {role: Role(phrases(x.pop("words", "")), **x) for role, x in entry.items()}
        found[name] = entry
    return SimpleNamespace(**found)


common = load(Path(__file__).with_suffix(".toml"))


def roles_beside(module: str) -> SimpleNamespace:
    """A problem's `roles.toml`, with the `common` words."""
    return load(Path(module).with_name("roles.toml"), common)
