import ast
import subprocess
import sys

import pytest
from core_helpers import ENVIRONMENT, ROOT


def test_the_tables_in_the_docs_are_those_of_the_catalogues():
    command = [sys.executable, ROOT / "scripts/write_tables.py", "--check"]
    done = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize(
    ("package", "allowed"),
    [
        ("reference", {"numpy"}),
        ("reports", {"reference", "jinja2", "markupsafe", "tabulate", "numpy"}),
    ],
)
def test_layers_import_one_way(package, allowed):
    imported = set()
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.split(".")[0])
    assert imported - sys.stdlib_module_names - {package} <= allowed
