"""Tables as people have them. Most hold the same graph: a triangle with a tail of two edges."""

import gzip

import pytest

from mwis.reading.tables import delimited
from tests.reading.support import loaded, refusal

PAIRS = [("ivy", "rue"), ("ivy", "tea"), ("rue", "tea"), ("tea", "yam"), ("yam", "kale")]
NUMBERS = {"ivy": 11, "rue": 12, "tea": 13, "yam": 14, "kale": 15}
NAMED = {frozenset(pair) for pair in PAIRS}
NUMBERED = {frozenset(map(NUMBERS.get, pair)) for pair in PAIRS}


def table(header, row):
    """In `row`, a and b are the names, u and v their numbers, i and k count from 0 and 1."""
    rows = (
        row.format(a=a, b=b, u=NUMBERS[a], v=NUMBERS[b], i=i, k=i + 1)
        for i, (a, b) in enumerate(PAIRS)
    )
    return "\n".join([header, *rows, ""]).lstrip("\n")


def edges_of(graph):
    return set(map(frozenset, graph.edges))


@pytest.mark.parametrize(
    "header",
    [
        *("Source,Cible", "Origen,Destino", "Origem,Destino", "Van,Naar", "Da,A", "De,Vers"),
        *("Von,Nach", "Från,Till", "Źródło,Cel", "Origine,Destinazione", "Knoten 1,Knoten 2"),
        *("Sommet1,Sommet2", "Départ,Arrivée", "Sorgente,Destinazione", "Startknoten,Endknoten"),
        *("protein1,protein2", "Drug A,Drug B", "exam_1,exam_2", "SNP_A,SNP_B", "geneA,geneB"),
        *("x1,x2", "V1,V2", "Var1,Var2", "name_x,name_y", "source_id,target_id", "u,v", "i,j"),
        *("left,right", "first course,second course", "item.x,item.y", "Node I,Node II"),
        *("course,conflicts_with", "talk,other talk", "user,friend", "node,neighbor"),
        *("InteractorA,InteractorB", "#node1,node2", "# source,target", ":START_ID,:END_ID"),
    ],
)
def test_the_usual_headers(file, header):
    graph = loaded(file(table(header, "{a},{b}")), (1,))
    assert (edges_of(graph), graph.warnings) == (NAMED, "")


@pytest.mark.parametrize(
    ("header", "row", "read_as"),
    [
        ("id,from,to", "{k},{a},{b}", "columns from and to (ignored: column id)"),
        ("pair,first,second,note", "P-{k},{a},{b},seen", "columns first and second"),
        ("case,plaintiff,defendant", "c{k},{a},{b}", "columns plaintiff and defendant"),
        ("from,to,note", "{a},{b},", "(ignored: column note)"),
        ("nr;wer;wen", "{k};{a};{b}", "columns wer and wen"),
        ("date,buyer,seller,amount", "2020-03-0{k},{a},{b},{k}.5", "columns buyer and seller"),
        ("Unnamed: 0,p,q", "{i},{a},{b}", "columns p and q"),
        ('"","V1","V2"', '"{k}","{a}","{b}"', "columns V1 and V2"),
        ("caller callee", "{k} {a} {b}", "columns caller and callee"),
        (",0,1", "{i},{a},{b}", "columns 0 and 1"),
        ("0,1", "{a},{b}", "columns 0 and 1"),
        ("", "{i},{a},{b}", "columns 2 and 3"),
        ("", "{a} pp {b}", "columns 1 and 3"),
        ("", "0.{k}\t{a}\t{b}", "columns 2 and 3"),
        ("", "{a} {b} {{'weight': {k}}}", "columns 1 and 2"),
        ("", "{a} -- {b}", "columns 1 and 3"),
        ("", "{a} -> {b}", "columns 1 and 3"),
        ("Source,Target,Type,Id,Label,Weight", "{a},{b},Undirected,{i},,1", "Source and Target"),
        ("FID1 ID1 FID2 ID2 N_SNP Kinship", "f{u} {a} f{v} {b} 900 0.2", "columns ID1 and ID2"),
        ("  FID1 IID1  FID2 IID2 RT EZ PI_HAT", "   0 {a}    0 {b} UN NA 0.5", "IID1 and IID2"),
        ("FID ID1 ID2 N_SNP Z0 Kinship", "fam {a} {b} 900 0.1 0.2", "columns ID1 and ID2"),
        ("#CHROM_A\tPOS_A\tID_A\tCHROM_B\tPOS_B\tID_B\tR2", "2\t{u}\t{a}\t2\t{v}\t{b}\t1", "ID_A"),
        ("INDV1\tINDV2\tN_AaAa\tN1_Aa\tN2_Aa\tPHI", "{a}\t{b}\t4\t{u}\t{v}\t.2", "INDV1 and INDV2"),
        ("| from | to |\n|---|---|", "| {a} | {b} |", "columns from and to"),
        ("5 5", "{a} {b}", "table of 5 rows"),
    ],
)
def test_columns_of_names(file, header, row, read_as):
    graph = loaded(file(table(header, row)), (1, 2))
    assert edges_of(graph) == NAMED
    assert read_as in graph.read_as


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("conflict_id,job_a,job_b", "70{i},{u},{v}"),
        ("id,caller,callee", "{k},{u},{v}"),
        ("row,p,q,weight", "{k},{u},{v},{k}"),
        (",p,q", "{i},{u},{v}"),
        ("weight,source,target", "{k},{u},{v}"),
        ("year,a,b", "199{k},{u},{v}"),
        ("from to", "{k} {u} {v}"),
        ("week,exam,clashing exam", "{k},{u},{v}"),
        ("", "{u} {v} {k} 16000{k}"),
        ("", "e{k},{u},{v}"),
        ("", "2020-03-0{k},{u},{v}"),
        ("", "0.{k},{u},{v}"),
        ("CHR_A BP_A SNP_A CHR_B BP_B SNP_B R2", "1 {u}00 {u} 1 {v}00 {v} 0.9"),
    ],
)
def test_columns_of_numbers(file, header, row):
    assert edges_of(loaded(file(table(header, row)), (1, 2))) == NUMBERED


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        (table("", "{k},{u},{v}"), "--columns 2,3"),
        (table("judge,first,second,third", "{b},{a},{b},{a}x") + "yam,ivyx,rue,tea\n", "--columns"),
        (table("mother,father,child", "{a},{b},{a}{k}") + "ivy1,rue3,yam\n", "--columns"),
        ("ivy,rue,tea\ntea,yam\nyam,kale\n", "--format groups"),
        ("ivy,rue,tea\nrue,tea,yam\nyam,kale,ivy\n", "--format groups"),
        ("ivy rue tea\nrue ivy\ntea ivy yam\nyam tea\n", "--format adjlist"),
        ("1,2,3\n2,1\n3,1,4\n4,3\n", "--format adjlist"),
        ("1 2 3\n2 3\n3 4 5 6\n4 5\n", "adjlist"),
        ("0 1 3\n1 0 2\n2 1 3\n3 0 2\n", "--format adjlist"),
        ("node,neighbours\nivy,rue,tea\nrue,ivy\ntea,ivy,yam\n", "--format adjlist"),
        ("10 mon tue\n7 tue wed\n4 wed\n", "--format sets"),
        ("name,weight\nivy,3\nrue,4\n", "vertices and their weights"),
        ("ivy,3\nrue,4\ntea,3\n", "vertices and their weights"),
        ("id,score\n1,30\n2,40\n", "vertices and their weights"),
        ("x,y\n0.1,0.7\n0.3,0.2\n", "not edges"),
        ("yam\nivy,rue\nrue,yam\n", "--format adjlist"),
        ("job,start,end\nj1,1,4\nj2,3,6\nj3,4,9\n", "spans of time"),
        ("New York Boston\nBoston Salem\nSalem New York\n", "quote names"),
        ("wer,wen\nivy,rue\nrue,tea\ntea,yam\nyam,ivy\n", "--header"),
        (",r1,r2,r3\nivy,1,0,1\nrue,0,1,1\ntea,1,1,0\nyam,0,0,1\n", "--"),
        ("FID1 IID1 FID2 IID2\nf 1 g 1\nf 1 f 2\n", "several families"),
        ("FID ID1 ID2\nf 1 2\ng 1 2\n", "several families"),
        ("from,to,clash\nivy,rue,yes\nrue,tea,no\ntea,yam,yes\n", "--where 'clash=1'"),
        ("(ivy,rue),\n(rue,tea),\n(tea,yam),\n", "brackets"),
        ("1 50\n2 60\n3 70\n\n1 2\n2 3\n", "--weights"),
        ("1 2 2 3 3 4\n", "several edges"),
        (table("", "9{v}{i},{u},{v}"), "--columns 2,3"),
    ],
)
def test_what_fits_several_readings_is_shown_with_their_flags(file, text, flag):
    message = refusal(file(text))
    assert flag in message
    assert text.split()[0].rstrip(",") in message or "METIS" in message


def test_columns_by_name_or_position(file):
    path = file(table("x,Y y,z,weight", "{a},{b},{a},1"))
    for columns in ("x,Y y", "X,y y", "2,3", ("z", 2)):
        assert edges_of(loaded(path, columns=columns)) == NAMED
    assert "the nearest is 'Y y'" in refusal(path, columns="x,Y yy")
    assert "one column twice" in refusal(path, columns="x,1")
    assert "does not apply" in refusal(file("p edge 2 1\ne 1 2\n"), columns="1,2")


@pytest.mark.parametrize(
    ("where", "kept"),
    [("r>0.5", 1), ("abs(r)>=0.5", 3), ("R < 0", 1), ("r=0.5", 1), ("kind=near", 2), ("4>5", 0)],
)
def test_where_keeps_rows_but_all_vertices(file, where, kept):
    text = "a1;a2;kind;r\nivy;rue;near;0,9\nrue;tea;far;-0,7\ntea;yam;Near;0,5\nyam;kale;far;NA\n"
    graph = loaded(file(text), where=where)
    assert (len(graph.labels), len(graph.edges)) == (5, kept)
    assert f"{kept} where {where}" in graph.read_as
    assert ("1 row without a value" in graph.warnings) == ("kind" not in where)


def test_where_takes_truth_values(file):
    path = file("from,to,clash\nivy,rue,yes\nrue,tea,no\ntea,yam,yes\n")
    assert loaded(path, where="clash=1").edges == {("ivy", "rue"), ("tea", "yam")}


@pytest.mark.parametrize("suffix", ["tgf", "yaml", "hgr", "wcnf"])
def test_other_formats_that_could_pass_for_rows_are_told_by_their_extension(file, suffix):
    assert "this is" in refusal(file("1 2\n2 3\n", f"input.{suffix}"))


def test_bad_conditions(file):
    path = file("from,to,r\n1,2,0.5\n2,3,high\n")
    assert "line 3: 'high' in column r" in refusal(path, where="r>0")
    assert "no column 's'" in refusal(path, where="s>0")
    assert "where must be" in refusal(path, where="r")


@pytest.mark.parametrize(
    "text",
    [
        "4 5\n1 2\n1 3\n2 3\n3 4\n1 4\n",
        "4\n1 2\n1 3\n2 3\n3 4\n1 4\n",
        "4\n5\n1 2\n1 3\n2 3\n3 4\n1 4\n",
        "4 4 5\n1 2\n1 3\n2 3\n3 4\n1 4\n",
        "4,5\n1,2,9\n1,3,9\n2,3,8\n3,4,7\n1,4,1\n",
    ],
)
def test_a_line_of_counts(file, text):
    graph = loaded(file(text))
    assert (graph.labels, len(graph.edges)) == ([1, 2, 3, 4], 5)
    assert "below a line of counts" in graph.read_as


def test_counts_give_lone_vertices_and_show_truncation(file):
    assert loaded(file("5 2\n0 1 7\n1 2 7\n")).labels == [0, 1, 2, 3, 4]
    assert "truncated" in refusal(file("9,12\n1,2,7\n2,3,7\n3,4,1\n"))


@pytest.mark.parametrize(
    ("header", "row", "totals", "edges"),
    [
        ("from,to,n", "{a},{b},2", "Total,,10", NAMED),
        ("Nr;Von;Nach", "{k};{a};{b}", "Summe;5;", NAMED),
        ("from,to,n", "{u},{v},2", "Grand Total,,10", NUMBERED),
        ("from,to,n", "{a},{b},2", ",,10", NAMED),
    ],
)
def test_a_row_of_totals(file, header, row, totals, edges):
    graph = loaded(file(table(header, row) + totals))
    assert edges_of(graph) == edges
    assert "line 7: skipped the last row" in graph.warnings


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("from,to\n#ml,#ai\n#ai,data\n", ["#ai", "#ml", "data"]),
        ("# of rooms,area\narea,price\nprice,# of rooms\n", ["# of rooms", "area", "price"]),
        ("from\tto\nC#\tF#\n% share\tC#\nF#\t% share\n", ["% share", "C#", "F#"]),
        ("ivy #x\n#x rue\n", ["#x", "ivy", "rue"]),
        ("# exported, by hand\nivy,rue\n# end\n", ["ivy", "rue"]),
        ("1,2-diol\tH2O\nH2O\t1,3-diol\n", ["1,2-diol", "1,3-diol", "H2O"]),
        ("a;1 b;2\nb;2 c;3\n", ["a;1", "b;2", "c;3"]),
        ("Lee, A;Kim, B\nKim, B;Roy, C\n", ["Kim, B", "Lee, A", "Roy, C"]),
        ("gi|1|x,gi|2|y\ngi|2|y,gi|3|z\n", ["gi|1|x", "gi|2|y", "gi|3|z"]),
        ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", ["(0, 0)", "(0, 1)", "(1, 1)"]),
        ("1:100 1:200\n1:200 2:5\n", ["1:100", "1:200", "2:5"]),
        ('from,to\n"two\nlines",ivy\n', ["ivy", "two\nlines"]),
        ('"from","to"\n"a\r\nb","2"\n"c\rd",2\n', ["2", "a\r\nb", "c\rd"]),
        ("from,to\nTotal,ivy\nivy,rue\nrue,Total\n", ["Total", "ivy", "rue"]),
    ],
)
def test_names_that_look_like_something_else(file, text, labels):
    assert loaded(file(text)).labels == labels


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("", "the file is empty"),
        ("from,to\n", "no vertices"),
        ("from,to\nivy,rue\nRUE,tea\n", "'RUE' and 'rue' differ only in case"),
        ("from,to\nvan Dam,rue\nvan  Dam,tea\n", "differ only in case, blanks"),
        ("from,to\nZo\u00eb,rue\nZoe\u0308,tea\n", "Unicode form"),
        ('from,to\nivy,rue\ntea,"ivy, rue"\n', "'ivy, rue' counts as one name, though it lists"),
        ("from,to\nivy,rue;yam\nrue,ivy\n", "'rue;yam' counts as one name"),
        ("from,to\nivy,NA\n", "took 'NA' for a name"),
        ("from,to\nivy,rue\nfrom,to\nrue,tea\n", "line 3: skipped 1 repeated header"),
        ("0,1\n5,6\n6,7\n", "--header"),
        ("from,to,weight\n1,2,0\n2,3,1\n", "--where 'weight=1'"),
        ("start,end\n1,4\n3,6\n4,9\n", "if they are spans"),
        ("from,to,r\n" + "a,b,.1\na,c,.2\na,d,.9\nb,c,.3\nb,d,.1\nc,d,.7\n", "--where"),
        ("user_id,film_id\n1,2\n2,2\n2,3\n", "--format usage"),
        ("guest,room\ng1,r1\ng2,r1\ng3,r2\ng3,r1\n", "--format usage"),
    ],
)
def test_warnings(file, text, warning):
    assert warning in loaded(file(text)).warnings


@pytest.mark.parametrize(
    "row", ["{a},{b},x", '"{a}";"{b}"', " {a}   {b} ", "{a}\t{b}\r", "{a} {b} {{1: 2}}"]
)
def test_arrow_splits_rows_as_python_does(file, monkeypatch, row):
    rows = [row.format(a=f"n{i % 997}é", b=f"n{i * i % 991}é") for i in range(3000)]
    rows[1500:1500] = ["# a remark", ""]
    path = file(gzip.compress("\n".join(rows).encode()))
    plain = loaded(path, (1,))
    monkeypatch.setattr(delimited, "SMALL_BYTES", 500)
    monkeypatch.setattr(delimited, "CHUNK_BYTES", 4000)
    assert loaded(path, (1,)) == plain
    rows[2800] = row.format(a="", b="n1é").replace(" ", "", 2).replace("{1: 2}", "")
    assert "line 2801" in refusal(file("\n".join(rows)))
