"""Export for CUDA each kernel that the studies call, and print which there are.

It replaces `jax.jit` before any kernel is defined, and so runs in a process of its own.
"""

import json
import os
import pkgutil
import sys
from contextlib import suppress
from functools import partial, wraps
from importlib import import_module
from tempfile import TemporaryDirectory

import jax
import numpy as np

jit, defined, exported, last = jax.jit, set(), set(), []


class Enough(BaseException):
    """The last kernel that is wanted of a run need not be compiled."""


def exporting(function=None, **options):
    if function is None:
        return partial(exporting, **options)
    name = f"{getattr(function, '__module__', '')}.{getattr(function, '__qualname__', '')}"
    if not name.startswith("seaward.") or name.endswith((".<locals>.one", ".<locals>.flat")):
        return jit(function, **options)
    defined.add(name)
    lowered = set()  # closures share a name
    compiled = jit(function, **options)
    is_loaded = hasattr(function, "__code__") and function.__code__.co_name == "load_or_trace"
    # The CPU's run may load its trace, and so shares the other tests' compiled code.
    traced = function.__wrapped__ if is_loaded else function
    # Options that tune the CPU's compiler are never given on a GPU.
    portable = jit(traced, **{k: v for k, v in options.items() if k != "compiler_options"})

    @wraps(function)
    def call(*args, **kwargs):
        # `by_ship` runs many kernels through one function, and on a GPU does not take turns.
        maps = name.endswith("by_ship._block")
        form = (args[0], jax.tree.structure(args[4])) if maps else None
        on_gpu = (*args[:2], False, *args[3:]) if maps else args
        is_last = bool(last) and (args[0].__name__ if maps else name).endswith(last[0])
        if any(isinstance(x, jax.core.Tracer) for x in jax.tree.leaves((args, kwargs))):
            exported.add(name)  # within the kernel that is being exported
        elif form not in lowered or is_last:
            for_cuda = jax.export.export(portable, platforms=["cuda"])(*on_gpu, **kwargs)
            assert for_cuda.mlir_module_serialized
            exported.add(name)
            lowered.add(form)
            if is_last and len(last) == 1:
                raise Enough
            if is_last:
                last.pop()
                zeros = [np.zeros(out.shape, out.dtype) for out in for_cuda.out_avals]
                return jax.tree.unflatten(for_cuda.out_tree, zeros)
        return compiled(*args, **kwargs)

    return call


def run(settings, until=None, calls=1):
    from seaward.batch.run import prepare
    from seaward.flows.catalogue import BUILT_IN
    from seaward.flows.compose import settings_from

    # A CPU has a compiler of its own for the balance, and would not give it to XLA.
    os.environ["SEAWARD_XLA_ONLY"] = "1" * (until == "_round")
    last[:] = [until] * calls if until else []
    with TemporaryDirectory() as folder, suppress(Enough):
        planned = prepare(settings_from([*settings, f"output={folder}"], [BUILT_IN]))
        planned.start()
        for stage in planned.stages:
            for shard in planned.pending(stage):
                planned.compute(shard)
        assert not until, f"{settings} does not call {until} {calls} times"


if __name__ == "__main__":
    jax.jit = exporting
    from seaward import kernels
    from seaward.flows.environment import set_up_jax

    set_up_jax()
    for module in pkgutil.walk_packages(kernels.__path__, "seaward.kernels."):
        import_module(module.name)
    import_module("seaward.kernels.drift.blocks")._tuned = lambda: False  # as on a GPU
    import_module("seaward.kernels.by_case").search_cases = lambda *_: False
    for entry in json.load(sys.stdin):
        run(*entry)
    print(json.dumps({"defined": sorted(defined), "exported": sorted(exported)}))
