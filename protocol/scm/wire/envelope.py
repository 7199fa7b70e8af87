"""Addresses, the envelope around every message, and the talk with the server outside a game."""

import re
from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

from protocol.errors import ProtocolError
from protocol.scm.wire.transport import Node, Value

ADMIN, COORDINATOR, CUSTOMER = "admin", "coordinator", "customer"
GAME_TYPE = "tac06scm"
# AgentWare asks for the time and for a game by itself only if the server's version is under 0.9.
SERVER_VERSION, CLIENT_VERSION = "0.8.19", "0.9.6"
PING, PONG = 2, 1


class Admin(IntEnum):
    """The `type` of an `adminContent`. A reply has its request's."""

    ERROR = 1
    LOG_IN = 4
    TIME = 5
    NEXT_GAME = 6
    JOIN = 7
    QUIT = 8


class AdminError(IntEnum):
    NOT_SUPPORTED = 1
    NOT_LOGGED_IN = 2
    NO_GAME = 3


class Message(NamedTuple):
    sender: str
    receiver: str
    content: Node

    def as_node(self) -> Node:
        return Node("message", {"sender": self.sender, "receiver": self.receiver}, [self.content])


def open_envelope(node: Node) -> Message:
    if node.name != "message" or not node.children:
        raise ProtocolError(f"a frame holds {node.name!r:.40}, and not a message with a content")
    return Message(text(node, "sender"), text(node, "receiver"), node.children[0])


def manufacturer(seat: int) -> str:
    return f"man{seat + 1}"


def factory(seat: int) -> str:
    return f"factory{seat + 1}"


def admin(kind: int, params: Mapping[str, Value] | None = None, **more: int | str) -> Node:
    children = [Node("params", {**params})] if params else []
    return Node("adminContent", {"type": int(kind), **more}, children)


def params_of(content: Node) -> Node:
    return next((c for c in content.children if c.name == "params"), Node("params", {}))


def whole(node: Node, key: str, default: int | None = None) -> int:
    """As in the original, a string of digits is as good as an integer."""
    value = node.attributes.get(key)
    if isinstance(value, int) or (isinstance(value, str) and re.fullmatch(r"-?[0-9]{1,18}", value)):
        return int(value)
    if default is None:
        raise ProtocolError(f"{node.name:.40} has no whole number for {key}")
    return default


def text(node: Node, key: str, default: str | None = None) -> str:
    value = node.attributes.get(key, default)
    if value is None:
        raise ProtocolError(f"{node.name:.40} has no {key}")
    return str(value)
