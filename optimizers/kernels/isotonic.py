"""Isotonic regression for the kernels, which cannot call SciPy's."""

from optimizers.kernels.compiled import Floats, kernel


@kernel
def pool_violators(pools: Floats, size: int, least: float) -> None:
    """Fit the nearest `size` numbers that never rise, of which the first is `least` or more.

    `pools[0]` has the numbers times their weights, and gets the fit. `pools[1]` has the weights,
    and `pools[2]` is scratch.
    """
    totals, weights, starts = pools[0], pools[1], pools[2]
    count = 0
    for place in range(size):
        total, weight, start = totals[place], weights[place], float(place)
        while count > 0:
            before = totals[count - 1] if count > 1 else max(totals[0], least * weights[0])
            if before * weight > total * weights[count - 1]:
                break
            count -= 1
            total, weight, start = total + totals[count], weight + weights[count], starts[count]
        totals[count], weights[count], starts[count] = total, weight, start
        count += 1
    for pool in range(count - 1, -1, -1):  # from the end, so that none is overwritten early
        mean, first = totals[pool] / weights[pool], int(starts[pool])
        for place in range(first, size):
            totals[place] = mean if pool > 0 else max(mean, least)
        size = first
