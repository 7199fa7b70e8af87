"""One supplier's production line for one component: its orders, stock and capacity."""

import math
from bisect import insort
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from local_server.scm.engine.quoting import Ints, Workload, spill
from protocol.scm.rows import Order
from protocol.scm.rules import Rules


class Job(NamedTuple):
    seat: int
    order: Order


class Line:
    def __init__(self, rules: Rules) -> None:
        self.capacity = rules.line_capacity
        self.stock = 0
        self.queue: list[Job] = []  # by due day, and then by arrival
        self._rules = rules
        # The original carries these two over from yesterday's plan, and prices depend on it.
        self._free = self._committed_today = 0

    def take(self, job: Job) -> None:
        insort(self.queue, job, key=lambda queued: queued.order.due)

    def deliver(self, day: int) -> list[Job]:
        """An order that does not fit blocks those due later, but not those due with it."""
        delivered, kept, limit = [], [], day
        for job in self.queue:
            if job.order.due <= limit and job.order.quantity <= self.stock:
                self.stock -= job.order.quantity
                delivered.append(job)
            else:
                limit = min(limit, job.order.due)
                kept.append(job)
        self.queue = kept
        return delivered

    def produce(self, capacity: int) -> None:
        self.capacity = capacity
        unmade = sum(job.order.quantity for job in self.queue) - self.stock
        self.stock += max(0, min(capacity, unmade))

    def hand_out(self) -> list[tuple[Job, int]]:
        """At the end of the game the stock goes to the queue, the last order perhaps in part."""
        shares = []
        for job in self.queue:
            if units := min(job.order.quantity, self.stock):
                self.stock -= units
                shares.append((job, units))
        return shares

    def plan(self, day: int, latest_rfq: int) -> Workload:
        """Commit each day's capacity to the standing orders, as late as possible."""
        sent, rules = day - 1, self._rules
        # Past this nothing is due and the supplier offers no capacity, so long games stay quick.
        reach = rules.short_horizon + math.ceil(1 / max(rules.capacity_reduction, 1 / rules.days))
        last = max([sent + reach + 1, latest_rfq, *(job.order.due for job in self.queue[-1:])])
        size = min(last, rules.days - 1) - sent + 1
        expected = _expected(self.capacity, 1 << size.bit_length(), rules)[:size]
        due = np.zeros(size, dtype=np.int64)
        overdue = []
        for job in self.queue:
            if job.order.due >= day:
                due[job.order.due - sent] += job.order.quantity
            else:
                overdue.append(job.order.quantity)
        spilled = spill(due, expected)
        committed = spilled + due - np.append(0, spilled[:-1])
        committed[0] = self._committed_today
        # The original leaves out the first and the last of the overdue orders.
        if need := int(spilled[0]) + sum(overdue[1:-1]):
            self._free = max(0, self.stock - need)
            room = np.cumsum((expected - committed)[1:])
            committed[1:] += np.diff(np.minimum(room, max(0, need - self.stock)), prepend=0)
        self._committed_today = int(committed[1])
        return Workload(sent, self.capacity, expected, committed, self._free)


@lru_cache(maxsize=2048)
def _expected(capacity: int, size: int, rules: Rules) -> Ints:
    """Capacity is expected to drift back to the nominal. Entry 1 is today."""
    days, level = [0], float(capacity)
    while len(days) < size:
        days.append(math.floor(level))
        level = (1 - rules.capacity_pull) * level + rules.capacity_pull * rules.line_capacity
    return np.array(days, dtype=np.int64)
