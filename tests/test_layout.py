"""The shape of the source and of the tests, read from their syntax trees."""

import ast
from collections import defaultdict

from helpers.folders import REPOSITORY

SOURCE, TESTS = REPOSITORY / "src/hwt", REPOSITORY / "tests"
NOT_PACKAGES = ("data", "helpers", "released", "slurm")


def nodes_in(folder, word):
    """Yield each statement, however deep, of the files that have the word."""
    for path in sorted(folder.rglob("*.py")):
        text = path.read_text(encoding="utf-8")
        pending = [ast.parse(text)] if word in text else []
        while pending:
            node = pending.pop()
            yield path.relative_to(folder).as_posix(), node
            pending += [child for child in ast.iter_child_nodes(node) if not isinstance(child, ast.expr)]


def test_no_test_module_is_imported():
    modules = {path.stem for path in TESTS.rglob("test_*.py")} | {"conftest"}
    imports = [
        f"{file}:{node.lineno}"
        for file, node in nodes_in(TESTS, "import")
        if isinstance(node, ast.Import | ast.ImportFrom)
        for name in (getattr(node, "module", None) or "", *(alias.name for alias in node.names))
        if modules & set(name.split("."))
    ]
    assert not imports


def test_the_folders_of_the_tests_are_packages_of_the_source():
    folders = {path.parent.relative_to(TESTS) for path in TESTS.rglob("*.py") if path.parent != TESTS}
    mirrored = {folder for folder in folders if folder.parts[0] not in NOT_PACKAGES}
    assert mirrored
    assert not [folder for folder in mirrored if not (SOURCE / folder / "__init__.py").is_file()]


def test_no_two_public_classes_share_a_name():
    places = defaultdict(list)
    for file, node in nodes_in(SOURCE, "class "):
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
            places[node.name].append(file)
    assert "Result" in places
    assert not {name: files for name, files in places.items() if len(files) > 1}
