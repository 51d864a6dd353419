"""Reaching a folder on disk or on object storage."""

from typing import Any

import fsspec

from seaward.notices import InputError

# botocore's own defaults would wait for minutes on an endpoint that does not answer.
QUICK_FAILURE: dict[str, Any] = {
    "config_kwargs": {"connect_timeout": 5, "retries": {"max_attempts": 2}},
    "use_listings_cache": False,  # other workers write here too
}


def storage_options(url: str) -> dict[str, Any]:
    return QUICK_FAILURE if url.startswith("s3://") else {}


def connect(url: str) -> tuple[fsspec.AbstractFileSystem, str]:
    """The file system and the path on it. Credentials come from the environment alone."""
    if "://" not in url:
        return fsspec.filesystem("file", auto_mkdir=True), url
    if not url.startswith("s3://"):
        raise InputError(f"output: expected a folder or an s3:// URL, got {url}")
    filesystem, path = fsspec.url_to_fs(url, **storage_options(url))
    return filesystem, path.rstrip("/")
