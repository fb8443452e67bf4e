"""Well-known formats that are not read. Each is refused by its name, with a way to convert it."""

import re

from mwis.reading.text.compression import split_compression
from mwis.reading.text.source import Source

IN_PYTHON = "in Python, give mwis.solve what {} returns"
AS_CSV, UNPACK, AS_PAIRS = "save the table as CSV", "unpack it first", "list its edges as pairs"
CNF = (
    "a CNF formula, not a graph; list each clause's literals, and each pair of opposite ones, "
    "for --format groups"
)
# By the first bytes, in lower case.
STARTS = {
    (b"7z\xbc\xaf", b"rar!\x1a"): f"an archive; {UNPACK}",
    (b"\x93numpy",): f"a NumPy array; {IN_PYTHON.format('numpy.load')}",
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): (
        f"a Python pickle; {IN_PYTHON.format('pickle.load')}"
    ),
    (b"arrow1\0", b"fea1\0"): f"a Feather table; {IN_PYTHON.format('pandas.read_feather')}",
    (b"\x89hdf", b"matlab 5", b"matlab 7"): "HDF5 or MATLAB data; save it as Matrix Market",
    (b"sqlite format 3\0",): f"an SQLite database; {AS_CSV}",
    (b"rdx2\n", b"rdx3\n", b"x\n\0\0\0"): "R data; save the table with write.csv",
    (b"<stata_dta>",): f"a Stata table; {AS_CSV}",
    (b"%pdf-",): f"a PDF document; {AS_CSV}",
    (b"\x89png", b"\xff\xd8\xff"): f"a picture; {AS_PAIRS}",
    (b"<!doctype html", b"<html"): "a web page, not a graph; did a download fail?",
    (b"<table",): f"an HTML table; {IN_PYTHON.format('pandas.read_html')}",
    (b"\\begin", b"\\documentclass"): f"LaTeX; {AS_CSV}",
    (b"version https://git-lfs",): "a Git LFS pointer; fetch the file with git lfs pull",
    (b"nodedef>",): "GDF; export GraphML from Gephi",
    (b"*node data",): "VNA; export GraphML from Gephi",
    (b"(tlp ",): "Tulip; export GML from Tulip",
    (b"---\n", b"---\r\n", b"%yaml"): "YAML; save it as JSON",
    ("╙── ".encode(), "╟── ".encode(), b"+-- "): f"a drawing in text; {AS_PAIRS}",
}
# By a pattern, which is compiled only for a file that holds the clue before it.
PATTERNS = (
    (b"ustar", rb"(?s).{257}ustar", f"a tar archive; {UNPACK}"),
    (b"<svg", rb"\s*<", f"a picture; {AS_PAIRS}"),
    (b"<gexf", rb"\s*<", f"GEXF; {IN_PYTHON.format('networkx.read_gexf')}"),
    (b"<?xml", rb"(?s)\s*<\?xml(?!.*graphml).*?<\w", "XML, but not GraphML; save it as GraphML"),
    (
        b"graph",
        rb'(?s)(\s|(//|#)[^\n]*\n|/\*.*?\*/)*+(strict\s+)?(di)?graph\s*("[^"]*"|[\w.]*)\s*\{',
        "Graphviz DOT; convert it with gv2gml",
    ),
    (b"```", rb"\s*```", "a block of Markdown; remove the lines of backticks"),
    (b"//", rb'(\s*//.*\n)++\s*(\[\s*[\[{]|\{\s*")', "JSON below a comment; remove that"),
    (b"cnf", rb"(c.*\n|\s*\n)*+p\s+w?cnf\s", CNF),
    (b"6<<", rb">>(sparse6|digraph6)<<", "sparse6 or digraph6; convert it with nauty's copyg -g"),
    (b":", rb"[:&][?-~]+\s*$", "sparse6; convert it with nauty's copyg -g"),
    (b"leda.graph", rb"(#.*\n|\s*\n)*+leda", f"LEDA; {IN_PYTHON.format('networkx.read_leda')}"),
    (b"dl", rb"\s*dl[\s,]+n\s*=", f"UCINET DL; {IN_PYTHON.format('igraph.Graph.Read_DL')}"),
    (b"dimension", rb"name\s*:.*\n(.*\n)*?\s*dimension\s*:", f"TSPLIB; {AS_PAIRS}"),
    (b"subject to", rb"(\\.*\n|\s*\n)*+m(ax|in)", f"an LP model; {AS_PAIRS}"),
    (b"\nrows", rb"(\*.*\n)*+name\b.*\n(.*\n){0,2}rows\s", f"an MPS model; {AS_PAIRS}"),
)
# By the extension, where the content could pass for rows.
SUFFIXES = {
    ".tgf": "TGF; export GraphML from yEd",
    ".yaml": "YAML; save it as JSON",
    ".yml": "YAML; save it as JSON",
    ".hgr": "a hypergraph; --format groups --header takes each hyperedge for a group",
    ".mmd": f"Mermaid; {AS_PAIRS}",
    ".stp": f"SteinLib's STP; {AS_PAIRS}",
    ".wcnf": CNF,
}
LGL = rb"(# \S+\r?\n([^#\s]+( [-+.\deE]+)?\r?\n)*)+"


def refuse_foreign(source: Source) -> None:
    head = source.head.lower()
    found = [cause for starts, cause in STARTS.items() if head.lstrip().startswith(starts)]
    found += [cause for clue, start, cause in PATTERNS if clue in head and re.match(start, head)]
    suffix = split_compression(source.name)[0].suffix.lower()
    found += [SUFFIXES[suffix]] if suffix in SUFFIXES else []
    if found:
        raise source.error(f"this is {found[0]}")
    if head.startswith(b"# ") and is_lgl(source, named_so=suffix == ".lgl"):
        raise source.error(f"this is LGL; {IN_PYTHON.format('igraph.Graph.Read_Lgl')}")


def is_lgl(source: Source, named_so: bool) -> bool:
    """Each vertex stands in what looks like a comment, above its neighbours."""
    lines = source.head[: source.head.rfind(b"\n") + 1]
    if not re.fullmatch(LGL, lines):
        return False
    vertices = set(re.findall(rb"(?m)^# (\S+)", lines))
    listed = bool(vertices.intersection(re.findall(rb"(?m)^[^#\s]+", lines)))
    return named_so or (len(vertices) > 1 and (listed or all(map(bytes.isdigit, vertices))))
