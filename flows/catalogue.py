"""The configs on offer: those that ship with Seaward, and the user's own."""

import shutil
from importlib.resources import files
from pathlib import Path

from seaward.notices import InputError

BUILT_IN = Path(str(files("conf")))
GROUPS = ("study", "ship", "device", "weather", "prices", "farm", "family", "runner")
LISTED = (*GROUPS, "campaign")  # a campaign is a list of arguments, and no part of a config


def search_path(config_dir: Path | None) -> list[Path]:
    """The user's folder comes first, so its configs replace those of the same name."""
    if config_dir is None:
        return [BUILT_IN]
    if not config_dir.is_dir():
        raise InputError(f"--config-dir: {config_dir} is not a folder")
    return [config_dir.resolve(), BUILT_IN]


def options(group: str, folders: list[Path]) -> dict[str, Path]:
    found = {path.stem: path for f in reversed(folders) for path in (f / group).glob("*.yaml")}
    return dict(sorted(found.items()))


def description(path: Path) -> str:
    """A config's first comment."""
    lines = path.read_text(encoding="utf-8", errors="replace").splitlines()
    comments = (
        line[1:].strip() for line in lines if line.startswith("#") and "@package" not in line
    )
    return next(comments, "")


def copy_samples(target: Path) -> list[Path]:
    """Editable copies of every config and sample. Nothing that is there already is replaced."""
    sources = sorted(p for p in BUILT_IN.rglob("*") if p.suffix in (".yaml", ".csv"))
    copies = [target / source.relative_to(BUILT_IN) for source in sources]
    if taken := [copy for copy in copies if copy.exists()]:
        raise InputError(f"{taken[0]} is there already; choose another folder")
    try:
        for source, copy in zip(sources, copies, strict=True):
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, copy)
    except OSError as error:
        raise InputError(f"{target}: cannot be written ({error.strerror})") from None
    return copies
