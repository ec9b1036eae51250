import subprocess
import sys

from core_helpers import ENVIRONMENT, ROOT


def test_the_tables_in_the_docs_are_those_of_the_catalogues():
    command = [sys.executable, ROOT / "scripts/write_tables.py", "--check"]
    done = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
