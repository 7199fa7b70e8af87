import importlib
import os
import subprocess
import sys
from unittest import mock

import pytest

from optimizers.kernels import cache, compiled, sources

KERNEL = "from optimizers.kernels.compiled import kernel\n"
SOURCES = {
    "__init__": "",
    "sizes": "STEP = 1",
    "inner": f"{KERNEL}from toy.sizes import STEP\n@kernel\ndef step(x): return x + STEP",
    "outer": f"{KERNEL}from toy import (\n inner)\n@kernel\ndef tens(x): return 10 * inner.step(x)",
}


@pytest.fixture
def toy(tmp_path, monkeypatch):
    (tmp_path / "toy").mkdir()
    for name, source in SOURCES.items():
        (tmp_path / "toy" / f"{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return tmp_path / "toy"


def run_afresh():
    """The answer, and whether it had to be compiled."""
    sources._read.cache_clear()
    sources.sources_hash.cache_clear()
    tens = importlib.import_module("toy.outer").tens
    with mock.patch.object(compiled, "COMPILING", {listener := mock.Mock()}):
        answer = tens(1)
    for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
        del sys.modules[name]
    return answer, listener.called


def test_an_edit_to_a_called_kernel_or_to_its_constant_is_noticed(toy):
    assert [run_afresh(), run_afresh()] == [(20, True), (20, False)]
    (toy / "inner.py").write_text(SOURCES["inner"].replace("x + STEP", "x + 2 * STEP"))
    assert run_afresh() == (30, True)
    (toy / "sizes.py").write_text("STEP = 3")
    assert [run_afresh(), run_afresh()] == [(70, True), (70, False)]


def test_an_upgrade_compiles_again_and_entries_long_unused_are_deleted(toy, monkeypatch):
    run_afresh()
    (used,) = toy.parent.glob("tacbot/*")
    (unused := used.with_stem("unused")).touch()
    for entry in (used, unused):
        os.utime(entry, (0, 0))
    assert run_afresh() == (20, False)
    monkeypatch.setattr(cache, "_VERSIONS", ("later",))
    assert run_afresh() == (20, True)
    assert used.exists() and not unused.exists()


def test_a_stored_kernel_runs_without_numba_which_can_still_be_imported(toy):
    run_afresh()
    code = """
import sys
from toy.outer import tens
print(tens(1), "numba" in sys.modules, tens(0.5), "numba" in sys.modules, tens(2))
"""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    said = subprocess.check_output([sys.executable, "-Bc", code], env=environment, text=True)
    assert said == "20 False 15.0 True 30\n"


def test_a_damaged_entry_is_replaced(toy):
    run_afresh()
    for entry in toy.parent.glob("tacbot/*"):
        entry.write_bytes(entry.read_bytes()[:100])
    assert [run_afresh(), run_afresh()] == [(20, True), (20, False)]


def test_a_read_only_install_uses_the_users_folder_or_none(toy, monkeypatch):
    blocked = toy / "sizes.py"  # no folder can be made under a file
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.setattr(cache, "FOLDERS", (blocked, toy.parent / "home"))
    assert [run_afresh(), run_afresh()] == [(20, True), (20, False)]
    monkeypatch.setattr(cache, "FOLDERS", (blocked,))
    assert run_afresh() == (20, True)
