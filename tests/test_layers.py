"""Imports go down the layers and form no cycle, wherever in a file they stand."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "psyparse"
#: From the lowest to the highest. Packages that share a line do not import one another.
LAYERS = [
    "errors",
    "files options storing native",
    "compiling workers",
    "grammar",
    "chart",
    "search dependencies",
    "fullparse",
    "neural",
    "incremental",
    "measures",
    "data",
    "simulation",
    "syntaxgym",
    "stats",
    "experiments",
    "report",
    "comparison benchmarks explanation",
    "app",
    "cli building",
    "__main__",
]
HEIGHT = {name: height for height, layer in enumerate(LAYERS) for name in layer.split()}
FILES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imported(source, package):
    """The modules that a source imports, at any depth of its code."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                yield name if (name := f"{module}.{alias.name}") in FILES else module


@pytest.fixture(scope="module")
def imports():
    return {
        name: set(imported(path.read_bytes(), name if path.stem == "__init__" else parent(name)))
        for name, path in FILES.items()
    }


def parent(module):
    return module.rpartition(".")[0]


def layer(module):
    return module.split(".")[1]


def test_imports_are_found_inside_functions_and_in_every_form():
    source = "def f():\n import torch.nn\n from . import tree\n from psyparse.cli import main"
    found = set(imported(source, "psyparse.grammar"))
    assert found == {"torch.nn", "psyparse.grammar.tree", "psyparse.cli"}


def test_every_import_goes_down_the_layers(imports):
    inside = set(FILES) - {"psyparse"}  # That holds the version, and the public names lazily.
    assert set(map(layer, inside)) <= set(HEIGHT)
    upward = [
        f"{module} imports {other}"
        for module in sorted(inside)
        for other in imports[module] & inside
        if layer(other) != layer(module) and HEIGHT[layer(other)] >= HEIGHT[layer(module)]
    ]
    assert upward == []


def test_no_imports_form_a_cycle(imports):
    graph = {module: others & (set(FILES) - {module}) for module, others in imports.items()}
    assert set(TopologicalSorter(graph).static_order()) == set(FILES)  # A cycle raises, named.


def test_only_the_neural_package_imports_torch_or_transformers(imports):
    heavy = [
        module
        for module, others in imports.items()
        if any(other.split(".")[0] in ("torch", "transformers") for other in others)
    ]
    assert [module for module in heavy if layer(module) != "neural"] == []
