"""Run under mpiexec: loading, writing and solutions on real ranks agree with one rank."""

import sys
from pathlib import Path

import pytest

from mwis.comm.mpi import MpiCommunicator
from mwis.errors import InputError
from mwis.reading.door import load
from mwis.reading.options import OUTPUT_FORMATS, InputOptions
from mwis.reading.solutions.reader import read_solution
from mwis.writing.conversion import write_graph
from mwis.writing.solutions import write_solution
from tests.reading import support
from tests.support import Sample, random_sample

comm, folder = MpiCommunicator(), Path(sys.argv[1])


def shared_file(name, content):
    comm.barrier()
    if comm.rank == 0:
        (folder / name).write_bytes(content)
    comm.barrier()
    return folder / name


for sample in (random_sample(1, largest=60, smallest=40), Sample([2.5, 1], [(0, 1)])):
    weights = InputOptions(weights=str(shared_file("weights", support.weight_file(sample))))
    for writer in (support.metis, support.dimacs, support.edgelist, support.csv):
        path = shared_file("graph", writer(sample))
        options = weights if writer is support.edgelist else InputOptions(complement=True)
        instance = load(path, comm, options)
        whole = support.flatten(instance)
        assert whole == support.flatten(load(path, options=options))
        chosen = instance.graph.degrees() % 2 == 1
        write_solution(instance, chosen, folder / "solution")
        assert (read_solution(instance, folder / "solution") == chosen).all()
    for format in OUTPUT_FORMATS:
        write_graph(instance, folder / "copy", format)
        assert load(folder / "copy", comm).graph.m == len(whole.edges)

with pytest.raises(InputError, match="line 4: neighbour 9"):
    load(shared_file("graph", b"3 2\n2\n1 3\n9\n"), comm)
if comm.rank == 0:
    print("agreed")
