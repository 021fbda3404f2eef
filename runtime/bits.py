"""Bit operations for kernels, which the processor has and numba does not name."""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic

from adaptgap.runtime.jit import kernel

u64 = np.uint64
"""An unsigned index. numba then skips its test for negative ones, which would keep a loop scalar."""


@intrinsic
def count(_: Any, mask: Any) -> Any:
    """The number of bits."""
    return numba.int64(numba.int64), lambda _, builder, __, args: builder.ctpop(args[0])


@intrinsic
def lowest(_: Any, mask: Any) -> Any:
    """The position of the lowest bit."""
    return numba.int64(numba.int64), lambda _, builder, __, args: builder.cttz(args[0], ir.IntType(1)(1))


@intrinsic
def _pext(_: Any, mask: Any, within: Any) -> Any:
    def build(_: Any, builder: Any, __: Any, args: Any) -> Any:
        word = ir.IntType(64)
        kind = ir.FunctionType(word, [word, word])
        return builder.call(builder.module.declare_intrinsic("llvm.x86.bmi.pext.64", fnty=kind), args)

    return numba.int64(numba.int64, numba.int64), build


@kernel
def _index_by_loop(mask: int, within: int) -> int:
    packed = 0
    for place in range(count(within)):
        packed |= (mask >> lowest(within) & 1) << place
        within &= within - 1
    return packed


_FOR_THIS_PROCESSOR = not numba.config.CPU_NAME and numba.config.CPU_FEATURES is None
subset_index = _pext if _FOR_THIS_PROCESSOR and "+bmi2" in get_host_cpu_features() else _index_by_loop
"""The bits of `mask` that lie `within` another, packed together: a subset's index among all subsets."""
