"""Compiling LLVM's assembly language for this machine's CPU, and loading the result."""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import llvmlite.binding as llvm

from seaward.kernels.simd.assembly import UnsupportedError


class Cpu(NamedTuple):
    """What machine code is compiled for."""

    triple: str
    name: str
    features: str
    llvm_version: tuple[int, ...]

    @property
    def lanes(self) -> int:
        """Two registers of float32, so that one is worked on while the other waits for a result."""
        return 32 if "+avx512f" in self.features else 16


@cache
def this_cpu() -> Cpu:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    features = llvm.get_host_cpu_features().flatten()
    return Cpu(
        llvm.get_process_triple(), llvm.get_host_cpu_name(), features, llvm.llvm_version_info
    )


def _target(cpu: Cpu) -> Any:
    target = llvm.Target.from_triple(cpu.triple)
    return target.create_target_machine(cpu.name, cpu.features, opt=2, jit=True)


def compiled(assembly: str, cpu: Cpu) -> bytes:
    """Return the object file of a module."""
    target = _target(cpu)
    try:
        module = llvm.parse_assembly(assembly)
    except RuntimeError as error:  # such as an operation on two types that JAX lets a user mix
        raise UnsupportedError(" ".join(str(error).split())) from error
    with module:
        module.triple, module.data_layout = target.triple, str(target.target_data)
        module.verify()
        builder = llvm.create_pass_builder(target, llvm.create_pipeline_tuning_options(1))
        builder.getModulePassManager().run(module, builder)
        return bytes(target.emit_object(module))


def loaded(object_file: bytes, cpu: Cpu, name: str, *argument_types: Any) -> Callable[..., None]:
    """Return a function of an object file. It releases Python's lock while it runs."""
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target(cpu))
    engine.add_object_file(llvm.ObjectFileRef.from_data(object_file))
    engine.finalize_object()
    function: Any = ctypes.CFUNCTYPE(None, *argument_types)(engine.get_function_address(name))
    function.engine = engine  # which owns the machine code
    call: Callable[..., None] = function
    return call
