"""Run ScourRel from this folder with nothing but Python 3.11 or later. It sets up .venv when needed.

python start.py COMMAND ...   any scourrel command, such as: run workbooks/melville.xlsx -o report.xlsx
python start.py test ...      the tests, with any further arguments for pytest
python start.py lint          ruff, mypy and the import check
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
CHECKS = (
    "ruff check .",
    "ruff format --check .",
    "mypy scourrel_xl udfs tools benchmarks start.py",
    "lint-imports",
)


def prepare(extra: str) -> None:
    """Install the project with an extra, unless that was done for this pyproject.toml in this place."""
    stamp = ENVIRONMENT / f"ready-{extra}"
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == state:
        return
    print(f"Setting up {ENVIRONMENT} ...", file=sys.stderr)
    if subprocess.call([sys.executable, "-m", "venv", str(ENVIRONMENT)]):
        sys.exit(
            "Python could not make an environment. On Debian or Ubuntu, install the package python3-venv."
        )
    install = [str(SCRIPTS / "python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call(
        [*install, "--editable", f".[{extra}]" if extra else "."], cwd=ROOT, stdout=sys.stderr
    ):
        sys.exit(
            "The packages could not be installed. Check the message above and the network, then try again."
        )
    stamp.write_text(state)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this is what tells an older Python's user
        sys.exit(f"ScourRel needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    python = str(SCRIPTS / "python")
    if arguments[:1] == ["test"]:
        prepare("test")
        return subprocess.call(
            [python, "-m", "pytest", "-q", "-n", "auto", "--maxprocesses", "4", *arguments[1:]], cwd=ROOT
        )
    if arguments == ["lint"]:
        prepare("lint")
        commands = (check.split() for check in CHECKS)
        return max(subprocess.call([str(SCRIPTS / tool), *rest], cwd=ROOT) for tool, *rest in commands)
    prepare("")
    return subprocess.call([python, "-m", "scourrel_xl", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
