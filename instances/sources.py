"""`load`: an instance from wherever the command line can name one."""

import os
import re
from typing import TYPE_CHECKING

from adaptgap.instances import files
from adaptgap.instances.files.repairs import with_backstop
from adaptgap.runtime.atomic import PathLike
from adaptgap.runtime.errors import InputError, quoted
from adaptgap.runtime.lazy import lazy
from adaptgap.theory.model.instance import Instance

__all__ = ["load"]

if TYPE_CHECKING:
    from adaptgap.instances import families
else:
    families = lazy("adaptgap.instances.families")  # Solving a file should not wait for them.


def load(
    source: PathLike, *, normalize: bool = False, backstop: bool = False, must_cover: bool = True
) -> Instance:
    """The instance in a JSON, TOML or CSV file, on standard input ("-"), or of a family ("edifice:q=3,k=2").

    Every number is read exactly from its text, and bad input raises InputError. Nothing is repaired
    unasked: `normalize` rescales probabilities to sum to 1, and `backstop` appends an item that covers
    everything. Each says what it changed, in a `Notice` warning. Reading takes time linear in the file.
    `must_cover=False` admits a file that may miss its goal.

    >>> load("example-4.1:n=6").Q
    Fraction(6, 1)
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{quoted(source)} is not a file or a family", "Give a path or a family's name.")
    if not isinstance(source, str) or not names_a_family(source):
        return files.read(source, normalize=normalize, backstop=backstop, must_cover=must_cover)
    x = families.build(source)
    return with_backstop(x) if backstop else x


def names_a_family(source: str) -> bool:
    """A file that exists comes first. A misspelt family counts, so that it gets a suggestion."""
    if source == "-" or (os.path.exists(source) and not os.path.isdir(source)):
        return False
    return families.is_family(source) or bool(re.fullmatch(r"[\w.-]{2,}:[^\\]*=.*", source))
