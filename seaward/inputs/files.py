"""The one way in for users' files, so that each is digested into the run's identity."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path

from seaward.inputs.table import MAX_BYTES, DecimalMark, Table, parse_table
from seaward.notices import InputError, Note


@dataclass
class Files:
    encoding: str | None = None
    decimal: DecimalMark = "auto"
    digests: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    moved: dict[str, str] = field(default_factory=dict, kw_only=True)  # to a worker's copies
    _tables: dict[str, Table] = field(default_factory=dict)

    def table(self, path: str | Path) -> Table:
        path = Path(self.moved.get(str(path), path))
        if str(path) not in self._tables:
            try:
                with path.open("rb") as stream:
                    data = stream.read(MAX_BYTES + 1)
            except OSError as error:
                raise InputError(f"{path}: cannot be read ({error.strerror})") from None
            if len(data) > MAX_BYTES:
                raise InputError(f"{path}: a table may have at most {MAX_BYTES // 10**6} MB")
            table = parse_table(path.name, data, self.encoding, self.decimal, self.notes)
            self._tables[str(path)] = table
            self.digests[str(path)] = hashlib.sha256(data).hexdigest()
        return self._tables[str(path)]
