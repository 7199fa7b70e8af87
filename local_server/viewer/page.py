"""A page is one HTML file, with its scripts and style inside and a policy that allows no other."""

import base64
import gzip
import hashlib
from functools import cache
from pathlib import Path

import msgspec

from protocol.files import as_json

STATIC = Path(__file__).resolve().parent / "static"
LOBBY, REPORT = STATIC / "lobby.js", STATIC / "report.js"
# Every page starts with this, so a file that tacbot wrote can be told from a user's own.
OPENING = '<!doctype html>\n<html lang="en" data-generator="tacbot">\n'

_TEMPLATE = """<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>tacbot</title>
<link rel="icon" href="data:image/svg+xml;base64,{icon}">
<style>{style}</style>
</head>
<body>
<noscript>This page needs JavaScript.</noscript>
<script type="importmap">{modules}</script>
<script type="module">{start}</script>
<script>{charts}</script>
<script id="data" type="application/gzip">{data}</script>
</body>
</html>
"""


def game_page(game: str) -> Path:
    """The script that shows one game, live or replayed."""
    return STATIC.parents[1] / game / "static" / "main.js"


def pack(data: object) -> bytes:
    try:
        text = msgspec.json.encode(data, enc_hook=float)  # which is for numpy's floats
    except UnicodeEncodeError:  # a file's name may have a lone surrogate, which must be escaped
        text = as_json(data).encode()
    return gzip.compress(text, compresslevel=2, mtime=0)


def page(entry: Path, packed: bytes | None = None) -> bytes:
    """With `packed` data it needs no server, and may reach none.

    The data is in Base64, so nobody's text is ever part of the markup.
    """
    sources, scripts = _sources(entry)
    policy = (
        f"default-src 'none'; script-src {scripts}; style-src '{_hash(sources['style'])}'; "
        "img-src data:; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'"
    )
    rest = _TEMPLATE.format(
        policy=policy if packed else f"{policy}; connect-src 'self'",
        icon=_base64((STATIC / "icon.svg").read_bytes()),
        data=_base64(packed or b""),
        **sources,
    )
    return (OPENING + rest).encode()


@cache
def _sources(entry: Path) -> tuple[dict[str, str], str]:
    """The template's style and scripts, and the hashes of all the scripts that may run.

    A mailed page cannot import files, so an import map holds each module as a data: URL.
    """

    def read(*paths: Path) -> str:
        return "\n".join(path.read_text(encoding="utf-8") for path in paths)

    def files(pattern: str) -> list[Path]:
        folders = dict.fromkeys([STATIC, entry.parent])
        return [path for folder in folders for path in sorted(folder.glob(pattern))]

    imports, hashes, vendor = {}, {}, STATIC / "vendor"
    for path in files("*.js"):
        url = f"data:text/javascript;base64,{_base64(read(path).encode())}"
        imports[_specifier(path)], hashes[url] = url, _hash(read(path))
    inline = {
        "charts": f"/*\n{read(vendor / 'uPlot.LICENSE')}*/\n{read(vendor / 'uPlot.iife.min.js')}",
        "modules": as_json({"imports": imports, "integrity": hashes}),
        "start": f'import "{_specifier(entry)}";',
    }
    allowed = " ".join(f"'{one}'" for one in (*map(_hash, inline.values()), *hashes.values()))
    return inline | {"style": read(vendor / "uPlot.min.css", *files("*.css"))}, allowed


def _specifier(module: Path) -> str:
    """Scripts import `travel/static/goods.js` as "travel/goods.js"."""
    return f"{module.parents[1].name}/{module.name}"


def _hash(source: str) -> str:
    return f"sha256-{_base64(hashlib.sha256(source.encode()).digest())}"


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()
