"""Scripts that were written against the first release's modules still find them."""

import ast
from importlib import import_module

import grimp
import networkx as nx
import pytest

from carw.moved import MOVED
from tests.helpers import ROOT


@pytest.mark.parametrize("old", MOVED)
def test_each_old_name_stands_for_modules_that_exist(old):
    module = import_module(old)
    for new in map(import_module, MOVED[old].split()):
        own = [name for name, value in vars(new).items() if _is_defined_in(value, new)]
        assert all(getattr(module, name) is vars(new)[name] for name in own)
    assert not hasattr(module, "no_such_name")


def _is_defined_in(value, module):
    return getattr(value, "__module__", None) == module.__name__


def test_a_script_of_the_first_release_runs(home):
    script = """
from orders.operations import troubles
from orders.queries import desk
from records.kinds import FAULTS, NETWORKS
from records.models import Change, Network
from records.operations import saving
from records.operations.ledger import *

saving.add(kind=NETWORKS, rows=[{"network": "Town"}], by=Actor("clerk"))
unwarned, _ = desk.call_list(Network.objects.get())
print(json.dumps([Change.objects.get().user, unwarned, FAULTS.name, troubles.report.__name__]))
"""
    assert home.python(script) == ["clerk", 0, "faults", "report"]


def test_the_product_itself_uses_only_the_new_names():
    gone = {old for old in MOVED if not import_module(old).__spec__.has_location}
    used = []
    for path in (p for app in ("carw", "records", "orders") for p in (ROOT / app).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                names = {node.module, *(f"{node.module}.{each.name}" for each in node.names)}
                used += [(path.name, name) for name in names & gone]
    assert gone and used == []


def test_no_module_imports_itself_by_way_of_others():
    """The layers check sees cycles between rooms, but not one through a package's own index."""
    imports = grimp.build_graph("carw", "records", "orders", cache_dir=None)
    graph = nx.DiGraph(
        (module, imported)
        for module in imports.modules
        for imported in imports.find_modules_directly_imported_by(module)
    )
    assert len(graph) > 300
    assert [ring for ring in nx.strongly_connected_components(graph) if len(ring) > 1] == []
