"""From prices to a set, by belief propagation with reinforcement.

The relaxation has one price for a resource. Here each user pays its own: what the other users would
lose without it. That accounts for items being whole, which the relaxation ignores. An item's odds
of being chosen are exp((weight - payments) / temperature). They are fed back into the weight ever
more strongly, until every item is in or out (Braunstein and Zecchina's reinforcement).

Payments are held as factors on the relaxation's prices, which keeps them within floating point.
Hopeless items leave the lists, so that later sweeps are short.
"""

import math

import numpy as np

from mwis.arrays import FloatArray, Int8Array, Int32Array, Int64Array
from mwis.graph.sets import Sets
from mwis.jit import Struct, entry, kernel, span

LARGEST_EXPONENT = 100.0
LARGEST_ODDS = math.exp(2 * LARGEST_EXPONENT)
SWEEPS = 3  # between reinforcements, which cost as much as one
# An item is hopeless below this share of an even chance in its least contested resource. Beliefs
# swing before they settle, so it must be that often in a row.
HOPELESS, STRIKES = 0.01, 3


class Beliefs(Struct):
    """The lists are of the resources that are still contested, and the items still in play."""

    starts: Int64Array
    users: Int32Array
    payments: FloatArray  # beside `users`
    vacancies: FloatArray  # for each list: the odds of leaving the resource unused
    contested: int
    items: Int32Array
    playing: int
    odds: FloatArray
    feedback: FloatArray  # what reinforcement has added to the logarithm of the odds
    hopeless: FloatArray  # odds below these are a strike
    strikes: Int8Array
    merits: FloatArray  # the sum of an item's chances so far
    bids: FloatArray
    fallen: int = 0  # items that have left play since the lists were last cleared
    work: int = 0


@kernel
def settle_resource(beliefs: Beliefs, r: int) -> None:
    start = beliefs.starts[r]
    size = beliefs.starts[r + 1] - start
    users, payments = span(beliefs.users, start, size), span(beliefs.payments, start, size)
    odds, bids = beliefs.odds, span(beliefs.bids, 0, size)
    # The highest bid is kept apart: taking it off a sum would leave only rounding errors.
    highest, rest = 0.0, 0.0
    for i in range(size):
        bid = odds[np.uint32(users[i])] * payments[i]
        bids[i] = bid
        rest += min(bid, highest)
        highest = max(bid, highest)
    rest += beliefs.vacancies[r]
    for i in range(size):
        payment = min(rest + (highest - bids[i]), LARGEST_ODDS)
        payments[i] = payment
        bids[i] = min(bids[i] / payment, LARGEST_ODDS)
    for i in range(size):
        odds[np.uint32(users[i])] = bids[i]


@kernel
def clear_lists(beliefs: Beliefs) -> None:
    starts, users, payments = beliefs.starts, beliefs.users, beliefs.payments
    kept, end, start = 0, 0, 0
    for r in range(beliefs.contested):
        stop = starts[r + 1]
        if stop - start > 1:  # a single user's payment is final
            for i in range(start, stop):
                v = users[np.uint64(i)]
                users[np.uint64(end)], payments[np.uint64(end)] = v, payments[np.uint64(i)]
                end += beliefs.strikes[np.uint32(v)] < STRIKES
            beliefs.vacancies[kept] = beliefs.vacancies[r]
            kept += 1
            starts[kept] = end
        start = stop
    beliefs.contested, beliefs.fallen = kept, 0
    beliefs.work += start


@entry
def propagate(beliefs: Beliefs, reinforcement: float) -> None:
    """Sweep, then feed this share of the logarithm of each item's odds back."""
    for _ in range(SWEEPS):
        for r in range(beliefs.contested):
            settle_resource(beliefs, r)
        beliefs.work += beliefs.starts[beliefs.contested] + 4 * beliefs.contested
    odds, feedback, strikes = beliefs.odds, beliefs.feedback, beliefs.strikes
    kept = 0
    for v in span(beliefs.items, 0, beliefs.playing):
        strikes[v] = strikes[v] + 1 if odds[v] < beliefs.hopeless[v] else 0
        if strikes[v] == STRIKES:
            odds[v] = 0.0
            continue
        beliefs.items[kept] = v
        kept += 1
        beliefs.merits[v] += odds[v] / (1 + odds[v])
        logarithm = min(max(math.log(odds[v] + 1e-300), -LARGEST_EXPONENT), LARGEST_EXPONENT)
        odds[v] *= math.exp(reinforcement * logarithm - feedback[v])
        feedback[v] = reinforcement * logarithm
    beliefs.work += 8 * beliefs.playing
    beliefs.fallen += beliefs.playing - kept
    beliefs.playing = kept
    if 16 * beliefs.fallen > kept:
        clear_lists(beliefs)


def start_beliefs(sets: Sets, prices: FloatArray, excess: FloatArray) -> Beliefs:
    """Prices and excess are in temperatures. Every item must use a resource."""
    starts, users = sets.users
    sizes = np.diff(starts)
    fewest_rivals = np.minimum.reduceat(sizes.astype(np.int32)[sets.resources], sets.offsets[:-1])
    return Beliefs(
        starts=starts.copy(),
        users=users.copy(),
        payments=np.ones(len(users)),
        vacancies=np.exp(-np.minimum(prices, LARGEST_EXPONENT)),
        contested=len(sizes),
        items=np.arange(sets.n, dtype=np.int32),
        playing=sets.n,
        odds=np.exp(np.clip(excess, -LARGEST_EXPONENT, LARGEST_EXPONENT)),
        feedback=np.zeros(sets.n),
        hopeless=HOPELESS / fewest_rivals,
        strikes=np.zeros(sets.n, np.int8),
        merits=np.zeros(sets.n),
        bids=np.empty(sizes.max()),
    )


def likeliest_first(beliefs: Beliefs) -> Int64Array:
    """The items that are still in play."""
    items = beliefs.items[: beliefs.playing].astype(np.int64)
    return items[np.argsort(-beliefs.odds[items])]
