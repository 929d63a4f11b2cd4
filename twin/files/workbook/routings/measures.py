"""What a header says of a routing's figure: `Setup hrs`, `min/pc`, `Pieces per hour`, `Time (s per lot)`."""

import re
from typing import NamedTuple

from twin.files.tables.numbers import PIECE_WORDS, UNIT_WORDS
from twin.time.clock import TimeUnit


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


LOT_WORDS = word_set("lot batch order job load")
_FIGURE_WORDS = {
    "setup": "setup changeover preparation prep rüstzeit",
    "wait": "wait waiting dry drying cure curing cool cooling rest resting lag liegezeit",
    "move": "move transport transit transportzeit",
    "fixed": "fixed",
    "rate": "rate throughput output",
}
_FIGURES = {word: figure for figure, words in _FIGURE_WORDS.items() for word in words.split()}
_TIME_WORDS = word_set("time times duration run processing process cycle bearbeitungszeit stückzeit")
_FILLERS = word_set("in std standard planned default production operation op machine machining after")
_KNOWN = frozenset({"per", *UNIT_WORDS, *PIECE_WORDS, *LOT_WORDS, *_FIGURES, *_TIME_WORDS})
_SPELLINGS = (
    (r"(?<=[a-z])(?=[A-Z])", " "),
    (r"(?i)\b(set|change)[\W_]*(up|over)", r"\1\2"),
    (r"(?i)(?<=[a-z])(time|hours|hrs)\b", r" \1"),
    (r"(?i)\b[up]ph\b", "pieces per h"),
    (r"(?i)\b(qty|quantity)\b", "pieces"),
    (r"(?i)/|\ban\b", " per "),
)


class Measure(NamedTuple):
    """`figure` is time, rate, fixed, setup, wait or move. A time is for so many `pieces`."""

    figure: str
    unit: TimeUnit | None = None
    pieces: int = 1


def words_of(text: str) -> list[str]:
    for pattern, spelling in _SPELLINGS:
        text = re.sub(pattern, spelling, text[:200])
    return re.findall(r"[^\W\d_]+|[0-9]+|[%$€£]", text.lower())


def measure_of(header: str) -> Measure | None:
    """None unless every word of the header is understood."""
    words = [word for word in words_of(header) if word not in _FILLERS]
    figures = {_FIGURES[word] for word in words if word in _FIGURES}
    units = {UNIT_WORDS[word] for word in words if word in UNIT_WORDS}
    counts = [int(word) for word in words[1:] if re.fullmatch("[1-9][0-9]{0,6}", word)]
    if max(len(figures), len(units), len(counts)) > 1 or len([w for w in words if w not in _KNOWN]) > len(
        counts
    ):
        return None
    figure, unit = next(iter(figures), None), next(iter(units), None)
    divisor = words[words.index("per") + 1 :] if "per" in words else []
    is_per_time, is_time = bool(divisor) and divisor[0] in UNIT_WORDS, not _TIME_WORDS.isdisjoint(words)
    is_per_lot, has_pieces = not LOT_WORDS.isdisjoint(words), not PIECE_WORDS.isdisjoint(words)
    if counts and (is_per_lot or figure or is_per_time or divisor[:1] != [str(counts[0])]):
        return None
    if figure == "rate" or (is_per_time and has_pieces and not is_time and not figure):
        is_rate = not is_per_lot and (is_per_time or not (unit or divisor))
        return Measure("rate", unit) if is_rate else None
    if figure:
        return None if has_pieces else Measure(figure, unit)
    if not (is_time or (unit and not is_per_time)) or (is_per_lot and has_pieces):
        return None
    return Measure("fixed" if is_per_lot else "time", unit, *counts)


def is_measured(remark: str) -> bool:
    """Whether a remark in a header speaks of units, pieces or lots."""
    return any(word in UNIT_WORDS or word in {"per", "fixed", *LOT_WORDS} for word in words_of(remark))
