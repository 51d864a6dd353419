import pytest

from tests.faults.stack import running
from tests.flows.processes import Launcher


@pytest.fixture(scope="session")
def launch(tmp_path_factory):
    launcher = Launcher(tmp_path_factory.mktemp("processes"))
    yield launcher
    launcher.close()


@pytest.fixture(scope="session")
def stack(launch, tmp_path_factory):
    """One store, Prefect server and Dask cluster, for all the tests that need any."""
    with running(launch, tmp_path_factory.mktemp("stack")) as made:
        yield made


@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown(item):
    """Stop the stack after its last test, since its servers use the processor even when idle."""
    used = item.funcargs.get("stack")
    try:
        return (yield)
    finally:
        if used and item is [one for one in item.session.items if "stack" in one.fixturenames][-1]:
            used.stop_servers()


@pytest.fixture
def hold(tmp_path):
    """While this file is there, the third shard of the toy or breeze study does not end."""
    (tmp_path / "hold").touch()
    yield tmp_path / "hold"
    (tmp_path / "hold").unlink(missing_ok=True)
