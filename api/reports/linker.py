"""Joining the page's ES modules into one script, so that a report needs no other file."""

import posixpath
import re
from importlib.resources import files

_IMPORT = re.compile(r'^import (?:\* as (\w+)|(\{[^}]*\})) from "([^"]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:async )?(?:function|class|const) (\w+))", re.MULTILINE)


def static_text(path: str) -> str:
    return files("api.web").joinpath("static", path).read_text(encoding="utf-8")


def linked(entry: str) -> str:
    """The module at `entry` with all that it imports. It knows named imports and exported declarations."""
    modules: dict[str, str] = {}
    _link(entry, modules)
    return "\n".join(["const modules = {};", *modules.values()])


def _link(path: str, modules: dict[str, str]) -> None:
    def look_up(statement: re.Match[str]) -> str:
        whole, names, relative = statement.groups()
        target = posixpath.normpath(posixpath.join(posixpath.dirname(path), relative))
        if target not in modules:
            _link(target, modules)
        return f'const {whole or names} = modules["{target}"];'

    source = _IMPORT.sub(look_up, static_text(path))
    exported = ", ".join(_EXPORT.findall(source))
    modules[path] = (
        f'modules["{path}"] = (() => {{\n{_EXPORT.sub("", source)}return {{ {exported} }};\n}})();'
    )
