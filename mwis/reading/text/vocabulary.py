"""Numbering texts as they first appear. It waits less for memory than the libraries' tables."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mwis.arrays import Bytes, Int32Array, Int64Array, UInt8Array, UInt64Array, Word
from mwis.jit import Struct, entry, kernel, prefetch
from mwis.reading.text.packed import Packed
from mwis.system.memory import require_bytes

GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)
# A slot has the place of a record, and above it some bits of the record's hash.
PLACE_BITS = 40
PLACE_MASK = (1 << PLACE_BITS) - 1
TAG_MASK = (1 << 23) - 1
FREE = 0
LOOKAHEAD = 16
MOST_FIRST_SLOTS = 1 << 22
BATCH = 1 << 14
# A word becomes a Python string, with a place in some lists and dictionaries.
BYTES_PER_WORD = 250
BYTES_PER_LETTER = 4


class Texts(NamedTuple):
    """Text i is letters[offsets[i] : offsets[i + 1]], as in Arrow."""

    letters: Bytes
    offsets: Int64Array


def texts_of(strings: Sequence[str]) -> Texts:
    encoded = [text.encode(errors="replace") for text in strings]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    return Texts(np.frombuffer(b"".join(encoded), np.uint8), offsets)


class Lexicon(Struct):
    """A record is a word of length and id, then the text in words of eight letters."""

    count: int = 0
    end: int = 1  # of the records; no record stands at FREE
    slots: Int64Array
    records: UInt64Array
    hashes: UInt64Array  # of the current batch


class Vocabulary:
    def __init__(self, what: str, expected: int = 0) -> None:
        """`expected` is about how many texts will come, repeats included."""
        self._what = what
        self._lexicon = Lexicon(
            slots=np.zeros(min(2 << expected.bit_length(), MOST_FIRST_SLOTS), np.int64),
            records=np.zeros(1, np.uint64),
            hashes=np.empty(BATCH, np.uint64),
        )

    def ids_of(self, texts: Texts) -> Int32Array:
        ids = np.empty(len(texts.offsets) - 1, np.int32)
        for start in range(0, len(ids), BATCH):
            offsets = texts.offsets[start : start + BATCH + 1]
            self._make_room(len(offsets), int(offsets[-1] - offsets[0]))
            number_texts(self._lexicon, texts.letters, offsets, ids[start : start + BATCH])
        return ids

    def _make_room(self, count: int, letters: int) -> None:
        lexicon = self._lexicon
        count, end = lexicon.count + count, lexicon.end + 2 * count + letters // 8
        if end > len(lexicon.records):
            require_bytes(count * BYTES_PER_WORD + 8 * end * BYTES_PER_LETTER, self._what)
            records = np.empty(2 * end, np.uint64)
            records[: lexicon.end] = lexicon.records[: lexicon.end]
            lexicon.records = records
        # A sparse table spares the mispredicted steps to a further slot.
        if 3 * count > len(lexicon.slots):
            lexicon.slots = np.zeros(4 << count.bit_length(), np.int64)
            refill_slots(lexicon)

    def words(self) -> tuple[Packed, Int32Array]:
        """The texts in order, and each id's place among them. A zero byte becomes a blank."""
        lexicon = self._lexicon
        places = np.empty(lexicon.count, np.int64)
        order = self._order(places, list_records(lexicon, places))
        letters, starts = np.empty(8 * lexicon.end, np.uint8), np.zeros(len(order) + 1, np.int64)
        zeros = join_texts(lexicon, places.take(order), letters, starts)
        ranks = np.empty(lexicon.count, np.int32)
        ranks[order] = np.arange(lexicon.count, dtype=np.int32)
        return Packed(letters[: starts[-1]].tobytes(), starts, ascending=not zeros), ranks

    def _order(self, places: Int64Array, depth: int) -> Int64Array:
        """Sort by eight letters from `depth` on, and then the ties by the next eight."""
        keys = np.empty(len(places), np.uint64)
        find_sort_keys(self._lexicon, places, depth, keys)
        order = keys.argsort()
        keys, tied, runs = keys.take(order), np.arange(len(order)), np.zeros(len(order), np.int32)
        while (same := (keys[1:] == keys[:-1]) & (runs[1:] == runs[:-1]) & (keys[1:] != 0)).any():
            follows = np.append(False, same)
            stays = follows | np.append(same, False)
            tied, runs, depth = tied[stays], np.cumsum(~follows[stays], dtype=np.int32), depth + 8
            keys = np.empty(len(tied), np.uint64)
            find_sort_keys(self._lexicon, places.take(order[tied]), depth, keys)
            within = keys.argsort()
            within = within[runs[within].argsort(kind="stable")]
            order[tied], keys = order[tied][within], keys[within]
        return order


@kernel
def word_at(letters: Bytes, at: int, end: int) -> Word:
    """Up to eight letters before `end`, the first in the lowest byte."""
    word = np.uint64(0)
    if at + 8 > len(letters):
        for i in range(end - at):
            word |= np.uint64(letters[at + i]) << np.uint64(8 * i)
        return word
    for i in range(8):
        word |= np.uint64(letters[np.uint64(at) + np.uint64(i)]) << np.uint64(8 * i)
    unused = np.uint64(8 * max(at + 8 - end, 0))
    return word << unused >> unused


@kernel
def mixed(state: Word, word: Word) -> Word:
    state = (state ^ word) * GOLDEN_RATIO
    return (state ^ state >> np.uint64(29)) * GOLDEN_RATIO


@kernel
def home_of(lexicon: Lexicon, code: Word) -> int:
    return int(np.int64((code >> np.uint64(32)) * np.uint64(len(lexicon.slots)) >> np.uint64(32)))


@kernel
def tag_of(code: Word) -> int:
    return int(np.int64(code >> np.uint64(9)) & TAG_MASK)


@kernel
def slot_with(lexicon: Lexicon, tag: int, slot: int) -> int:
    """The first from here on that has the tag or is free."""
    slots = lexicon.slots
    while (slots[slot] >> PLACE_BITS != tag) & (slots[slot] != FREE):
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@kernel
def length_of(lexicon: Lexicon, place: int) -> int:
    return int(np.int64(lexicon.records[place] >> np.uint64(32)))


@kernel
def letter_of(lexicon: Lexicon, place: int, index: int) -> Word:
    return lexicon.records[place + 1 + (index >> 3)] >> np.uint64(8 * (index & 7)) & np.uint64(255)


@kernel
def holds(lexicon: Lexicon, place: int, letters: Bytes, start: int, end: int) -> bool:
    if length_of(lexicon, place) != end - start:
        return False
    while start < end:
        place += 1
        if lexicon.records[place] != word_at(letters, start, end):
            return False
        start += 8
    return True


@entry
def number_texts(lexicon: Lexicon, letters: Bytes, offsets: Int64Array, ids: Int32Array) -> None:
    slots, records, hashes = lexicon.slots, lexicon.records, lexicon.hashes
    for i in range(len(ids)):
        code, start, end = np.uint64(0), offsets[i], offsets[i + 1]
        while start < end:
            code = mixed(code, word_at(letters, start, end))
            start += 8
        hashes[i] = code
    for i in range(len(ids)):
        if i + 2 * LOOKAHEAD < len(ids):
            prefetch(slots, home_of(lexicon, hashes[i + 2 * LOOKAHEAD]))
            code = hashes[i + LOOKAHEAD]
            ahead = slots[slot_with(lexicon, tag_of(code), home_of(lexicon, code))] & PLACE_MASK
            prefetch(records, ahead)
            prefetch(records, ahead + 2)
        start, end = offsets[i], offsets[i + 1]
        tag = tag_of(hashes[i])
        slot = slot_with(lexicon, tag, home_of(lexicon, hashes[i]))
        while slots[slot] != FREE and not holds(
            lexicon, slots[slot] & PLACE_MASK, letters, start, end
        ):
            slot = slot_with(lexicon, tag, (slot + 1) & (len(slots) - 1))
        if slots[slot] == FREE:
            slots[slot] = tag << PLACE_BITS | lexicon.end
            records[lexicon.end] = (end - start) << 32 | lexicon.count
            lexicon.count += 1
            lexicon.end += 1
            while start < end:
                records[lexicon.end] = word_at(letters, start, end)
                lexicon.end += 1
                start += 8
        ids[i] = records[slots[slot] & PLACE_MASK] & np.uint64(0xFFFFFFFF)


@entry
def refill_slots(lexicon: Lexicon) -> None:
    slots, place = lexicon.slots, 1
    while place < lexicon.end:
        code, words = np.uint64(0), (length_of(lexicon, place) + 7) >> 3
        for i in range(words):
            code = mixed(code, lexicon.records[place + 1 + i])
        slot = home_of(lexicon, code)
        while slots[slot] != FREE:
            slot = (slot + 1) & (len(slots) - 1)
        slots[slot] = tag_of(code) << PLACE_BITS | place
        place += 1 + words


@entry
def list_records(lexicon: Lexicon, places: Int64Array) -> int:
    """Store each record's place; return how many first letters all texts share."""
    place, shared = 1, PLACE_MASK
    for word in range(len(places)):
        places[word], length, same = place, length_of(lexicon, place), 0
        while same < min(shared, length) and (
            letter_of(lexicon, place, same) == letter_of(lexicon, 1, same)
        ):
            same += 1
        place, shared = place + 1 + ((length + 7) >> 3), same
    return shared


@entry
def find_sort_keys(lexicon: Lexicon, places: Int64Array, depth: int, keys: UInt64Array) -> None:
    for word in range(len(places)):
        key, length = np.uint64(0), length_of(lexicon, places[word])
        for index in range(depth, min(depth + 8, length)):
            key |= letter_of(lexicon, places[word], index) << np.uint64(8 * (depth + 7 - index))
        keys[word] = key


@entry
def join_texts(
    lexicon: Lexicon, places: Int64Array, letters: UInt8Array, starts: Int64Array
) -> int:
    """Return the number of zero bytes within the texts."""
    end = zeros = 0
    for i in range(len(places)):
        prefetch(lexicon.records, places[min(i + LOOKAHEAD, len(places) - 1)])
        length = length_of(lexicon, places[i])
        for index in range(length):
            letter = letter_of(lexicon, places[i], index)
            letters[end + index] = letter if letter else np.uint64(32)
            zeros += letter == 0
        letters[end + length] = 0
        end += length + 1
        starts[i + 1] = end
    return zeros
