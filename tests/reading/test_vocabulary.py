import random

import pytest

from mwis.reading.text.vocabulary import Vocabulary, texts_of


@pytest.mark.parametrize("seed", range(6))
def test_texts_are_numbered_and_sorted_as_python_would(seed):
    rng = random.Random(seed)
    parts = ["a", "b", "é", "東", "the same eight", "x" * 7, ""]
    prefix, count = rng.choice(["", "item_"]), rng.choice([1, 50, 20_000])
    texts = [prefix + "".join(rng.choices(parts, k=rng.randrange(7))) for _ in range(count)]
    vocabulary = Vocabulary("texts", expected=seed % 2 * count)
    ids = [i for half in (texts[:9], texts[9:]) for i in vocabulary.ids_of(texts_of(half))]
    names, places = vocabulary.words()
    assert list(names) == sorted(set(texts)) and names.ascending
    assert [names[place] for place in places[ids].tolist()] == texts
    assert (names[1:4], names[::-2]) == (list(names)[1:4], list(names)[::-2])
