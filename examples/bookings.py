"""Accept the booking requests that earn the most.

    python examples/bookings.py examples/bookings.csv

A request takes a room for some hours, and an event that names several rooms needs only one. So the
resources are the hours of each room, and the events; no two accepted requests may share one.
"""

import argparse
import csv
from pathlib import Path

import mwis


def resources_of(request: dict[str, str]) -> list[str]:
    hours = range(int(request["from"]), int(request["to"]))
    return [request["event"], *(f"{request['room']} at {hour}:00" for hour in hours)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", nargs="?", type=Path, default=Path(__file__).with_suffix(".csv"))
    parser.add_argument("--promised", nargs="*", metavar="REQUEST", help="accepted in any case")
    arguments = parser.parse_args()
    with arguments.table.open(newline="", encoding="utf-8-sig") as file:
        requests = {row["request"]: row for row in csv.DictReader(file)}

    uses = {name: resources_of(request) for name, request in requests.items()}
    prices = {name: request["price"] for name, request in requests.items()}
    try:
        result = mwis.solve(mwis.from_sets(uses, weights=prices), include=arguments.promised)
    except mwis.InputError as error:
        parser.error(str(error))

    for name in result.vertices:
        print("{request}  {room:<7} {from:>2}-{to:<2} {price:>6}  {event}".format(**requests[name]))
    proof = "the most possible" if result.optimal else f"of at most {result.upper_bound:,}"
    print(f"{result.size} of {len(requests)} requests earn {result.weight:,}, {proof}")


if __name__ == "__main__":
    main()
