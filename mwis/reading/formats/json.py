"""JSON: weights and cliques. Rank 0 reads it."""

import json

from mwis.errors import InputError
from mwis.reading.contents import Contents, Request
from mwis.reading.objects.graphs import read_object
from mwis.reading.objects.sharing import from_groups
from mwis.reading.text.source import on_root

BYTES_PER_BYTE = 24


def read(request: Request) -> Contents:
    source = request.source

    def parse() -> object:
        try:
            document = json.loads(source.text_of(source.read(BYTES_PER_BYTE)))
            return from_groups(document["cliques"], weights=document["nodes"])
        except (InputError, ValueError, KeyError, TypeError) as error:
            raise source.error(f"not JSON with nodes and cliques: {error}") from None

    groups = on_root(request.comm, source.name, parse)
    return read_object(groups, None, request.comm, request.options)[0]
