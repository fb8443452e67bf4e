import os
import subprocess
import sys
from types import FunctionType
from typing import Annotated

import numpy as np
import pytest
from numba.core.errors import NumbaError

from mwis.arrays import AnyArray, Int32Array, Rows, Word
from mwis.jit import Status, Struct, kernel, lowest_bit, popcount, prefetch, span

POINT = np.dtype([("x", np.int64), ("tag", np.uint8)], align=True)


class Inner(Struct):
    total: int = 0
    mean: float = 0.5
    seen: bool = False
    bits: Word = 0


class Outer(Struct):
    inner: Inner
    values: Int32Array
    points: Annotated[AnyArray, POINT]
    rows: Rows


@kernel
def window(outer: Outer, start: int) -> Int32Array:
    return span(outer.values, start, 2)


@kernel
def use_every_field(outer: Outer, start: int) -> Status:
    prefetch(outer.points, 1000)
    for value in window(outer, start):
        outer.inner.total += value
    outer.inner.mean *= 3
    outer.inner.seen = True
    outer.points[1].x = popcount(outer.inner.bits)
    outer.points[1].tag = Status.NEEDS_ROOM
    outer.rows[1, 2] = lowest_bit(outer.inner.bits)
    return Status.BUDGET_SPENT


@kernel
def factorial(n: int) -> int:
    return 1 if n == 0 else n * factorial(n - 1)


def outer_struct():
    return Outer(
        inner=Inner(bits=2**63 + 8),
        values=np.arange(5, dtype=np.int32),
        points=np.zeros(2, POINT),
        rows=np.zeros((2, 3), np.int64),
    )


def test_kernels_and_python_share_a_struct():
    outer = outer_struct()
    assert use_every_field(outer, 1) == Status.BUDGET_SPENT
    outer.values = np.full(9, 10, np.int32)
    use_every_field(outer, 7)
    assert (outer.inner.total, outer.inner.mean, outer.inner.seen) == (23, 4.5, True)
    assert outer.points[1].tolist() == (2, 3)
    assert outer.rows.tolist() == [[0, 0, 0], [0, 0, 3]]


def test_a_struct_refuses_an_array_of_another_type():
    with pytest.raises(TypeError, match="values"):
        outer_struct().values = np.zeros(3)


def test_kernels_may_recurse():
    assert factorial(5) == 120


def test_kernels_count_no_references():
    @kernel
    def allocates(n: int) -> int:
        return len(np.zeros(n))

    with pytest.raises(NumbaError):
        allocates(3)


def test_the_cache_follows_callees_and_survives_damage(tmp_path):
    def run(step):
        header = "from mwis.jit import entry, kernel\n"
        callee = f"STEP = {step}\n@kernel\ndef step() -> int: return STEP\n"
        caller = "from callee import step\n@entry\ndef f() -> int: return step()\nprint(f())"
        (tmp_path / "callee.py").write_text(header + callee)
        (tmp_path / "caller.py").write_text(header + caller)
        done = subprocess.run(
            [sys.executable, "-B", tmp_path / "caller.py"],
            env=os.environ | {"MWIS_CACHE_DIR": str(tmp_path)},
            capture_output=True,
            text=True,
            check=True,
        )
        return int(done.stdout), "compiling" in done.stderr

    assert run(1) == (1, True)
    assert run(1) == (1, False)
    assert run(2) == (2, True)
    for path in tmp_path.glob("kernels/*.bin"):
        path.write_bytes(path.read_bytes()[:-100])
    assert run(2) == (2, True)


def test_the_cache_tells_structs_of_the_same_fields_apart():
    def fingerprint(name):
        struct = type(name, (Struct,), {"__annotations__": {"count": int}})

        @kernel
        def count_of(holder: struct) -> int:
            return holder.count

        return count_of.fingerprint

    assert fingerprint("Before") == fingerprint("Before") != fingerprint("After")


@pytest.mark.parametrize("module", ["mwis.somewhere", "a_users_module"])
def test_which_indices_count_from_the_end(module):
    def corners(rows: Rows, i: int) -> int:
        rows[i, -1] += 100
        return rows[i, -1] + rows[-1][i] + rows[i, i]

    code = corners.__code__
    compiled = kernel(FunctionType(code, {"__name__": module}, "corners"))
    compiled.function.__annotations__ = corners.__annotations__
    rows = np.arange(9).reshape(3, 3)
    assert compiled(rows.copy(), 1) == corners(rows.copy(), 1)
    if not module.startswith("mwis."):
        assert compiled(rows.copy(), -2) == corners(rows.copy(), -2)
