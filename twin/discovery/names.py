"""A log's texts as the ids of a scenario."""

from collections.abc import Iterable

from twin.limits import MAX_NAME_LENGTH

# Room for a number that tells equal ids apart.
_LONGEST = MAX_NAME_LENGTH - 12


def as_id(text: str) -> str:
    if not text.isprintable():
        text = " ".join("".join(each if each.isprintable() else " " for each in text).split())
    return (text if len(text) <= MAX_NAME_LENGTH else text[:_LONGEST].strip()) or "unnamed"


def distinct_ids(texts: Iterable[str]) -> list[str]:
    """In their order. One that is taken gets a number: `Test`, `Test (2)`."""
    ids: dict[str, None] = {}
    numbers: dict[str, int] = {}
    for text in map(as_id, texts):
        name = text
        while name in ids:
            numbers[text] = numbers.get(text, 1) + 1
            name = f"{text[:_LONGEST]} ({numbers[text]})"
        ids[name] = None
    return list(ids)
