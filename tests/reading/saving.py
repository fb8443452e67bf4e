"""Every way in which networkx, pandas, numpy, igraph and a spreadsheet save a graph.

Each way says what its file keeps: the labels or only their positions, and the lone vertices or not.
"""

import csv
import json
import pickle
import random
from dataclasses import dataclass
from functools import partial
from itertools import combinations, product

import igraph
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import scipy.io
import scipy.sparse

WORDS = [
    "oslo",
    "bern",
    "rome",
    "riga",
    "kiev",
    "lyon",
    "graz",
    "cork",
    "bonn",
    "pisa",
    "brno",
    "gent",
    "nice",
    "bath",
    "faro",
    "linz",
]
LABELS = {
    "from 0": lambda v: v,
    "from 1": lambda v: v + 1,
    "gaps": lambda v: 1000 + 37 * v * v,
    "words": lambda v: WORDS[v % 16] + "s" * (v // 16),
    "codes": lambda v: f"rs{v * 7 + 3}",
    "letters": lambda v: chr(ord("A") + v % 26) * (1 + v // 26),
    "blanks": lambda v: f"{WORDS[v % 16].title()} {WORDS[v // 16 + 3].title()}",
    "signs": lambda v: (
        WORDS[v % 16] + ["é", ", Jr.", "東", "'s", ";x", "&co", '"q"'][v % 7] + "n" * (v // 16)
    ),
}
HEADERS = [
    ("source", "target"),
    ("from", "to"),
    ("u", "v"),
    ("node1", "node2"),
    ("Gene A", "Gene B"),
]


@dataclass
class Way:
    save: object  # takes the graph and a path
    name: str  # of the file
    labels: object = None  # None: as they are; else the number of the first position
    lone: bool = False
    doubt: str = ""  # a warning of this excuses another graph, since the file cannot tell


def random_graph(seed):
    rng = random.Random(seed)
    n = rng.choice([2, 3, 3, 4, 4, 5, 6, 8, 12, 20, 40])
    label, density = rng.choice(list(LABELS.values())), rng.choice([1.5 / n, 3 / n, 0.5, 0.9])
    edges = [pair for pair in combinations(range(n), 2) if rng.random() < density] or [(0, 1)]
    if rng.random() < 0.5:
        edges = [rng.sample(pair, 2) for pair in rng.sample(edges, len(edges))]
    graph = nx.Graph(header=rng.choice(HEADERS), pairs=[(label(u), label(v)) for u, v in edges])
    graph.add_nodes_from(map(label, range(n)))
    value = rng.choice([partial(rng.randint, 1, 9), lambda: round(0.01 + rng.random(), 3)])
    graph.add_edges_from((u, v, {"weight": value()}) for u, v in graph.graph["pairs"])
    return graph


def bare(graph):
    copy = graph.copy()
    copy.graph.clear()
    return copy


def pairs_of(graph, header=True, values=False):
    frame = pd.DataFrame(graph.graph["pairs"], columns=graph.graph["header"] if header else None)
    if values:
        frame["weight" if header else 2] = [graph.edges[e]["weight"] for e in graph.graph["pairs"]]
    return frame


def matrix_of(graph, kind=int):
    if kind is float:
        return nx.to_pandas_adjacency(graph)
    return nx.to_pandas_adjacency(graph, weight=None).astype(kind)


def positions_of(graph):
    places = {label: place for place, label in enumerate(graph)}
    return np.array([[places[u], places[v]] for u, v in graph.graph["pairs"]])


def as_json(convert):
    return lambda graph, path: path.write_text(
        json.dumps(convert(bare(graph)), indent=len(graph) % 2 or None)
    )


def of_networkx():
    def writer(name, **arguments):
        return lambda graph, path: getattr(nx, f"write_{name}")(bare(graph), path, **arguments)

    for delimiter, data in product(" ,\t;", (False, True, ["weight"])):
        yield Way(writer("edgelist", delimiter=delimiter, data=data), "unquoted.txt")
    yield Way(writer("weighted_edgelist"), "unquoted.edgelist.gz")
    for name, delimiter in product(("unquoted.adjlist", "unquoted.txt"), " ,"):
        yield Way(writer("adjlist", delimiter=delimiter), name, lone=True)
        yield Way(writer("multiline_adjlist", delimiter=delimiter), name, lone=True)
    for name in ("gml", "graphml", "gexf", "pajek", "network_text"):
        yield Way(writer(name), f"{name}.out", lone=True)
    yield Way(writer("graphml", named_key_ids=True, prettyprint=False), "flat.xml", lone=True)
    for name, header in product(("graph6", "sparse6"), (True, False)):
        yield Way(
            lambda g, p, name=name, header=header: writer(name, header=header)(
                nx.convert_node_labels_to_integers(g), p
            ),
            f"{name}.txt",
            0,
            True,
        )
    for convert in (
        partial(nx.node_link_data, edges="links"),
        partial(nx.node_link_data, edges="edges"),
        nx.adjacency_data,
        nx.cytoscape_data,
        nx.to_dict_of_lists,
        nx.to_dict_of_dicts,
    ):
        yield Way(as_json(convert), "graph.json", lone=True)
    for data in (False, True, "weight"):
        yield Way(as_json(lambda graph, data=data: list(graph.edges(data=data))), "edges.json")
    yield Way(lambda graph, path: path.write_bytes(pickle.dumps(graph)), "graph.pickle")


def of_pandas():
    def saver(table, method, **arguments):
        return lambda graph, path: getattr(table(graph), method)(path, **arguments)

    for named, values in product((True, False), repeat=2):
        table, doubt = partial(pairs_of, header=named, values=values), "" if named else "--header"
        for sep, index, header in product(",;\t ", (True, False), (True, False)):
            save = saver(table, "to_csv", sep=sep, index=index, header=header)
            yield Way(save, "pairs.csv", doubt="--columns" if index and not header else doubt)
        yield Way(
            saver(table, "to_csv", index=False, quoting=csv.QUOTE_ALL), "quoted.csv", doubt=doubt
        )
        for orient in ("records", "columns", "index", "split", "table", "values"):
            yield Way(saver(table, "to_json", orient=orient), f"{orient}.json")
        yield Way(saver(table, "to_json", orient="records", lines=True), "pairs.jsonl")
        for index in (True, False):
            yield Way(saver(table, "to_excel", index=index), "pairs.xlsx", doubt=doubt)
            yield Way(saver(table, "to_parquet", index=index), "pairs.parquet")
            yield Way(saver(table, "to_string", index=index), "unquoted.txt", doubt=doubt)
    for method in ("to_html", "to_feather", "to_pickle"):
        yield Way(saver(pairs_of, method), f"{method}.out")
    yield Way(
        saver(lambda graph: pairs_of(graph).set_axis(["u", "v"], axis=1), "to_xml", parser="etree"),
        "pairs.xml",
    )
    for kind in (int, float, bool):
        table = partial(matrix_of, kind=kind)
        for sep, index, header in product(",\t ", (True, False), (True, False)):
            save = saver(table, "to_csv", sep=sep, index=index, header=header)
            yield Way(save, "matrix.csv", None if index or header else 0, True, "--format matrix")
        yield Way(saver(table, "to_csv", sep=";", decimal=","), "matrix.csv", lone=True)
        for orient in ("columns", "index", "split", "records"):
            yield Way(
                saver(table, "to_json", orient=orient),
                f"matrix-{orient}.json",
                lone=True,
                doubt="--format matrix",
            )
        yield Way(saver(table, "to_excel"), "matrix.xlsx", lone=True)
        yield Way(saver(table, "to_parquet"), "matrix.parquet", lone=True)


def of_numpy():
    def text(array, **arguments):
        return lambda graph, path: np.savetxt(path, array(graph), **arguments)

    def unweighted(graph):
        return nx.to_numpy_array(graph, weight=None)

    for delimiter, form in product(" ,", ("%.18e", "%d", "%.1f")):
        style = {"delimiter": delimiter, "fmt": form}
        yield Way(text(positions_of, **style), "pairs.txt", 0)
        yield Way(text(positions_of, header="u v", **style), "pairs.txt", 0)
        yield Way(
            text(lambda graph: positions_of(graph).T, **style), "index.txt", 0, doubt="two rows"
        )
        for matrix in (unweighted, lambda graph: np.triu(unweighted(graph))):
            yield Way(text(matrix, **style), "matrix.txt", 0, True, "--format matrix")
    yield Way(text(nx.to_numpy_array), "matrix.txt", 0, True, "--format matrix")
    yield Way(lambda g, p: p.write_text(str(unweighted(g).astype(int))), "printed.txt", 0, True)
    yield Way(lambda g, p: p.write_text(str(positions_of(g))), "printed.txt", 0)
    yield Way(
        lambda g, p: p.write_text(str(unweighted(g).tolist())),
        "list.json",
        0,
        True,
        "--format matrix",
    )
    yield Way(lambda g, p: p.write_text(str(g.graph["pairs"])), "list.txt")
    yield Way(lambda g, p: np.save(p, unweighted(g)), "matrix.npy", 0, True)
    yield Way(lambda g, p: np.savez(p, positions_of(g)), "pairs.npz", 0)
    yield Way(lambda g, p: unweighted(g).tofile(p), "matrix.bin", 0, True)
    yield Way(lambda g, p: positions_of(g).tofile(p), "pairs.bin", 0)
    for matrix in (unweighted, nx.to_scipy_sparse_array):
        yield Way(lambda g, p, matrix=matrix: scipy.io.mmwrite(p, matrix(g)), "graph.mtx", 1, True)


def of_igraph():
    def writer(method, *arguments, **options):
        def save(graph, path):
            copy = igraph.Graph(len(graph), positions_of(graph).tolist())
            copy.vs["name"] = list(map(str, graph))
            copy.es["weight"] = [graph.edges[e]["weight"] for e in graph.graph["pairs"]]
            getattr(copy, f"write_{method}")(str(path), *arguments, **options)

        return save

    yield Way(writer("edgelist"), "igraph.txt", 0)
    yield Way(writer("adjacency"), "igraph.adj", 0, True, "--format matrix")
    for method, weights in product(("ncol", "lgl"), ("weight", None)):
        yield Way(writer(method, weights=weights), f"unquoted.{method}", lone=method == "lgl")
    yield Way(writer("gml"), "igraph.gml", lone=True)
    yield Way(writer("pajek"), "igraph.net", lone=True)
    for method in ("graphml", "graphmlz"):
        yield Way(writer(method), f"igraph.{method}", "n", True)
    for method in ("dot", "leda", "pickle", "picklez"):
        yield Way(writer(method), f"igraph.{method}", lone=True)
    yield Way(writer("dimacs", 0, 1, "weight"), "igraph.max", 1, True)


def of_spreadsheets():
    def pair_rows(graph):
        return [list(graph.graph["header"]), *map(list, graph.graph["pairs"])]

    def annotated(graph):
        head, *rows = pair_rows(graph)
        numbered = [[place, *row, "checked" * (place % 2)] for place, row in enumerate(rows, 1)]
        return [
            ["Clashes this term"],
            [],
            ["No.", *head, "Remark"],
            *numbered,
            ["Total", len(rows)],
        ]

    def matrix_rows(graph, yes, no):
        rows = [[u, *(yes if graph.has_edge(u, v) else no for v in graph)] for u in graph]
        return [[None, *graph], *rows]

    def as_text(rows, graph, path, encoding, delimiter):
        table = rows(graph)
        with path.open("w", encoding=encoding, newline="") as file:
            padded = (row + [None] * (max(map(len, table)) - len(row)) for row in table)
            csv.writer(file, delimiter=delimiter).writerows(padded)

    def as_workbook(rows, graph, path, margin):
        book = openpyxl.Workbook()
        for row in [[]] * margin + rows(graph):
            book.active.append([None] * margin + row)
        book.save(path)

    marks = [(1, 0), (1, None), ("x", None), (True, False), ("WAHR", "FALSCH")]
    matrices = [partial(matrix_rows, yes=yes, no=no) for yes, no in marks]
    for rows in (pair_rows, annotated, *matrices):
        for encoding, delimiter in (("utf-8-sig", ","), ("utf-8", ";"), ("utf-16", "\t")):
            save = partial(as_text, rows, encoding=encoding, delimiter=delimiter)
            yield Way(save, "sheet.csv", lone=rows in matrices)
        for margin in (0, 2):
            yield Way(
                partial(as_workbook, rows, margin=margin), "sheet.xlsx", lone=rows in matrices
            )


WAYS = {
    ways.__name__[3:]: list(ways())
    for ways in (of_networkx, of_pandas, of_numpy, of_igraph, of_spreadsheets)
}


def is_faithful(graph, way):
    """Writers that do not quote cannot save a name that holds a separator."""
    signs = any(sign in str(label) for label in graph for sign in ' ,;"')
    return not (signs and way.name.startswith(("unquoted", "igraph.net", "pajek")))


def expected(graph, way):
    """The labels and the edges, as text."""
    names = {label: str(label) for label in graph}
    if way.labels is not None:
        first, prefix = (0, way.labels) if isinstance(way.labels, str) else (way.labels, "")
        names = {label: f"{prefix}{place}" for place, label in enumerate(graph, first)}
    vertices = {names[label] for label in graph if way.lone or graph.degree(label)}
    return vertices, {frozenset((names[u], names[v])) for u, v in graph.edges}
