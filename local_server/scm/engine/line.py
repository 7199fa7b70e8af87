"""One supplier's production line for one component: its orders, stock and capacity."""

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from local_server.scm.engine.loads import commit, expect
from local_server.scm.engine.quoting import Workload
from protocol.scm.rows import Order, row_of
from protocol.scm.rules import Rules


class Job(NamedTuple):
    seat: int
    order: Order


class Line:
    def __init__(self, rules: Rules) -> None:
        self.capacity = rules.line_capacity
        self.stock = 0
        self.queue: list[Job] = []  # by due day, and then by arrival
        self._due_days: list[int] = []  # the queue's, which are quicker to search
        self._rules, self._ordered = rules, 0
        self._due = np.zeros(rules.days + 1, np.int64)  # units, for today and the days to come
        # Past this nothing is due and the supplier offers no capacity, so long games stay quick.
        fading = math.ceil(1 / max(rules.capacity_reduction, 1 / rules.days))
        self._reach = rules.short_horizon + fading
        # The original carries these two over from yesterday's plan, and prices depend on it.
        self._free = self._committed_today = 0

    def take(self, job: Job) -> None:
        _, _, quantity, _, due, _, _ = job.order
        self.queue.insert(place := bisect_right(self._due_days, due), job)
        self._due_days.insert(place, due)
        self._ordered += quantity
        self._due[min(max(due, 0), self._rules.days)] += quantity

    def deliver(self, day: int) -> list[Job]:
        """An order that does not fit blocks those due later, but not those due with it."""
        delivered, kept, limit, stock, prompt = [], [], day, self.stock, 0
        ripe = bisect_right(self._due_days, day)
        for job in self.queue[:ripe]:
            _, _, quantity, _, due, _, _ = job.order
            if due <= limit and quantity <= stock:
                stock -= quantity
                prompt += quantity * (due == day)
                delivered.append(job)
            else:
                limit = due if due < limit else limit
                kept.append(job)
        if delivered:
            self._due[day] -= prompt
            self._ordered -= self.stock - stock
            self.stock, self.queue[:ripe] = stock, kept
            self._due_days[:ripe] = [job.order.due for job in kept]
        return delivered

    def produce(self, capacity: int) -> None:
        self.capacity = capacity
        self.stock += max(0, min(capacity, self._ordered - self.stock))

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
        sent, rules, days = day - 1, self._rules, self._due_days
        last = max(sent + self._reach + 1, latest_rfq, days[-1] if days else 0)
        due = self._due[sent : min(last, rules.days - 1) + 1]
        expected, committed = np.empty(len(due), np.int64), np.empty(len(due), np.int64)
        expect(expected, self.capacity, rules.line_capacity, float(rules.capacity_pull))
        committed[0], overdue = self._committed_today, 0
        # The original leaves out the first and the last of the overdue orders.
        for job in self.queue[1 : max(bisect_right(days, sent) - 1, 0)]:
            overdue += job.order.quantity
        if need := commit(due, expected, overdue, self.stock, committed):
            self._free = max(0, self.stock - need)
        self._committed_today = committed.item(1)
        return row_of(Workload, (sent, self.capacity, expected, committed, self._free))
