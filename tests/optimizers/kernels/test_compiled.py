import copy
import pickle
import sys

import numpy as np
import pytest

from optimizers.kernels.compiled import kernel

SCATTERED = np.arange(8.0)[::2]


@kernel
def corner(table):
    return table[1, 0] + table[0, 1] / 2


@kernel
def field(record):
    return record.price


@kernel
def scaled(x, by=3):
    if x < 0:
        raise ValueError("negative")
    return x * by


@kernel
def scaled_thrice(x):
    return scaled(x), scaled(x, 2), scaled(by=5, x=x)


@kernel
def scattered(i):
    return SCATTERED[i]


def test_each_type_and_layout_of_array_gets_its_own_code():
    table = np.arange(12.0).reshape(3, 4) ** 2
    frozen = table.copy()
    frozen.flags.writeable = False
    unpickled = pickle.loads(pickle.dumps(table))
    for given in [table, table.astype(np.int64), table.T, table[:, ::2], frozen, unpickled] * 2:
        assert corner(given) == given[1, 0] + given[0, 1] / 2
    with pytest.raises(Exception, match="getitem"):
        corner(np.zeros(3))


def test_records_of_one_size_are_told_apart_by_their_fields():
    for names in ["price,units", "units,price"] * 2:
        record = np.rec.fromrecords([(1.0, 2.0)], names=names)[0]
        assert field(record) == record["price"]


def test_arguments_can_be_named_or_left_out_and_an_error_reaches_python():
    assert [scaled(2), scaled(np.int64(2), by=4), scaled(0.5, 3)] == [6, 8, 1.5]
    assert scaled_thrice(2) == (6, 4, 10)
    with pytest.raises(ValueError, match="negative"):
        scaled_thrice(-1)
    with pytest.raises(OverflowError):
        scaled(2**70)
    with pytest.raises(TypeError, match="missing a required argument"):
        scaled()


def test_a_kernel_that_would_hold_an_address_of_this_process_is_refused():
    with pytest.raises(TypeError, match="scattered reads a global array"):
        scattered(1)


def test_a_call_leaks_no_reference():
    record = np.rec.fromrecords([(1.0, 2.0)], names="price,tax")[0]
    field(record)
    before = sys.getrefcount(record), sys.getrefcount(record.dtype)
    for _ in range(10):
        field(record)
    assert (sys.getrefcount(record), sys.getrefcount(record.dtype)) == before


def test_a_kernel_is_copied_as_a_function_is():
    assert copy.deepcopy(corner) is pickle.loads(pickle.dumps(corner)) is corner
