from pathlib import Path

import numpy as np
import pytest

from mwis.comm.communicator import SingleRank
from mwis.errors import InputError
from mwis.reading.assembly import assemble
from mwis.reading.door import load
from mwis.reading.objects.arrays import contents_of_arrays
from mwis.reading.options import DEFAULTS
from mwis.reading.solutions.reader import read_solution
from mwis.writing.solutions import write_solution
from tests.reading.support import agreed

FIVE = "p edge 5 0\n"
NAMES = 'Ana,"Bo, Jr."\nAna,Zoë\nZoë,New York\n'


def read(file, graph, solution, **arguments):
    def program(comm):
        instance = load(graph_path, comm)
        return instance.all_labels_of(read_solution(instance, path, **arguments))

    graph_path, path = file(graph), file(solution, "solution")
    return agreed(program)


@pytest.mark.parametrize(
    "content",
    [
        "1\n3\n5\n",
        "\ufeff5\r\n1\r\n\r\n3",
        "1 3 5",
        "1, 3,5,\n",
        "1;3;5",
        "[1, 3, 5]\n",
        "[\n  1,\n  3,\n  5\n]\n",
        "vertex\n1\n3\n5\n",
        'Result\n"id"\n"1"\n"3"\n"5"\n',
        "# weight 3\n1\n3\n5\n",
        "1.0\n3.0\n5.0\n",
        "1\r\n3\r\n5\r\n".encode("utf-16"),
        "1\n0\n1\n0\n1\n",
        "1\n\n0\n\n1\n\n0\n\n1\n\n",
        "in set\n1,0,1,0,1",
        "10101\n",
        "1.000000e+00\n0.000000e+00\n" * 2 + "1.000000e+00\n",
        "id,weight\n1,4\n3,2\n5,1\n",
        "TRUE\nFALSE\nTRUE\nFALSE\nTRUE\n",
        "vertex,chosen\n2,0\n1,1\n3,1\n4,0\n5,1\n",
        "c PACE\ns vc 5 2\n2\n4\n",
    ],
)
def test_solutions_as_people_save_them(file, content):
    assert read(file, FIVE, content) == [1, 3, 5]


@pytest.mark.parametrize(
    "content",
    [
        "Bo, Jr.\nNew York\n",
        'label\r\n"Bo, Jr."\r\nNew York',
        '"Bo, Jr.",New York\n',
        "Bo, Jr.;New York",
        '["Bo, Jr.", "New York"]',
        "0\n1\n1\n0\n",
    ],
)
def test_solutions_with_names(file, content):
    assert read(file, NAMES, content) == ["Bo, Jr.", "New York"]


@pytest.mark.parametrize(
    ("graph", "content", "cause"),
    [
        (FIVE, "1\n\n0\n", "line 3: the graph has no vertex '0'; its ids run from 1 to 5"),
        (FIVE, "\n" * 9 + "1\n7\n", "line 11: the graph has no vertex '7'"),
        (FIVE, "1\n" + "9" * 30 + "\n" * 9, "line 2: the graph has no vertex '999"),
        (FIVE, "1\nx\n", "line 2: the graph has no vertex 'x'"),
        (FIVE, "garbage\n", "line 1: the graph has no vertex 'garbage'"),
        (
            FIVE,
            "3\n1\n3\n5\n",
            "line 3: vertex '3' is listed twice; if the first number is the size",
        ),
        (FIVE, "1\n0\n1\n0\n", "for each of 5 vertices, but it has 4"),
        (FIVE, "1,4\n3,2\n", "ambiguous: several columns"),
        (FIVE, "vertex\nn/a\n3\n", "line 2: the graph has no vertex 'n/a'"),
        (NAMES, "name\nEve\nAna\n", "line 2: the graph has no vertex 'Eve'"),
        (NAMES, "Eve\nAna\n", "line 1: the graph has no vertex 'Eve'"),
        ("0 1\n", "0\n1\n", "ambiguous"),
    ],
)
def test_bad_solutions_are_refused(file, graph, content, cause):
    with pytest.raises(InputError) as caught:
        read(file, graph, content)
    assert cause in str(caught.value)


def test_a_format_settles_what_is_ambiguous(file):
    assert read(file, "0 1\n", "0\n1\n", format="labels") == [0, 1]
    assert read(file, "0 1\n", "0\n1\n", format="indicator") == [1]
    assert read(file, "1 2\n", "0\n1\n") == [2]
    assert read(file, FIVE, "") == []
    with pytest.raises(InputError, match="each of 5 vertices"):
        read(file, FIVE, "1\n3\n", format="indicator")


@pytest.mark.parametrize("format", ["labels", "indicator"])
@pytest.mark.parametrize("cover", [False, True])
def test_what_is_written_is_read_back(tmp_path, format, cover):
    labels = ["=1+1", " padded ", "two\nlines", '"quoted"', "#tag", "a,b", (1, 2), 7, "[x]", "é"]
    path, none = tmp_path / "solution", np.empty(0, int)

    def program(comm):
        instance = assemble(
            contents_of_arrays(comm, len(labels), none, none, labels=labels), DEFAULTS
        )
        for chosen in (labels, labels[::2], labels[1::2], labels[1:3], []):
            flags = instance.flags_of(chosen)
            write_solution(instance, flags, path, format, cover)
            assert (read_solution(instance, path, cover=cover) == flags).all()

    agreed(program, (1, 3))


def test_labels_of_any_characters_survive(tmp_path):
    pieces = [*'\n\r\t\x0b\x1a\x85\u2028\ufeff\xa0 ",;|#%[]01é', "e\u0301", "name", "true"]
    pieces += ["BZh91AY&SY", "PK\x03\x04", "s vc 2 1", "\n# ", "1.0"]
    path, none, rng = tmp_path / "solution", np.empty(0, int), np.random.default_rng(0)
    for _ in range(300):
        drawn = ("".join(rng.choice(pieces, rng.integers(0, 4))) for _ in range(7))
        labels = sorted({"other", *drawn})
        contents = contents_of_arrays(SingleRank(), len(labels), none, none, labels=labels)
        instance, flags = assemble(contents, DEFAULTS), rng.random(len(labels)) < 0.5
        write_solution(instance, flags, path)
        assert (read_solution(instance, path) == flags).all(), labels


def test_the_written_forms(file):
    graph, path = file("30 10\n20 30\n"), file("", "solution")

    def written(comm, *arguments):
        instance = load(graph, comm)
        write_solution(instance, instance.flags_of([10, 20]), path, *arguments)
        return Path(path).read_text()

    assert agreed(written) == "10\n20\n"
    assert agreed(lambda comm: written(comm, "indicator")) == "1\n1\n0\n"
    assert agreed(lambda comm: written(comm, "labels", True)) == "30\n"
