import gzip
import io
import json
import os
import struct
import subprocess
import sys

import numpy as np
import openpyxl
import pyarrow.parquet
import pytest
import zstandard

from tests.support import ROOT


def run_module(name, *arguments, **environment):
    command = [sys.executable, "-m", f"tests.reading.{name}", *map(str, arguments)]
    done = subprocess.run(
        command, cwd=ROOT, env=os.environ | environment, capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0, done.stderr[-3000:]
    return json.loads(done.stdout)


def test_mutated_files_give_a_graph_or_an_input_error(tmp_path):
    accepted = run_module("mutate", tmp_path, 0, 600, NUMBA_BOUNDSCHECK="1")
    assert 60 < accepted < 540


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_limits_hold_under_a_memory_cap(file):
    def bomb(start, unit, pack=zstandard.compress):
        """Expands to 64 GiB, so only a refusal that comes early comes in time."""
        return pack(start) + pack(unit * (2**24 // len(unit))) * 2**12

    too_large = "does not fit in memory"
    cases = [
        ("p edge 2000000000 1\ne 1 2\n", too_large),
        ("2000000000 1\n2\n1\n", "promises"),
        (gzip.compress(b"2000000000 1\n2\n1\n"), too_large),
        (gzip.compress(struct.pack("<4Q", 3, 10, 2**40, 112)), too_large),
        (f"{2**63 - 1} 0\n{2**63 - 2} {2**31 - 1}\n", "4 vertices"),
        (f"{2**31 - 2} 0\n0 1\n", "3 vertices"),
        (bomb(b"", b"1 2\n"), too_large),
        (bomb(b"p edge 2 1\n", b"e 1 2\n"), too_large),
        (bomb(b"2 1\n", b"2 "), too_large),
        (bomb(b"", b"\0"), "first offset is wrong"),
        (bomb(b"", b"\n"), "no data"),
        (bomb(b"from,to\n", b"a,b\n"), too_large),
        (bomb(b'from,to\na,"', b"b\n"), ", line "),
        (bomb(b"[", b"[1, 2], "), too_large),
        (bomb(b"graph [\n", b"edge [ source 1 target 2 ]\n"), too_large),
        (bomb(b"<graphml><graph>", b'<edge source="a" target="b"/>'), too_large),
        (bomb(b"0: 1\n", b"1: 2 3 4 5 6 7 8 9\n"), too_large),
        (bomb(b"goods 9\nbids 9\n", b"1 2 3 #\n"), too_large),
        (bomb(b">>graph6<<~~~~~~~~", b"~"), too_large),
        ('{"n": 2000000000, "edges": [[0, 1]]}', too_large),
        ("2000000000\n0,1\n1,2\n", too_large),
        (far_cell(), too_large),
        (many_rows(), too_large),
    ]
    paths = [file(content, str(index)) for index, (content, _) in enumerate(cases)]
    outcomes = run_module("capped", 100 << 20, *paths)
    for (_, expected), outcome in zip(cases, outcomes, strict=True):
        assert expected in outcome


def far_cell():
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(data)
    return data.getvalue()


def many_rows():
    """A few kilobytes of Parquet."""
    data, names = io.BytesIO(), pyarrow.DictionaryArray.from_arrays(np.zeros(2**20, "i1"), ["a"])
    table = pyarrow.table({"from": names, "to": names})
    pyarrow.parquet.write_table(pyarrow.concat_tables([table] * 8), data)
    return data.getvalue()
