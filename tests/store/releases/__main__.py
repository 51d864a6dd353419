"""Write the archives of the present format: python -m tests.store.releases [study ...]

Once a format is released, its archives stay as they are. Raise FORMAT, and then run this.
"""

import io
import json
import sys
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

from flows.cli import main
from seaward.store.layout import FORMAT
from tests.store.releases import FOLDER, SMALL_RUNS


def kept(run):
    """What `seaward report` reads and what it should give, without this machine's paths."""
    provenance = json.loads((run / "provenance.json").read_text())
    provenance["inputs_sha256"] = {Path(k).name: v for k, v in provenance["inputs_sha256"].items()}
    yield "provenance.json", json.dumps(provenance).encode()
    for path in [run / "summary.json", *sorted((run / "results.zarr").rglob("*"))]:
        if path.is_file():
            yield path.relative_to(run).as_posix(), path.read_bytes()


for study in sys.argv[1:] or SMALL_RUNS:
    with TemporaryDirectory() as folder:
        settings = [f"study={study}", *SMALL_RUNS[study], "runner=inline", f"output={folder}"]
        if code := main(["run", *settings]):
            sys.exit(code)
        with tarfile.open(FOLDER / f"format{FORMAT}_{study}.tar.xz", "w:xz") as archive:
            for name, content in kept(Path(folder)):
                entry = tarfile.TarInfo(name)
                entry.size = len(content)
                archive.addfile(entry, io.BytesIO(content))
