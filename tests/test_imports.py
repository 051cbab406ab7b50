import ast

import pytest
from helpers import ROOT, finish, start

FORBIDDEN = {"xfads": {"sweeps", "reproduce", "ray", "mlflow", "dvc"}, "sweeps": {"reproduce"}}


@pytest.mark.parametrize("package", FORBIDDEN)
def test_imports_run_one_way(package):
    imported = set()
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.split(".")[0])
    assert "numpy" in imported and not imported & FORBIDDEN[package]


def test_help_loads_no_heavy_library(tmp_path):
    output = finish(start(tmp_path, "-X", "importtime", "-m", "xfads", "--help"))
    assert "convert" in output and "torch" not in output and "numpy" not in output
