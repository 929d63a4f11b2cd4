"""Which column of a routing is which, and whether one that is left over can be done without."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from twin.files.options import IGNORE
from twin.files.tables.binding import cells_at, heading_place
from twin.files.tables.cells import any_text
from twin.files.tables.choosing import find_likeliest_header, report_columns
from twin.files.tables.columns import LEFT_OUT, Column, Header, Heading, Layout
from twin.files.tables.context import ReadContext
from twin.files.tables.grid import DASHES, Cell, Grid, folded, shown
from twin.files.tables.names import Names
from twin.files.tables.naming import Namings, header_name
from twin.files.tables.numbers import PIECE_WORDS, UNIT_WORDS
from twin.files.workbook.layouts import FIGURES, ROUTING_EXTRAS, ROUTINGS
from twin.files.workbook.routings.measures import LOT_WORDS, measure_of, word_set, words_of
from twin.files.workbook.syntax import TRUTH_WORDS

_COLUMNS = {column.field: column for column in (*ROUTINGS.columns, *ROUTING_EXTRAS)}
# A header with one of these words is for people or for accounts, whatever stands under it.
_ASIDES = word_set(
    "description desc text note notes comment comments remark remarks instruction instructions drawing "
    "document cost costs price wage $ € £ eur usd gbp created modified changed updated author owner "
    "bezeichnung beschreibung bemerkung"
)
_ASIDE_HEADERS = frozenset({"hourrate", "hourlyrate", "id", "rev", "revision"})
# A header with one of these says something about the plan, whatever stands under it.
_PLAN_WORDS = word_set(
    "time times duration hours minutes seconds rate speed setup teardown wait queue lead overlap transfer "
    "lot batch basis base per yield scrap efficiency capacity alt alternate alternative alternatives "
    "parallel optional sequence seq order route routing next previous before after predecessor successor "
    "status active valid version variant operator operators crew worker workers skill tool tools tooling "
    "fail failure reject defect rework fixture mould mold subcontract subcontracted outsourced external"
)
_PLAN_CELLS = frozenset(
    {*UNIT_WORDS, *TRUTH_WORDS, *LOT_WORDS, *PIECE_WORDS, "x", "fixed", "variable", "per"}
)
_COUNTED = re.compile(r"[-+.,]?[0-9]")
_NUMBER = re.compile(r"[0-9]+([.,][0-9]+)?")
# Headers under which a 1 changes nothing, as a 0 does under any.
_FACTOR_WORDS = frozenset({"size", "capacity", "capacities", "factor", "yield", "efficiency"})
_ORDER_HEADERS = frozenset({"sequence", "route", "routing", "steps", "after", "precedence"})
# The fields that a column which is not understood may be named for, with what hints at each in its header.
_NAMEABLE = {
    "station": r"machine|station|cent(er|re)|resource",
    "time": r"run|cycle|process",
    "sequence": r"seq|order|pos|folge|\bn[or]\b",
    "step": r"step|operation|task",
    "after": r"after|previous|predecessor",
    "setup": r"setup|changeover|prep|rüst",
    "fixed": r"fixed|per lot|per batch",
    "wait": r"wait|queue|dry|cur[ei]",
    "time_unit": r"unit|uom|einheit",
    "per": r"base|basis|lot size",
    "fail_chance": r"fail|reject|defect",
    "first_pass_yield": r"yield|pass",
    "final_yield": r"yield",
    "scrap_rate": r"scrap|loss",
    "rework_steps": r"rework",
}
_STATION_TYPES = frozenset(
    f"{kind} {centre}" for kind in ("work", "machine") for centre in ("center", "centre")
)
_FLAG_HEADERS = frozenset({"fixed", "fixedtime"})


class RoutingHeader(NamedTuple):
    """`layout` passes over the columns that are left. The column of times is for so many `pieces`."""

    header: Header
    layout: Layout
    pieces: int


def _measured_column(text: str) -> Column | None:
    measure = measure_of(text)
    return _COLUMNS[measure.figure] if measure else None


def find_routing_header(grid: Grid, product: Column) -> tuple[Header, Layout] | None:
    """`product` is the column that names the product, which goes by other words on the products sheet."""
    columns = list((_COLUMNS | {"product": product}).values())
    named = Layout("routings", columns, is_export=True)
    layout = replace(named, by_data=lambda text: named.column(text) or _measured_column(text))
    header = find_likeliest_header(grid, layout)
    return None if header is None else (header, layout)


def speaks_of_steps(text: str) -> bool:
    """Whether a header gives an order, a setup, a wait or a time per lot, which only a routing can hold."""
    if LEFT_OUT.match(text):
        return False
    measure = measure_of(text)
    return measure.figure != "time" if measure else folded(text) in _ORDER_HEADERS


def settle(grid: Grid, header: Header, layout: Layout, context: ReadContext) -> RoutingHeader:
    """Give each heading its meaning, and refuse those without one that could change the plan."""
    namings = Namings(layout, context)
    header, body = namings.apply(grid, header), grid.rows[header.row + 1 :]
    texts = {each.position: _texts(body, each.position) for each in header.headings}
    headings = [_by_content(_measured(each), texts[each.position]) for each in header.headings]
    headings = _with_station(_with_sequence(headings, texts), texts, namings, context)
    headings = _without_rivals(namings.apply(grid, Header(header.row, headings)).headings, texts)
    steps = {text for each in headings if _field(each) == "step" for text in texts[each.position]}
    names = Names("name", [*context.names.get("station", Names("station", ())).ids, *steps])
    left = [each for each in headings if not each.column and texts[each.position]]
    for heading in headings:
        if cause := _doubt(heading, Header(header.row, headings), texts, names, namings):
            context.refuse(heading_place(grid, header.row, heading), cause)
    _refuse_unheaded(grid, header, names, context)
    report_columns(grid, Header(header.row, headings), layout, context)
    if left:
        context.note(grid.place, f"columns not read: {', '.join(shown(each.text) for each in left[:20])}")
    times = [measure_of(each.text) for each in headings if _field(each) == "time"]
    return RoutingHeader(
        Header(header.row, headings),
        replace(layout, passed_over=" ".join(folded(each.name) for each in left)),
        times[0].pieces if times and times[0] else 1,
    )


def _field(heading: Heading) -> str | None:
    return heading.column.field if heading.column else None


def _texts(body: Sequence[Sequence[Cell]], position: int) -> list[str]:
    texts = (any_text(cell).lower() for cell in cells_at(body, position))
    return [text for text in texts if text not in DASHES]


def _measured(heading: Heading) -> Heading:
    """A figure's header counts in full: `time (per lot)` is no time with a remark."""
    if heading.is_named:
        measure = measure_of(heading.text)
        return heading._replace(remark=measure.unit) if measure and measure.unit else heading
    is_left_out = LEFT_OUT.match(heading.text)
    if _field(heading) not in FIGURES and not is_left_out:
        return heading
    if is_left_out or not (measure := measure_of(heading.text)):
        return heading._replace(column=None, name=heading.text)
    return heading._replace(column=_COLUMNS[measure.figure], name=heading.text, remark=measure.unit or "")


def _by_content(heading: Heading, texts: list[str]) -> Heading:
    """A column `fixed time` may hold yes or no, and a column `unit` may count pieces rather than time."""
    is_flag = all(text in TRUTH_WORDS for text in texts) and not all(map(str.isdigit, texts))
    if _field(heading) == "fixed" and is_flag:
        return heading._replace(column=_COLUMNS["is_fixed"])
    if _field(heading) == "rework_steps" and folded(heading.name) == "rework" and not heading.is_named:
        return heading._replace(column=_COLUMNS[_rework_field(heading.text, texts)])
    # Some systems' `Type` tells a machine from a work centre.
    if _field(heading) == "kind" and texts and set(texts) <= _STATION_TYPES:
        return heading._replace(column=None)
    if _field(heading) == "time_unit" and texts and all(text in PIECE_WORDS for text in texts):
        return heading._replace(column=_COLUMNS["per"], name=heading.text)
    return heading


def _rework_field(header: str, texts: list[str]) -> str:
    """A column `Rework` may hold the share that is reworked, tick the steps that are rework, or name them."""
    if "%" in header or any(re.fullmatch(r"0[.,][0-9]+|[0-9.,]+ ?%", text) for text in texts):
        return "rework_rate"
    return "optional" if all(text in TRUTH_WORDS or text == "x" for text in texts) else "rework_steps"


def _with_sequence(headings: list[Heading], texts: dict[int, list[str]]) -> list[Heading]:
    """Of `Step` with 10, 20 beside `Operation` with Cut, Weld, the first is the sequence."""
    steps = [
        each for each in headings if _field(each) == "step" and texts[each.position] and not each.is_named
    ]
    numbered = [each for each in steps if all(map(_NUMBER.fullmatch, texts[each.position]))]
    if len(steps) < 2 or len(numbered) != 1 or "sequence" in map(_field, headings):
        return headings
    return [each._replace(column=_COLUMNS["sequence"]) if each is numbered[0] else each for each in headings]


def _with_station(
    headings: list[Heading], texts: dict[int, list[str]], namings: Namings, context: ReadContext
) -> list[Heading]:
    """The column that holds the shop's stations gives them, if no other does, whatever its header."""
    stations = context.names.get("station")

    def holds_stations(heading: Heading) -> bool:
        own = texts[heading.position]
        return bool(stations and own) and 2 * sum(
            bool(stations and stations.find_labelled(text)) for text in own
        ) >= len(own)

    headed = [each for each in headings if _field(each) == "station"]
    unread = [each for each in headings if not each.column and not _is_left_out(each, namings)]
    found = list(filter(holds_stations, headed)) or list(filter(holds_stations, unread))
    if len(found) != 1 or any(each.is_named for each in headed):
        return headings
    return [
        each._replace(column=_COLUMNS["station"] if each is found[0] else None)
        if each in (*headed, *found)
        else each
        for each in headings
    ]


def _is_left_out(heading: Heading, namings: Namings) -> bool:
    return bool(LEFT_OUT.match(heading.text)) or folded(heading.text) in namings.ignored


def _without_rivals(headings: list[Heading], texts: dict[int, list[str]]) -> list[Heading]:
    """Of several headings for one field, the best that has cells keeps it."""
    best: dict[str | None, Heading] = {}
    for heading in sorted(headings, key=lambda each: (not texts[each.position], _rank(each))):
        best.setdefault(_field(heading), heading)
    return [each if best[_field(each)] is each else each._replace(column=None) for each in headings]


def _rank(heading: Heading) -> int:
    return 0 if _field(heading) in FIGURES else heading.rank


def _doubt(
    heading: Heading, header: Header, texts: dict[int, list[str]], names: Names, namings: Namings
) -> str | None:
    """Why the routing cannot be read with this column as it is headed."""
    field, own, name = _field(heading), texts[heading.position], header_name(heading, header)
    leave_out = namings.flag(IGNORE, heading.text)
    if field == "rate" and own and not heading.unit:
        return f"needs its unit, as in 'pieces per hour'; if it is money, leave it out with {leave_out}"
    is_tick = folded(heading.text) in _FLAG_HEADERS and {"1"} <= set(own) <= {"0", "1"}
    if field == "fixed" and is_tick and not heading.is_named:
        as_time, as_tick = namings.flag("fixed", name), namings.flag("is_fixed", name)
        return f"could be a time or a tick: say {as_time} or {as_tick}"
    is_copy = any(each.column and texts[each.position] == own for each in header.headings)
    if (
        field
        or is_copy
        or _is_left_out(heading, namings)
        or not _could_change_the_plan(heading.text, own, names)
    ):
        return None
    lacking = [each for each in _NAMEABLE if each not in header.fields]
    likely = _likely_fields(heading.text, own, lacking)
    if not namings.absent.isdisjoint(likely):
        return None
    return (
        f"is not understood, and could change the plan; say which field it gives ({', '.join(lacking)}), "
        f"as in {namings.flag(next(iter(likely), 'FIELD'), name)}, "
        f"or leave it out with {leave_out} or a # before its header"
    )


def _likely_fields(header: str, texts: list[str], lacking: list[str]) -> list[str]:
    """Those of the `lacking` fields that a column which is not understood may give, the likeliest first."""
    words = " ".join(words_of(header))
    if hinted := [field for field in lacking if re.search(_NAMEABLE[field], words)]:
        return hinted
    if all(text in UNIT_WORDS for text in texts):
        return [field for field in lacking if field == "time_unit"]
    is_counted = all(map(_COUNTED.match, texts)) and not set(words.split()) & _PLAN_WORDS - {"time"}
    return [field for field in lacking if is_counted and field in ("time", "sequence", "setup")]


def _could_change_the_plan(header: str, texts: list[str], names: Names) -> bool:
    """By its header, or because it holds numbers, ticks, units, or `names` of stations and steps."""
    words = set(words_of(header))
    if LEFT_OUT.match(header) or words & _ASIDES or folded(header) in _ASIDE_HEADERS:
        return False
    neutral = r"0*[.,]?0*|0:00(:00)?" + (r"|1([.,]0*)?|100 ?%" if words & _FACTOR_WORDS else "")
    texts = [text for text in set(texts) if not re.fullmatch(neutral, text)]
    if not texts:
        return bool(words & {"active", "valid", "enabled"})
    if words & _PLAN_WORDS:
        return True
    return "name" not in words and any(_is_plan_cell(text, names) for text in texts)


def _is_plan_cell(text: str, names: Names) -> bool:
    words = set(words_of(text))
    is_named = any(names.find(part.strip()) for part in re.split("[,;|/>]", text))
    return bool(_COUNTED.match(text)) or is_named or (bool(words) and words <= _PLAN_CELLS)


def _refuse_unheaded(grid: Grid, header: Header, names: Names, context: ReadContext) -> None:
    """A first column without a header numbers the rows."""
    body, headed = grid.rows[header.row + 1 :], {heading.position for heading in header.headings}
    width = len(grid.rows[header.row]) if grid.separator else max(map(len, body), default=0)
    for position in range(min(headed), width):
        if position not in headed and _could_change_the_plan("", _texts(body, position), names):
            place = grid.cell_place(header.row, position)
            context.refuse(place, "has no header, and could change the plan; head it, with # to leave it out")
