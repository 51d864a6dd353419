"""The folder of work that a later process need not repeat: traced kernels, routes and ports."""

import hashlib
import os
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from seaward.store.identity import code_digest

_DIGEST_BYTES = 32


class WorkCache(NamedTuple):
    """Bytes by key, which only the source code that stored them finds again.

    A file that is damaged, or cannot be read or written, only costs time.
    """

    folder: Path

    def _path(self, key: str) -> Path:
        return self.folder / hashlib.sha256((code_digest() + key).encode()).hexdigest()

    def get(self, key: str) -> bytes | None:
        try:
            stored = self._path(key).read_bytes()
        except OSError:
            return None
        digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
        return content if hashlib.sha256(content).digest() == digest else None

    def put(self, key: str, content: bytes) -> None:
        with suppress(OSError):
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(dir=self.folder, delete=False) as file:
                file.write(hashlib.sha256(content).digest() + content)
            os.replace(file.name, self._path(key))
