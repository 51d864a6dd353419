"""Running a JAX function of one case on a CPU's vector lanes, with a case in each lane.

XLA compiles the force balance for a CPU as hundreds of short loops that pass their values through
memory. Here the same function's trace becomes one LLVM function, whose values stay in registers.
It compiles and runs several times faster. No physics is written here, and a GPU does not use it.
"""
