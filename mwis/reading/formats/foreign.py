"""Well-known formats that are not read. Each is refused by its name, with a way to convert it."""

import re

from mwis.reading.text.compression import split_compression
from mwis.reading.text.source import Source

IN_PYTHON = "in Python, give mwis.solve what {} returns"
AS_CSV = "save the table as CSV"
# The first bytes, the format's name and the advice.
SIGNATURES = (
    (rb"(?s).{257}ustar", "a tar archive", "unpack it, and name the graph in it"),
    (rb"7z\xbc\xaf|Rar!\x1a", "an archive", "unpack it, and name the graph in it"),
    (rb"\x93NUMPY", "a NumPy array", IN_PYTHON.format("numpy.load")),
    (rb"\x80[\x02-\x05]", "a Python pickle", IN_PYTHON.format("pickle.load")),
    (rb"ARROW1\0|FEA1", "a Feather table", IN_PYTHON.format("pandas.read_feather")),
    (rb"\x89HDF|MATLAB \d", "an HDF5 or MATLAB file", "save the matrix as Matrix Market"),
    (rb"SQLite format 3\0", "an SQLite database", AS_CSV),
    (rb"RD[XA][23]\n|X\n\0\0\0[\x02\x03]", "R data", "save the table with write.csv"),
    (rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\0", "a Stata table", AS_CSV),
    (rb"%PDF-", "a PDF document", AS_CSV),
    (rb"\x89PNG|\xff\xd8\xff|(?s:\s*<[?!s].*<svg\b)|<svg\b", "a picture", "save the graph's edges"),
    (rb"(?i)\s*<(!DOCTYPE html|html)", "a web page, not a graph", "did a download fail?"),
    (rb"(?i)\s*<table\b", "an HTML table", IN_PYTHON.format("pandas.read_html")),
    (rb"\s*\\(begin|documentclass)\b", "LaTeX", AS_CSV),
    (rb"version https://git-lfs", "a Git LFS pointer", "fetch the file with git lfs pull"),
    (rb"(?s)\s*<.*?<gexf\b|\s*<gexf\b", "GEXF", IN_PYTHON.format("networkx.read_gexf")),
    (rb"(?s)\s*<\?xml(?!.*<(\w+:)?graphml\b).*?<\w", "XML, but not GraphML", "save it as GraphML"),
    (
        rb'(?is)(\s|//[^\n]*\n|#[^\n]*\n|/\*.*?\*/)*+(strict\s+)?(di)?graph\s*("[^"]*"|[\w.]*)\s*\{',
        "Graphviz DOT",
        "convert it with gv2gml",
    ),
    (
        rb"(c.*\n|\s*\n)*+p\s+w?cnf\s",
        "a CNF formula, not a graph",
        "list each clause's literals, and each pair of opposite ones, for --format groups",
    ),
    (
        rb">>(sparse6|digraph6)<<|[:&][?-~]+\s*$",
        "sparse6 or digraph6",
        "convert it with nauty's copyg -g",
    ),
    (rb"(#.*\n|\s*\n)*+LEDA\.GRAPH", "LEDA", IN_PYTHON.format("networkx.read_leda")),
    (rb"(?i)\s*dl[\s,]+n\s*=", "UCINET DL", IN_PYTHON.format("igraph.Graph.Read_DL")),
    (rb"(?i)nodedef>", "GDF", "export GraphML from Gephi"),
    (rb"\s*\(tlp ", "Tulip", "export GML from Tulip"),
    (rb"(?i)\*node data", "VNA", "export GraphML from Gephi"),
    (
        rb"(\xe2\x95[\x99\x9f]|\+)(\xe2\x94\x80|-){2} ",
        "a drawing in text",
        "save the graph's edges",
    ),
    (rb"(---\s*\n|%YAML)", "YAML", "save it as JSON"),
    (rb"NAME\s*:.*\n(.*\n)*?\s*DIMENSION\s*:", "TSPLIB", "list its edges as pairs"),
    (
        rb"(?i)(\\.*\n|\s*\n)*+(max|min)imi[sz]e\s*\n|(\*.*\n)*+NAME\b.*\n(.*\n){0,2}ROWS",
        "an LP or MPS model",
        "list each constraint's variables for --format groups",
    ),
)
LGL = re.compile(rb"(# \S+\r?\n([^#\s]+( [-+.\deE]+)?\r?\n)*)+")


def refuse_foreign(source: Source) -> None:
    head = source.head
    # Most graphs start so, and are spared the compiling of all these patterns.
    if re.match(rb"(%[^PY].*\n)*\d+[ \t,]", head) and head[257:262] != b"ustar":
        return
    for signature, name, advice in SIGNATURES:
        if re.match(signature, head):
            raise source.error(f"this is {name}; {advice}")
    if is_lgl(source):
        raise source.error(f"this is LGL; {IN_PYTHON.format('igraph.Graph.Read_Lgl')}")


def is_lgl(source: Source) -> bool:
    """Each vertex stands in what looks like a comment, above its neighbours."""
    lines = source.head[: source.head.rfind(b"\n") + 1]
    if not LGL.fullmatch(lines):
        return False
    vertices, neighbours = (
        set(re.findall(x, lines)) for x in (rb"(?m)^# (\S+)", rb"(?m)^([^#\s]+)")
    )
    named_so = split_compression(source.name)[0].suffix.lower() == ".lgl"
    return named_so or (
        len(vertices) > 1 and (bool(vertices & neighbours) or all(map(bytes.isdigit, vertices)))
    )
