"""No container engine is needed: the files are linted, and checked against their schemas."""

import subprocess

import pytest
import yaml

from tests.conftest import ROOT, TOOLS

INFRA = ROOT / "infra"
KUBERNETES = INFRA / "kubernetes"
COMPOSE = yaml.safe_load((INFRA / "compose.yaml").read_text())["services"]
LISTED = yaml.safe_load((KUBERNETES / "kustomization.yaml").read_text())["resources"]
OBJECTS = [one for name in LISTED for one in yaml.safe_load_all((KUBERNETES / name).read_text())]
PODS = {o["metadata"]["name"]: o["spec"]["template"] for o in OBJECTS if o["kind"] == "Deployment"}


@pytest.mark.parametrize(
    ("tool", "files", "right", "wrong"),
    [
        ("hadolint", ["Dockerfile"], "USER 10001", "USER root"),
        ("check-jsonschema --builtin-schema compose-spec", ["compose.yaml"], "init:", "initial:"),
        ("kubernetes-validate --strict", [f"kubernetes/{n}" for n in LISTED], "\ndata:", "\ndate:"),
    ],
)
def test_the_files_pass_a_linter_that_a_mistake_fails(tmp_path, tool, files, right, wrong):
    def lint(*paths):
        name, *options = tool.split()
        return subprocess.run([TOOLS / name, *options, *paths], capture_output=True, text=True)

    done = lint(*(INFRA / name for name in files))
    assert (done.returncode, "WARN" in done.stdout) == (0, False), done.stdout + done.stderr
    broken = tmp_path / (INFRA / files[0]).name
    broken.write_text((INFRA / files[0]).read_text().replace(right, wrong))
    assert lint(broken).returncode


def test_the_image_copies_what_the_wheel_needs():
    lines = (INFRA / "Dockerfile").read_text().splitlines()
    copied = {
        n
        for line in lines
        if line.startswith("COPY") and "--from" not in line
        for n in line.split()[1:-1]
    }
    allowed = (INFRA / "Dockerfile.dockerignore").read_text().split()
    assert {"conf", "flows", "kernels", "seaward", "pyproject.toml", "README.md"} <= copied
    assert all((ROOT / name).exists() and f"!{name}" in allowed for name in copied)


@pytest.mark.parametrize("name", ["dask-scheduler", "dask-worker", "prefect-worker"])
def test_a_pod_runs_the_command_that_is_tested_and_not_as_root(name):
    pod = PODS[name]["spec"]
    (container,) = pod["containers"]
    assert container["command"] == COMPOSE[name]["command"]
    assert pod["securityContext"]["runAsNonRoot"]
    assert container["resources"]["limits"].get("nvidia.com/gpu", 0) == (name == "dask-worker")


def test_the_service_finds_the_scheduler():
    (service,) = (one["spec"] for one in OBJECTS if one["kind"] == "Service")
    assert service["selector"].items() <= PODS["dask-scheduler"]["metadata"]["labels"].items()
    assert (
        f"tcp://dask-scheduler:{service['ports'][0]['port']}" in COMPOSE["dask-worker"]["command"]
    )


def test_secrets_are_only_referred_to():
    assert "Secret" not in {one["kind"] for one in OBJECTS}
    assert "KEY" not in str(OBJECTS)
    for service in COMPOSE.values():
        for key, value in service.get("environment", {}).items():
            if any(word in key for word in ("KEY", "PASSWORD", "CONNECTION")):
                assert ":?}" in value, key
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))
