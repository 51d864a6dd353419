"""The CUDA drift kernel compiled for the host by g++, behind the part of CuPy that Seaward uses."""

import ctypes
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

_BEFORE = """
#include <math.h>
#include <utility>
#define __device__
#define __global__
#define __constant__ static const
static thread_local struct { long long x; } blockIdx, blockDim, threadIdx;
"""
_AFTER = """
template <class... A, size_t... I>
static void call(void (*kernel)(A...), void **p, std::index_sequence<I...>) { kernel((A)p[I]...); }
template <class... A>
static void call(void (*kernel)(A...), void **p) {
  call(kernel, p, std::index_sequence_for<A...>());
}
extern "C" void launch_grid(int blocks, int threads, void **arguments) {
  blockDim.x = threads;
  for (blockIdx.x = 0; blockIdx.x < blocks; ++blockIdx.x)
    for (threadIdx.x = 0; threadIdx.x < threads; ++threadIdx.x) call(%s, arguments);
}
"""


class HostCupy:
    """Runs the threads of a grid one after another, on one core."""

    asarray = asnumpy = staticmethod(np.array)

    def __init__(self, *flags):
        self.flags = flags

    def RawKernel(self, source, name, options):  # noqa: N802
        with TemporaryDirectory() as folder:
            built = Path(folder) / "kernel.so"
            command = ["g++", *options, *self.flags, "-shared", "-fPIC", "-xc++", "-", "-o", built]
            subprocess.run(command, input=_BEFORE + source + _AFTER % name, text=True, check=True)
            library = ctypes.CDLL(str(built))

        def launch(grid, block, arrays):
            pointers = (ctypes.c_void_p * len(arrays))(*(array.ctypes.data for array in arrays))
            library.launch_grid(*grid, *block, pointers)

        return launch
