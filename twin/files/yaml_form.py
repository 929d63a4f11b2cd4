"""YAML as its writer means it: 007, 16:00, `no` and `on` stay text until their field types them."""

import math
import re
from dataclasses import dataclass
from typing import Any

import yaml

from twin.errors import InputError
from twin.files.json_form import TOO_DEEP
from twin.files.limits import MAX_NESTING, MAX_VALUES

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,40}")
_DECIMAL = re.compile(r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))([eE][-+]?[0-9]+)?")
_EMPTY = frozenset({"", "~", "null", "Null", "NULL"})
# A bare << merges. In quotes it is a key like any other.
_MERGE = "\0<<"
_TRUTH = {"true": True, "false": False}
_TEXT_FIELDS = frozenset(
    [
        "id",
        "name",
        "description",
        "family",
        "product",
        "job",
        "station",
        "event",
        "step",
        "after",
        "notes",
        "set_up_for",
        "precedence",
        "return_precedence",
    ]
)
_CORE_TAGS = {
    f"tag:yaml.org,2002:{tag}" for tag in ["str", "int", "float", "bool", "null", "map", "seq", "timestamp"]
}


@dataclass
class _Node:
    """A value, with its size and height once aliases are expanded."""

    value: Any
    size: int = 1
    height: int = 0
    anchor: str | None = None
    field: str | None = None
    key: str | None = None


class _Builder:
    """Builds from the parser's events, so that neither depth nor aliases can exhaust the stack or memory."""

    def __init__(self) -> None:
        self.documents: list[object] = []
        self._open = [_Node(self.documents)]
        self._anchors: dict[str, _Node] = {}

    def take(self, event: Any) -> None:
        if getattr(event, "tag", None) and event.tag not in _CORE_TAGS:
            raise ValueError(f"the tag {event.tag!r} is not supported")
        parent = self._open[-1]
        # Every entry of a list, and of the notes, is of its parent's field.
        field = parent.field if isinstance(parent.value, list) or parent.field == "notes" else parent.key
        if isinstance(event, yaml.ScalarEvent):
            is_key = isinstance(parent.value, dict) and parent.key is None
            self._add(_Node(_key(event) if is_key else _scalar(event, field), anchor=event.anchor))
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise ValueError(f"the alias *{event.anchor} refers to nothing complete before it")
            self._add(self._anchors[event.anchor])
        elif isinstance(event, yaml.CollectionStartEvent):
            if len(self._open) > MAX_NESTING:
                raise ValueError(TOO_DEEP)
            empty: object = {} if isinstance(event, yaml.MappingStartEvent) else []
            self._open.append(_Node(empty, anchor=event.anchor, field=field))
        elif isinstance(event, yaml.CollectionEndEvent):
            self._add(_merged(self._open.pop()))

    def _add(self, node: _Node) -> None:
        parent = self._open[-1]
        if node.anchor:
            self._anchors[node.anchor] = node
        parent.size += node.size
        parent.height = max(parent.height, node.height + 1)
        if parent.size > MAX_VALUES:
            raise ValueError(f"with its aliases expanded it has more than the limit of {MAX_VALUES:,} values")
        if node.height > MAX_NESTING:
            raise ValueError(TOO_DEEP)
        if isinstance(parent.value, list):
            parent.value.append(node.value)
        elif parent.key is not None:
            parent.value[parent.key], parent.key = node.value, None
        elif isinstance(node.value, dict | list):
            raise ValueError("a key must be text")
        elif str(node.value) in parent.value:
            raise ValueError(f"{node.value!r} is given twice")
        else:
            parent.key = str(node.value)


def _key(event: Any) -> str:
    return _MERGE if event.value == "<<" and not event.style else str(event.value)


def _scalar(event: Any, field: str | None) -> object:
    text: str = event.value
    if event.style or (event.tag or "").endswith(":str"):
        return text
    if text in _EMPTY:
        return None
    if field in _TEXT_FIELDS:
        return text
    if _INTEGER.fullmatch(text):
        return int(text)
    if _DECIMAL.fullmatch(text) and math.isfinite(float(text)):
        return float(text)
    return _TRUTH.get(text.lower(), text)


def _merged(node: _Node) -> _Node:
    if isinstance(node.value, dict) and _MERGE in node.value:
        given = node.value.pop(_MERGE)
        for base in given if isinstance(given, list) else [given]:
            if not isinstance(base, dict):
                raise ValueError("'<<' must name a mapping")
            node.value = base | node.value
    return node


def parse_yaml(text: str, name: str) -> object:
    builder, line = _Builder(), 0
    try:
        for event in yaml.parse(text, Loader=_LOADER):
            line = event.start_mark.line if event.start_mark else line
            builder.take(event)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        place = f"{name}, line {mark.line + 1}, column {mark.column + 1}" if mark else name
        hint = "; indent with spaces, not tabs" if re.search(r"^ *\t", text, re.MULTILINE) else ""
        raise InputError.at(place, f"is not valid YAML: {error.problem}{hint}") from None
    except yaml.YAMLError as error:
        raise InputError.at(name, f"is not valid YAML: {str(error).splitlines()[0]}") from None
    except ValueError as error:
        raise InputError.at(f"{name}, line {line + 1}", str(error)) from None
    documents = [document for document in builder.documents if document is not None]
    if len(documents) != 1:
        raise InputError.at(name, "holds several YAML documents" if documents else "is empty")
    return documents[0]


class _Dumper(_DUMPER):  # type: ignore[misc, valid-type]
    def ignore_aliases(self, data: object) -> bool:
        return True


def _quoted_unless_a_word(dumper: Any, text: str) -> Any:
    is_word = text[:1].isalpha() and text.lower() not in _TRUTH
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style=None if is_word else '"')


_Dumper.add_representer(str, _quoted_unless_a_word)


def format_yaml(document: object) -> str:
    return yaml.dump(
        document, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=200
    )
