"""Bit operations for kernels, which the processor has and numba does not name."""

from collections.abc import Callable
from contextlib import suppress

import numba
import numpy as np
from llvmlite import binding, ir
from numba.extending import intrinsic

from adaptgap.runtime.jit import inner

i64 = numba.int64
u64 = np.uint64
"""An unsigned index. numba then skips its test for negative ones, which would keep a loop scalar."""

Intrinsic = tuple[object, Callable[..., ir.Value]]  # A signature, and what writes the instruction.


@intrinsic
def count(_: object, mask: int) -> Intrinsic:
    """The number of bits."""
    return i64(i64), lambda _, builder, __, args: builder.ctpop(args[0])


@intrinsic
def lowest(_: object, mask: int) -> Intrinsic:
    """The position of the lowest bit."""
    return i64(i64), lambda _, builder, __, args: builder.cttz(args[0], ir.IntType(1)(1))


@intrinsic
def _pext(_: object, mask: int, within: int) -> Intrinsic:
    def build(_: object, builder: ir.IRBuilder, __: object, args: list[ir.Value]) -> ir.Value:
        word = ir.IntType(64)
        kind = ir.FunctionType(word, [word, word])
        return builder.call(builder.module.declare_intrinsic("llvm.x86.bmi.pext.64", fnty=kind), args)

    return i64(i64, i64), build


@inner
def _index_by_loop(mask: int, within: int) -> int:
    packed = 0
    for place in range(count(within)):
        packed |= (mask >> lowest(within) & 1) << place
        within &= within - 1
    return packed


def _has_pext() -> bool:
    with suppress(RuntimeError):  # Some systems do not list their processor's features.
        for_this_processor = not numba.config.CPU_NAME and numba.config.CPU_FEATURES is None
        return for_this_processor and binding.get_host_cpu_features().get("bmi2", False)
    return False


subset_index = _pext if _has_pext() else _index_by_loop
"""The bits of `mask` that lie `within` another, packed together: a subset's index among all subsets."""
