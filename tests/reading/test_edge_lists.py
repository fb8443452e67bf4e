import random

import pytest

from mwis.problem.instance import Repairs
from mwis.reading.door import load
from tests.reading.support import agreed, loaded, refusal
from tests.support import random_sample

PATH = {(1, 2), (2, 30)}
NAMED = {("Ana", "Zoë"), ("Bo, Jr.", "Zoë")}


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 30",
        "# SNAP\r\n# FromNodeId\tToNodeId\r\n1\t2\r\n2\t1\r\n30\t2\r\n",
        "% sym posweighted\n% 2 3 3\n30 2  1.5 1200\n\n2 1  0.5 1300\n",
        "1 2 {'weight': 1, 'kind': 'a'}\n2 30 {'weight': 2, 'kind': 'b'}\n",
        "1,2\n2,30\n",
        "\ufeffid1,id2\n1, 2\n,\n2 ,30\n",
        "sep=;\nvon;nach;Last\n1;2;0,5\n2;30;1,5\n",
        '"from","to"\n"1","2"\n"2","30"\n',
        ",source,target\n0,1,2\n1,2,30\n",
        "\tleft\tright\n0\t1\t2\n1\t2\t30\n",
        "kind,Target,Source\nx,1,2\ny,2,30\n",
        "left,right\n1,2.0\n2,30.0\n",
        "1.000000e+00 2.000000e+00\n2.000000e+00 3.000000e+01\n",
        "source target\n1 2\n2 30\n",
    ],
)
def test_numbered_vertices(file, text):
    graph = loaded(file(text))
    assert (graph.edges, graph.labels, graph.warnings) == (PATH, [1, 2, 30], "")


@pytest.mark.parametrize(
    "content",
    [
        'source,target\nAna,Zoë\nZoë,"Bo, Jr."\n',
        "Ana;Zoë\n;\n\nZoë;Bo, Jr.\n",
        "# people\nAna\tZoë\nBo, Jr.\tZoë",
        'Ana Zoë 1.5\nZoë "Bo, Jr." 2\n',
        "wer;wen;Stärke\r\nAna;Zoë;1\r\nZoë;Bo, Jr.;2\r\n",
        "From\tTo\r\nAna\tZoë\r\nZoë\tBo, Jr.\r\n".encode("utf-16"),
        "From\tTo\r\nAna\tZoë\r\nZoë\tBo, Jr.\r\n".encode("utf-16-be"),
        "From\tTo\r\nAna\tZoë\r\nZoë\tBo, Jr.\r\n".encode("utf-32"),
    ],
)
def test_named_vertices(file, content):
    graph = loaded(file(content))
    assert (graph.edges, graph.warnings) == (NAMED, "")


@pytest.mark.parametrize("title", ["Conflicts", "Conflicts,\n,", "Conflicts, May 2020\n"])
def test_a_title_is_skipped_with_a_warning(file, title):
    for rows, edges in (("1,2\n2,30\n", PATH), ('Ana,Zoë\nZoë,"Bo, Jr."\n', NAMED)):
        graph = loaded(file(f"{title}\nsource,target\n{rows}"))
        assert graph.edges == edges
        assert "line 1: skipped 'Conflicts" in graph.warnings


def test_a_code_page_is_guessed_aloud_or_given(file):
    graph = loaded(file("Ana;Zoë\nZoë;Bo, Jr.\n".encode("cp1252")))
    assert graph.edges == NAMED
    assert "Windows-1252" in graph.warnings
    assert loaded(file("Zoë,a\n".encode() + "Zoë,b\n".encode("cp1252"))).labels == ["Zoë", "a", "b"]
    path = file("Аня,Юра\nЮра,Оля\n".encode("cp1251"))
    assert loaded(path, encoding="cp1251").labels == ["Аня", "Оля", "Юра"]


def test_a_row_that_may_be_a_header_is_pointed_out(file):
    path = file("wer,wen\nAna,Bo\nBo,Cy\n")
    assert "took 'wer' and 'wen' for an edge" in loaded(path).warnings
    assert loaded(path, header=True).labels == ["Ana", "Bo", "Cy"]
    assert loaded(path, header=False).warnings == ""
    assert loaded(file("u,v\nv,w\n")).labels == ["u", "v", "w"]


def test_a_first_row_that_may_be_counts_is_asked_about(file):
    path = file("5 3\n1 2\n2 3\n3 4\n")
    assert "--header" in refusal(path)
    assert (loaded(path, header=True).labels, len(loaded(path, header=False).edges)) == (
        [1, 2, 3, 4, 5],
        4,
    )


def test_labels_keep_their_spelling(file):
    assert loaded(file("007,7\n7,08\n")).labels == ["007", "08", "7"]
    assert loaded(file("=1+1,<b>\n<b>,#tag\n#tag,東京\n")).labels == ["#tag", "<b>", "=1+1", "東京"]
    assert loaded(file(f"1 {2**63}\n")).labels == ["1", str(2**63)]


def test_an_accent_may_be_written_in_two_ways(file):
    path = file("a,Zoe\u0308\nZoe\u0308,b\n")
    graph = loaded(path, weights=file("a,1\nb,2\nZoë,3\n", "weights"))
    assert (graph.labels, graph.weights) == (["Zoe\u0308", "a", "b"], [3, 1, 2])
    assert len(loaded(file("a,Zoe\u0308\nZoë,b\n")).labels) == 3


def test_ids_may_be_huge(file):
    graph = loaded(file(f"0 5\n5 {2**31}\n{2**63 - 1} 0\n"))
    assert graph.labels == [0, 5, 2**31, 2**63 - 1]
    assert graph.edges == {(0, 5), (5, 2**31), (0, 2**63 - 1)}


def test_loops_are_dropped_or_bar_their_vertices(file):
    path = file("1 2\n3 3\n2 3\n2 1\n")
    graph = loaded(path)
    assert (graph.weights, graph.repairs) == ([1, 1, 1], Repairs(1, 1, 0))
    assert "dropped 1 self-loop" in graph.warnings
    barred = loaded(path, self_loops="exclude")
    assert (barred.weights, barred.total) == ([1, 1, -1], 3)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("1 2\n2 3\n3 x\n", 3, "'x' is not a vertex id; if vertices have names, use --format csv"),
        ("a,b\n1,2\n2,3\n3,4\nfive,3\n", 5, "'five'"),
        ("1 2\n2 3\n-3 4\n", 3, "'-3'"),
        ('1,2\n2,3\n"3,4",5\n', 3, "vertex"),
        ("1 2 3 4 5\n2 3 4\n3 4 5 6\n4 5\n5\n", 1, "METIS header"),
        ("1,2\n2,3\n#N/A,4\n", 3, "'#N/A'"),
        (",2\n2,3\n3,4\n", 1, "vertex"),
        ("1 2\n2 3\n4", 3, "truncated"),
        ("1,2\n2,3\n,4\n", 3, "vertex"),
        ("a,b\nb,c\nc,\n", 3, "needs two vertices"),
        ('a,b\nb,"c\nc,d\n', 2, "quote"),
        ("nonsense\n", 1, "expected two vertices"),
    ],
)
def test_a_fault_is_named_with_its_line(file, text, line, cause):
    path = file(text)
    assert refusal(path).startswith(f"{path}, line {line}: ")
    assert cause in refusal(path)


def test_format_csv_reads_a_stray_word_as_a_name(file):
    assert loaded(file("1 2\n2 x\n"), format="csv").labels == ["1", "2", "x"]


@pytest.mark.parametrize("pattern", ["{} {}\n", "{}000000000000 {}000000000000\n", "v{},v{}\n"])
@pytest.mark.parametrize("ranks", [1, 3])
def test_the_order_of_lines_changes_no_array(file, pattern, ranks):
    edges = [(u + 1, v + 1) for u, v in random_sample(3, largest=90, smallest=80).edges]
    edges += [(1, v) for v in range(2, 300)]

    def arrays(comm):
        graph = load(path, comm).graph
        parts = graph.boundaries, graph.offsets, graph.neighbours, graph.ghost_ids
        return comm.allgather([part.tolist() for part in parts])

    path = file("".join(pattern.format(u, v) for u, v in edges))
    before = agreed(arrays, [ranks])
    random.Random(0).shuffle(edges)
    path = file("".join(pattern.format(v, u) for u, v in edges + edges[:40]))
    assert agreed(arrays, [ranks]) == before
