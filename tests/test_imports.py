"""Imports run one way, between the packages and inside each. Those inside functions count too."""

import ast
import graphlib

import pytest
from helpers import ROOT, finish, start

LAYERS = [
    *(
        f"xfads.{name}"
        for name in ("support", "config", "data", "io", "scan", "inference", "parts")
    ),
    *(f"xfads.{name}" for name in ("methods", "evaluation", "training", "provenance")),
    *(f"xfads.{name}" for name in ("analysis", "plots", "storage")),
    "xfads",
    *(f"sweeps.{name}" for name in ("planning", "store", "execution", "analysis")),
    "sweeps",
    "reproduce",
]
BARRED = {
    "xfads": {"ray", "mlflow", "dvc"},
    "sweeps.planning": {"ray", "mlflow"},
    "sweeps.store": {"ray"},
    **{f"sweeps.execution.{name}": {"ray"} for name in ("driver", "dispatch", "worker", "serial")},
}
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ("xfads", "sweeps", "reproduce")
    for path in (ROOT / package).rglob("*.py")
}


def imported(module):
    found = set()
    for node in ast.walk(ast.parse(FILES[module].read_text())):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            found |= {name if name in FILES else node.module for name in names}
        elif isinstance(node, ast.Call) and "import_module" in ast.unparse(node.func):
            found |= {word.value for word in node.args if isinstance(word, ast.Constant)}
    return found


@pytest.fixture(scope="module")
def graph():
    return {module: imported(module) for module in FILES}


def inside(module, package):
    return f"{module}.".startswith(f"{package}.")


def layer(module):
    return next(place for place, name in enumerate(LAYERS) if inside(module, name))


def test_no_module_imports_a_later_layer(graph):
    pairs = [(module, other) for module in graph for other in graph[module] & FILES.keys()]
    assert len(pairs) > 500 and not [(a, b) for a, b in pairs if layer(b) > layer(a)]


def test_no_imports_run_in_a_circle(graph):
    assert set(graphlib.TopologicalSorter(graph).static_order()) > FILES.keys()


@pytest.mark.parametrize("package", BARRED)
def test_heavy_libraries_stay_in_their_own_layers(package, graph):
    used = {other.split(".")[0] for m in graph if inside(m, package) for other in graph[m]}
    assert used and not used & BARRED[package]


def test_help_loads_no_heavy_library(tmp_path):
    output = finish(start(tmp_path, "-X", "importtime", "-m", "xfads", "--help"))
    assert "convert" in output and "torch" not in output and "numpy" not in output
