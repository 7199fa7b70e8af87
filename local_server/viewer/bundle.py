"""Joins JavaScript modules into one script, since a mailed page cannot import files.

It knows the two forms that the viewer uses: `import { a, b } from "./x.js";`, and `export` before
a function, class or constant.
"""

import re
from pathlib import Path

_IMPORT = re.compile(r'^import (\{[^}]*\}) from "([^"]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async )?function|class|const) (\w+)", re.MULTILINE)


def bundle(entry: Path) -> str:
    """Each module keeps a scope of its own, and runs after those that it imports."""
    modules: dict[Path, str] = {}

    def add(path: Path) -> int:
        def imported(line: re.Match[str]) -> str:
            return f"const {line[1]} = module{add((path.parent / line[2]).resolve())};"

        if path not in modules:
            source = _IMPORT.sub(imported, path.read_text(encoding="utf-8"))
            names = ", ".join(name for _, name in _EXPORT.findall(source))
            body = _EXPORT.sub(r"\1 \2", source)
            modules[path] = (
                f"const module{len(modules)} = (() => {{\n{body}return {{ {names} }};\n}})();"
            )
        return list(modules).index(path)

    add(entry)
    return "\n".join(['"use strict";', *modules.values()])
