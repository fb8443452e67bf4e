"""Load each file with little memory to spare; print the outcomes."""

import gc
import json
import resource
import sys

import psutil
import pyarrow.parquet  # noqa: F401

from mwis.errors import InputError
from mwis.graph import arcs  # noqa: F401
from mwis.jit import compile_entries
from mwis.reading.door import load
from mwis.reading.formats import cats, graph6, ragged  # noqa: F401
from mwis.reading.networks import documents, gml, graphml  # noqa: F401
from mwis.reading.tables import arrow, edgelist, pairs, workbook  # noqa: F401

compile_entries()
cap = psutil.Process().memory_info().vms + int(sys.argv[1])
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
outcomes = []
for path in sys.argv[2:]:
    gc.collect()
    try:
        outcomes.append(f"{load(path).graph.n} vertices")
    except InputError as error:
        outcomes.append(str(error))
print(json.dumps(outcomes))
