"""Taking from other runs the cases that they have computed from the same inputs.

A case's key is a digest of all that could affect it. Settings count unless the plan says that a
stage ignores them, so a setting that nobody thought of costs time and never a stale result.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from hashlib import sha256
from typing import Any, NamedTuple

from seaward.store.identity import code_digest, digest_of, file_of, with_text
from seaward.store.layout import Stage, stages_needed
from seaward.studies.base import Plan

Keys = str | list[str]  # one for the whole stage, or one for each case
_KEY_LETTERS = 32
_ALWAYS_READ = ("study", "files", "precision", "plugins")


class Copy(NamedTuple):
    """Cases `start` to `stop` are copied from the run at `url`, where they begin at `origin`."""

    start: int
    stop: int
    url: str
    origin: int


def _without(settings: Mapping[str, Any], keys: Sequence[str], prefix: str = "") -> dict[str, Any]:
    return {
        key: _without(value, keys, f"{prefix}{key}.") if isinstance(value, dict) else value
        for key, value in settings.items()
        if prefix + key not in keys
    }


def _only(settings: Mapping[str, Any], keys: Iterable[str]) -> dict[str, Any]:
    def value(key: str) -> Any:
        found: Any = settings
        for part in key.split("."):
            found = found.get(part) if isinstance(found, Mapping) else found
        return found

    return {key: value(key) for key in (*_ALWAYS_READ, *keys)}


def _keys_read(stage: Stage, stages: Sequence[Stage]) -> set[str] | None:
    """The config keys that a stage and the stages it needs read, or None for every key."""
    reads = [one.reads for one in (stage, *stages_needed(stage, stages))]
    return None if None in reads else {key for keys in reads for key in keys or ()}


def texts_in(value: Any) -> set[str]:
    found: set[str] = set()

    def note(text: str) -> str:
        found.update([text, file_of(text)])
        return text

    with_text(value, note)
    return found


def _key(digests: str) -> str:
    return sha256(digests.encode()).hexdigest()[:_KEY_LETTERS]


def stage_keys(
    plan: Plan[Any], settings: Mapping[str, Any], digests: Mapping[str, str]
) -> dict[str, Keys]:
    own = {axis: [digest_of(case, digests) for case in cases] for axis, cases in plan.cases.items()}
    in_settings, keys = texts_in(dict(settings)), dict[str, Keys]()
    in_cases = texts_in(dict(plan.cases))
    for stage in plan.stages:
        ignored = plan.ignores.get(stage.name)
        read = _keys_read(stage, plan.stages)
        by_case = (ignored is not None or read is not None) and stage.axis in own
        relevant = _without(settings, ignored or ()) if read is None else _only(settings, read)
        # A file that only another file names could bear on anything.
        named = in_settings | (in_cases if by_case else set())
        unnamed = [digest for path, digest in digests.items() if path not in named]
        parts: list[Any] = [stage.name, relevant, unnamed, code_digest()]
        if not by_case:  # rows are then copied by position, so they must be the same rows
            parts += [plan.known.sizes[stage.axis], [entry.name for entry in plan.set_aside]]
        keys[stage.name] = common = digest_of(parts, digests)
        if by_case:
            keys[stage.name] = [_key(common + case) for case in own[stage.axis]]
    return keys


def key_set(keys: Keys) -> set[str]:
    return {keys} if isinstance(keys, str) else set(keys)


class Sources:
    """Finds the other runs that have computed a stage's cases. `donors` has their keys, by URL."""

    def __init__(self, keys: Keys, donors: Mapping[str, Keys]) -> None:
        self._keys = keys
        self._whole = next((url for url, theirs in donors.items() if theirs == keys), None)
        self._places = {
            key: (url, index)
            for url, theirs in reversed(list(donors.items()))
            if not (self._whole or isinstance(theirs, str))
            for index, key in enumerate(theirs)
        }

    def copies(self, start: int, stop: int) -> list[Copy]:
        if self._whole:
            return [Copy(start, stop, self._whole, start)]
        found: list[Copy] = []
        for case in () if isinstance(self._keys, str) else range(start, stop):
            if place := self._places.get(self._keys[case]):
                last = found[-1] if found else None
                follows = last and place == (last.url, last.origin + case - last.start)
                if last and follows and last.stop == case:
                    found[-1] = last._replace(stop=case + 1)
                else:
                    found.append(Copy(case, case + 1, *place))
        return found


def pieces(start: int, stop: int, copies: Sequence[Copy]) -> Iterator[Copy | slice]:
    """A shard in order: what is copied, and the slices between, which are to be computed."""
    for copy in copies:
        if copy.start > start:
            yield slice(start, copy.start)
        yield copy
        start = copy.stop
    if start < stop:
        yield slice(start, stop)
