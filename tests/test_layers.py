"""Imports point one way, and the tests' folders mirror the package's."""

import ast
from collections import Counter
from pathlib import Path

import pytest

import curvseg_cli

PACKAGE = Path(curvseg_cli.__file__).parent
# A folder or a module may import only what comes after it.
LAYERS = [
    *("__main__", "cli", "batch", "compare", "__init__", "api", "tiles", "pipeline", "result", "writers"),
    *("measure", "curves", "fit", "edit", "trace", "flow", "regions", "find", "field", "read", "report"),
    "parameters",
    *("raster", "geometry", "jit", "stopwatch", "notices", "locks", "units", "remarks", "errors", "version"),
]


def imported_layers(source):
    for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{source} has a relative import"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = ((prefix + alias.name).split(".") for alias in node.names)
            yield from (name[1] for name in names if name[0] == PACKAGE.name)


@pytest.mark.parametrize(
    "layer", sorted({path.relative_to(PACKAGE).parts[0] for path in PACKAGE.rglob("*.py")})
)
def test_a_layer_imports_only_those_below_it(layer):
    allowed = set(LAYERS[LAYERS.index(layer.removesuffix(".py")) :])
    for source in [PACKAGE / layer] if layer.endswith(".py") else (PACKAGE / layer).rglob("*.py"):
        assert set(imported_layers(source)) <= allowed, source


def test_each_folder_of_the_package_has_a_folder_of_tests():
    folders = {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    assert folders <= {path.parent.name for path in Path(__file__).parent.glob("*/test_*.py")}


def test_no_two_classes_share_a_name():
    trees = (ast.parse(source.read_text(encoding="utf-8")) for source in PACKAGE.rglob("*.py"))
    names = Counter(node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
