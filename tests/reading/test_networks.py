"""GraphML, GML and JSON lose nothing; other well-known formats are refused by name."""

import json

import igraph
import pytest

from tests.reading.support import loaded, refusal


def graphml(body, keys=""):
    return f'<?xml version="1.0"?>\n<graphml>{keys}<graph>{body}</graph></graphml>'


def node(name, **data):
    values = "".join(f'<data key="{key}">{value}</data>' for key, value in data.items())
    return f'<node id="{name}">{values}</node>'


def key(name, title, kind="string", inner=""):
    return f'<key id="{name}" for="node" attr.name="{title}" attr.type="{kind}">{inner}</key>'


def test_nested_graphs_and_hyperedges(file):
    inner = (
        f'<node id="box"><graph>{node("p")}{node("q")}<edge source="p" target="q"/></graph></node>'
    )
    graph = loaded(file(graphml(inner + node("r") + '<edge source="r" target="p"/>')))
    assert graph.edges == {("p", "q"), ("p", "r")} and "nested" in graph.warnings
    ends = "".join(f'<endpoint node="{name}"/>' for name in "pqr")
    graph = loaded(file(graphml("".join(map(node, "pqrs")) + f"<hyperedge>{ends}</hyperedge>")))
    assert graph.edges == {("p", "q"), ("p", "r"), ("q", "r")} and "hyperedge" in graph.warnings


def test_weights_keep_every_digit_and_their_default(file):
    keys = key("w", "weight", "long", "<default>3</default>")
    assert loaded(file(graphml(node("p", w=2**53 + 1) + node("q"), keys))).weights == [2**53 + 1, 3]
    assert loaded(file(f"graph [ node [ id 1 weight {2**53 + 1} ] ]")).weights == [2**53 + 1]
    keys = key("i", "weight", "long") + key("f", "weight", "double")
    assert loaded(file(graphml(node("p", i=2) + node("q", f=0.5), keys))).weights == [20, 5]


def test_entities_and_an_attribute_called_id(file):
    text = graphml(node("R&amp;D", k="x") + node("&#233;t&#xE9;", k="y"), key("k", "id"))
    assert loaded(file(text)).labels == ["R&D", "été"]
    assert loaded(file(text), label_attribute="id").labels == ["x", "y"]
    text = 'graph [ node [ id 1 label "&quot;M&uuml;ller&quot;" ] node [ id 2 label "&#26481;" ] ]'
    assert loaded(file(text)).labels == ['"Müller"', "東"]


def test_labels_from_an_attribute(file, tmp_path):
    graph = igraph.Graph([(0, 1)], vertex_attrs={"name": ["ivy", "rue"], "kind": ["x", "x"]})
    graph.write_graphml(path := str(tmp_path / "graph"))
    assert "(ignored: attributes name, kind)" in loaded(path).read_as
    assert loaded(path, label_attribute="name").edges == {("ivy", "rue")}
    assert "does not tell all vertices apart" in refusal(path, label_attribute="kind")
    assert "they have: name, kind" in refusal(path, label_attribute="title")


@pytest.mark.parametrize(
    "document",
    [
        {"nodes": [{"id": "p", "Weight": 2}, {"id": "q", "Weight": 3}], "edges": [["p", "q"]]},
        {"nodes": {"p": 2, "q": 3}, "links": [{"from": "q", "to": "p"}]},
        {
            "nodes": [{"name": "p", "weight": 2}, {"name": "q", "weight": 3}],
            "links": [{"source": 0, "target": 1}],
        },
        {"vertices": ["p", "q"], "weights": [2, 3], "edges": [["p", "q", {}]]},
        {"weights": {"p": 2, "q": 3}, "edges": [["p", "q"]]},
        {
            "graph": {
                "nodes": {"p": {"metadata": {"weight": 2}}, "q": {"weight": 3}},
                "edges": [["p", "q"]],
            }
        },
    ],
)
def test_json_of_nodes(file, document):
    graph = loaded(file(json.dumps(document)))
    assert (graph.edges, graph.weights) == ({("p", "q")}, [2, 3])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"nodes": [{"id": "ivy"}], "links": [["ivy", "ivv"]]}', "the nearest is 'ivy'"),
        ('{"nodes": [{"id": 1}, {"id": 1}], "links": []}', "two vertices have the id"),
        ('{"a": ["b"], "a": ["c"]}', "occurs twice"),
        ('{"nodes": [{"id": 1}], "links": [[1, null]]}', "is not a vertex"),
        ('{"nodes": [{"id": 1}], "links": [', "not valid JSON"),
        ('{"settings": {"depth": 3}, "title": "x"}', "must be a list"),
        ("[" * 100_000, "JSON"),
        (graphml(node("p") + '<edge source="p" target="q"/>'), "which is no vertex"),
        (graphml("</graph><graph>"), "several graphs"),
        ('<?xml version="1.0"?><!DOCTYPE graphml [<!ENTITY a "&b;&b;">]><graphml/>', "entity"),
        ("graph [ node [ id 1 ] edge [ source 1 ] ]", "a source and a target"),
        ("graph [ node [ id 1 ]", "truncated"),
        ('/* by hand */\nstrict digraph "my graph" {\n a -> b\n}', "Graphviz DOT; convert it"),
        ('<?xml version="1.0"?>\n<gexf version="1.2"></gexf>', "GEXF; in Python"),
        ("c three clauses\np cnf 3 1\n1 -2 0\n", "CNF formula"),
        ('// saved today\n{"a": ["b"]}', "JSON below a comment"),
        ("```csv\na,b\n```\n", "Markdown"),
        (":Fa@x^\n", "sparse6"),
        ("nodedef>name\na\n", "GDF"),
        ("version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
    ],
    ids=lambda text: text[:30],
)
def test_refusals(file, text, cause):
    assert cause in refusal(file(text))
