"""An exported kernel gives what the traced one gives, and is never taken for another."""

import jax
import numpy as np
import pytest

from seaward.kernels import exported, wind
from seaward.store.work_cache import WorkCache

WINDS = np.array([5.0, 10.0, 20.0], np.float32)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(exported, "_exports", WorkCache(tmp_path))
    return tmp_path


def as_in_a_new_process(kernel, *arguments):
    return jax.jit(exported.exported(kernel))(*arguments)


def test_a_kept_kernel_is_not_traced_again(folder, monkeypatch):
    expected = wind.wind_sea(WINDS)
    as_in_a_new_process(wind.wind_sea, WINDS)
    monkeypatch.setattr(jax.export, "export", None)
    np.testing.assert_allclose(as_in_a_new_process(wind.wind_sea, WINDS), expected, rtol=1e-6)


def test_other_shapes_precisions_and_source_code_are_kept_apart(folder, monkeypatch):
    as_in_a_new_process(wind.wind_sea, WINDS)
    assert as_in_a_new_process(wind.wind_sea, WINDS[:2])[0].shape == (2,)
    with jax.enable_x64(True):
        assert as_in_a_new_process(wind.wind_sea, WINDS.astype(float))[0].dtype == np.float64
    monkeypatch.setattr("seaward.store.work_cache.code_digest", lambda: "another release")
    as_in_a_new_process(wind.wind_sea, WINDS)
    assert len(list(folder.iterdir())) == 4


def test_a_users_kernel_is_not_kept_even_under_one_of_our_names(folder):
    def doubled(speed):
        return 2 * speed

    doubled.__module__, doubled.__qualname__ = wind.__name__, "wind_sea"
    np.testing.assert_array_equal(as_in_a_new_process(doubled, WINDS), 2 * WINDS)
    assert not list(folder.iterdir())


def test_a_damaged_file_is_made_again(folder):
    expected = as_in_a_new_process(wind.wind_sea, WINDS)
    (file,) = folder.iterdir()
    file.write_bytes(file.read_bytes()[:-9])
    np.testing.assert_array_equal(as_in_a_new_process(wind.wind_sea, WINDS), expected)
