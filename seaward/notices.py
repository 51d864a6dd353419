"""What Seaward tells its user: errors that stop it, and flags that travel with a result."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple


class InputError(Exception):
    """Bad input. The message says where it is and what was expected."""


class Note(NamedTuple):
    """A flag on a result: a stable code for programs, and a sentence for people."""

    code: str
    message: str


class SetAside(NamedTuple):
    """Something left out of a run, which the rest went on without."""

    name: str
    reason: str


def suggest(word: str, known: Iterable[str]) -> str:
    """A clause that offers the nearest known words, or nothing."""
    by_lower = {name.lower(): name for name in known}
    near = [by_lower[match] for match in get_close_matches(word.lower(), by_lower, 3, 0.7)]
    return f" (did you mean {' or '.join(near)}?)" if near else ""
