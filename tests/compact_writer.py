"""The two shortened forms of the SCM wire, which the original sends and tacbot only reads."""

from protocol.scm.wire.transport import Writer


class CompactWriter(Writer):
    """`repeat` leaves out a header that is like the last. `constants` shortens known texts."""

    def __init__(self, repeat=True, constants=False):
        super().__init__()
        self.repeat, self.constants = repeat, constants

    def frame(self, nodes):
        self.last = None
        return super().frame(nodes)

    def _write(self, node, body):
        record = slice(len(body), len(body) + 4 + 3 * len(node.attributes))
        if node.children:
            self.last = None
        super()._write(node, body)
        if self.repeat and not node.children:
            again, self.last = body[record] == self.last, body[record]
            if again:
                body[record] = b"T"

    def _value(self, value):
        if self.constants and isinstance(value, str) and value in self._aliases:
            return b"S", self._aliases[value].to_bytes(2)
        return super()._value(value)
