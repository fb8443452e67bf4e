"""Weights for the path ivy - rue - tea, from tables as people keep them."""

import pandas as pd
import pytest

from tests.reading.support import loaded, refusal

PATH = "from,to\nivy,rue\nrue,tea\n"


def weights_of(file, text, **options):
    graph = loaded(file(PATH), (1, 2), weights=file(text, "weights"), **options)
    assert graph.labels == ["ivy", "rue", "tea"]
    return [round(weight * graph.total / sum(graph.weights), 9) for weight in graph.weights]


@pytest.mark.parametrize(
    "text",
    [
        "name,age,weight\nivy,50,1\nrue,20,5\ntea,40,2\n",
        "stars,name\n1,ivy\n5,rue\n2,tea\n",
        "Gewicht;Name\n1;ivy\n5;rue\n2;tea\n",
        "name,town,score\nivy,Ulm,1\nrue,Ulm,5\ntea,Hof,2\n",
        ",name,profit\n0,ivy,1\n1,rue,5\n2,tea,2\n",
        "id,name,weight\n7,ivy,1\n8,rue,5\n9,tea,2\n",
        ",0\nivy,1\nrue,5\ntea,2\n",
        '"x"\n"ivy" 1\n"rue" 5\n"tea" 2\n',
        "#FID IID PRIORITY\nf ivy 1\nf rue 5\ng tea 2\n",
        "Prices\n\nitem;price\nivy;1 €\nrue;5 €\ntea;2 €\nSumme;8 €\n",
        "name,weight\nivy,1\nrue,5\ntea,2\n,8\n",
        "name,weight\nTOTAL,8\nivy,1\nrue,5\ntea,2\n",
        '{"ivy": 1, "rue": 5, "tea": 2}',
        '[{"id": "ivy", "weight": 1}, {"id": "rue", "weight": 5}, {"id": "tea", "weight": 2}]',
        "name,0\nivy,1\nrue,5\ntea,2\nTotal weight,8\n",
        "ivy,rue,tea\n1,5,2\n",
    ],
)
def test_the_column_of_weights_is_found(file, text):
    assert weights_of(file, text) == [1, 5, 2]


def test_several_columns_of_numbers_need_a_name(file):
    text = "name,age,income\nivy,50,1\nrue,20,5\ntea,40,2\n"
    message = refusal(file(PATH), weights=file(text, "weights"))
    assert "--weight-attribute age" in message and "--weight-attribute income" in message
    assert weights_of(file, text, weight_attribute="Income") == [1, 5, 2]
    assert weights_of(file, text, weight_attribute="2") == [50, 20, 40]
    graph = loaded(file(PATH), weights=file(text, "weights"), weight_attribute="age")
    assert graph.read_as == "table of 2 rows, columns from and to; weights from column age"


@pytest.mark.parametrize(
    ("cells", "weights"),
    [
        (["£1,200", "£30", "£4.50"], [1200, 30, 4.5]),
        (["1.200,50 €", "30 €", "4,5 €"], [1200.5, 30, 4.5]),
        (["1 200,5", "30", "4"], [1200.5, 30, 4]),
        (["CHF 1'200.50", "CHF 30", "CHF 4"], [1200.5, 30, 4]),
        (["12%", "7.5 %", "100%"], [0.12, 0.075, 1]),
        (["1,200,000", "3,000", "4"], [1_200_000, 3000, 4]),
        (["$5", "($2)", "-$1"], [5, -2, -1]),
    ],
)
def test_amounts(file, cells, weights):
    rows = "".join(
        f'{name},"{cell}"\n' for name, cell in zip(("ivy", "rue", "tea"), cells, strict=True)
    )
    assert weights_of(file, "name,value\n" + rows) == weights


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('ivy,"1,200"\nrue,30\ntea,4\n', "line 1: the weight '1,200' is ambiguous"),
        ("ivy;1.500\nrue;30\ntea;4\n", "line 1: the weight '1.500' is ambiguous"),
        ("ivy,$5\nrue,€3\ntea,$1\n", "line 2: the weight '€3' is not in $"),
        ("ivy,5%\nrue,3\ntea,1%\n", "line 2"),
        ("name,score\nivy,tbd\nrue,3\ntea,1\n", "line 2: the weight 'tbd'"),
        ("name,score\nivy,\nrue,3\ntea,1\n", "line 2: vertex ivy has no weight"),
        ("name,score\nivy,1\nrue,NaN\ntea,1\n", "line 3: vertex rue has a weight that is NaN"),
        ("name,age,town\nivy,50,Ulm\nrue,20,Ulm\ntea,40,Hof\n", "--weight-attribute age"),
        ("ivy,1\nrue,3\ntea,2\nAverage,2\n", "'Average' is no vertex"),
        ("ivy,?\nrue,3\ntea,1\n", "line 1"),
        ("ivy,1\nRue,3\ntea,1\n", "vertex rue has no weight; the nearest is 'Rue'"),
        ("ivy,1\nrue,3\ntea,1\nTotal,9\n", "Total"),
    ],
)
def test_doubtful_weights_are_refused(file, text, cause):
    assert cause in refusal(file(PATH), weights=file(text, "weights"))


def test_workbooks_and_parquet_hold_weights_too(file, tmp_path):
    weights = pd.DataFrame({"name": ["ivy", "rue", "tea"], "weight": [1, 5.5, 2]})
    with pd.ExcelWriter(book := tmp_path / "both.xlsx") as writer:
        weights.to_excel(writer, sheet_name="Nodes", index=False)
        pd.read_csv(file(PATH)).to_excel(writer, sheet_name="Edges", index=False)
    weights.set_index("name").to_parquet(tmp_path / "weights.parquet")
    for source in (book, tmp_path / "weights.parquet"):
        graph = loaded(book, (1, 2), weights=str(source))
        assert (len(graph.edges), graph.weights) == (2, [10, 55, 20])
        assert "read the sheet 'Edges', and ignored: Nodes" in graph.warnings
