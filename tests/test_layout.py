"""What import-linter's contracts cannot say."""

import graphlib

import grimp

from tacbot._agents.clash import PACKAGES


def test_no_files_import_each_other_in_a_circle():
    graph = grimp.build_graph("tacbot", *PACKAGES, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(imports)
