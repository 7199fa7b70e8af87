"""Messages to text and back. Like the original, this scans for tags and is no XML parser."""

import re
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, get_args, get_origin

import msgspec
from msgspec.structs import FieldInfo

from protocol.errors import ProtocolError
from protocol.travel.wire import replies, requests
from protocol.travel.wire.bid_string import format_price
from protocol.travel.wire.replies import Fields, Status
from protocol.travel.wire.requests import Request

DECLARATION = '<?xml version="1.0"?>'
REQUESTS: dict[str, type[Request[Any]]] = {
    kind.name: kind
    for kind in vars(requests).values()
    if isinstance(kind, type) and issubclass(kind, Request) and kind is not Request
}

# AgentWare's longest request has 12 tags, and the deepest reply has 7 levels.
MAX_REQUEST_TAGS = 100
MAX_DEPTH = 32

# Each tag, with its text or the elements inside it.
Elements = list[tuple[str, "str | Elements"]]

_TEXT = (str, str | None)
_MARKUP = re.compile(r"<!|&#?\w++;")
_NAME, _WHOLE = re.compile(r"[A-Za-z_][\w.:-]{0,99}", re.ASCII), re.compile(r"\+?[0-9]{1,10}")
_REF = re.compile(r"<ref>[0-9]{1,10}</ref>")
_TAG = re.compile(r"<([^<>\s]*+)[^<>]*+>([^<]*+)")
_ITEM_TAGS = {
    "auctionIDs": "TACAuctionTuple",
    "clientPreferences": "clientPrefTuple",
    "ticketPreferences": "typePriceTuple",
    "ticketEndowments": "ticketEndowmentTuple",
    "auctionBidIDs": "auctionBidIDsTuple",
    "ids": "transID",
}
# Every other number with a fraction is a price.
_FORMATS: dict[tuple[type, str], str] = {
    (replies.ClientTuple, "hotel"): ".2f",
    (replies.TypePriceTuple, "price"): ".2f",
    (replies.Transaction, "quantity"): ".1f",
    (replies.NextGame, "speed"): "",
}


class Refused(ProtocolError):
    """A request that is answered with a status other than 0."""

    def __init__(self, status: int, name: str = "") -> None:
        known = {code.value: code.name.lower().replace("_", " ") for code in Status}
        super().__init__(f"{name} was refused: {known.get(status, 'unknown')} (status {status})")
        self.status, self.name = status, name


class Malformed(ProtocolError):
    """A request that is answered with `tacerror`."""


def has_markup(text: str) -> bool:
    """Whether it holds an entity, a doctype or the like. None is ever expanded."""
    return _MARKUP.search(text) is not None


def encode_request(request: Request[Any]) -> str:
    return _element(request.name, _write(request))


def decode_request(text: str) -> Request[Any]:
    """Raises Malformed, or Refused for an unknown name."""
    if text.count("<") > MAX_REQUEST_TAGS:
        raise Malformed(f"more than {MAX_REQUEST_TAGS} tags")
    if has_markup(text):
        raise Malformed("entities and doctypes are refused")
    tags = _tags(text)
    name = next(tags, ("", ""))[0].removesuffix("/")
    if not _NAME.fullmatch(name):  # the reply will repeat it
        raise Malformed("malformed message")
    if name not in REQUESTS:
        raise Refused(Status.UNKNOWN_REQUEST, name)
    given = {tag: value.lstrip() for tag, value in tags}
    values: dict[str, str | int | None] = {}
    for field in _fields(REQUESTS[name]):
        value = given.get(field.encode_name, "")
        if field.type in _TEXT:
            parsed: str | int | None = value or None
        else:
            least = 1 if field.name == "game_id" else 0
            whole = _WHOLE.fullmatch(value) and least <= int(value) < 2**31
            parsed = int(value) if whole else None
        if parsed is None and field.required:
            raise Malformed(f"missing field {field.encode_name}")
        values[field.name] = parsed
    return REQUESTS[name](**values)


def encode_reply(name: str, reply: Fields | int) -> str:
    """The answer to request `name`: its fields, or the status of a refusal."""
    fields, status = ("", reply) if isinstance(reply, int) else (_write(reply), 0)
    return DECLARATION + _element(name, fields + _element("commandStatus", str(int(status))))


def encode_error(error: Malformed) -> str:
    return DECLARATION + _element("tacerror", str(error))


def with_ref(reply: str, request: str) -> str:
    """Our addition: a request's `ref` is repeated in its reply, whatever that says."""
    ref = _REF.search(request)
    before, end, root = reply.rpartition("</")
    return before + ref[0] + end + root if ref else reply


def decode_reply(name: str, text: str) -> Any:
    """The answer to request `name`. Raises Refused, Malformed or a plain ProtocolError."""
    try:
        if has_markup(text):
            raise ValueError("it has an entity or a doctype")
        [(root, content)] = _tree(text)
        if root == "tacerror":
            raise Malformed(f"{name} was refused: {content!s:.80}")
        if root != name:
            raise ValueError(f"it is named {root:.40}")
        fields = _plain(content)
        if status := int(fields.get("commandStatus", 0)):
            raise Refused(status, name)
        return msgspec.convert(fields, _reply_type(name), strict=False)
    except (ValueError, TypeError, AttributeError, msgspec.MsgspecError) as error:
        raise ProtocolError(f"the reply to {name} cannot be read: {error}") from None


@cache
def _fields(kind: type[Fields]) -> tuple[FieldInfo, ...]:
    return msgspec.structs.fields(kind)


@cache
def _reply_type(name: str) -> Any:
    bases = (base for kind in REQUESTS[name].mro() for base in vars(kind).get("__orig_bases__", ()))
    return next(get_args(base)[0] for base in bases if get_origin(base) is Request)


def _element(tag: str, content: str) -> str:
    return f"<{tag}>{content}</{tag}>"


def _write(message: Fields) -> str:
    parts = []
    for name, tag, required, spell in _layout(type(message)):
        if (value := getattr(message, name)) is not None:
            parts.append(f"<{tag}>{spell(value)}</{tag}>")
        elif required:
            parts.append(f"<{tag}> </{tag}>")
    return "".join(parts)


@cache
def _layout(kind: type[Fields]) -> list[tuple[str, str, bool, Callable[[Any], str]]]:
    """Each field's name and tag, whether it is required, and how its value is spelled."""

    def spelling(field: FieldInfo) -> Callable[[Any], str]:
        if field.encode_name in _ITEM_TAGS:
            return partial(_write_list, _ITEM_TAGS[field.encode_name])
        if (spec := _FORMATS.get((kind, field.name))) is not None:
            return f"{{:{spec}}}".format
        return format_price if field.type is float else str

    return [(f.name, f.encode_name, f.required, spelling(f)) for f in _fields(kind)]


def _write_list(tag: str, items: list[Fields | int]) -> str:
    texts = (_write(item) if isinstance(item, Fields) else str(item) for item in items)
    return _element("list", "".join(_element(tag, text) for text in texts))


def _tags(text: str) -> Iterator[tuple[str, str]]:
    """Each tag's name, with the text up to the next tag."""
    return ((tag[1], tag[2]) for tag in _TAG.finditer(text) if not tag[1].startswith("?"))


def _tree(text: str) -> Elements:
    stack: list[tuple[str, str, Elements]] = [("", "", [])]
    for tag, value in _tags(text):
        if tag.endswith("/"):
            stack[-1][2].append((tag[:-1], ""))
        elif not tag.startswith("/"):
            stack.append((tag, value, []))
            if len(stack) > MAX_DEPTH:
                raise ValueError(f"it is nested more than {MAX_DEPTH} deep")
        elif len(stack) > 1 and stack[-1][0] == tag[1:]:
            name, inner, children = stack.pop()
            stack[-1][2].append((name, children or inner))
        else:
            raise ValueError(f"<{tag:.40}> closes nothing")
    if len(stack) != 1 or len(stack[0][2]) != 1:
        raise ValueError("it is not one whole element")
    return stack[0][2]


def _plain(content: str | Elements) -> Any:
    if isinstance(content, str):
        return content.strip() or None
    if content[0][0] == "list":
        items = content[0][1]
        return [] if isinstance(items, str) else [_plain(item) for _, item in items]
    return {tag: _plain(inner) for tag, inner in content}
