"""Start railcharge from a fresh clone. The first run makes .venv and installs what is needed.

python run.py            the dashboard
python run.py solve ...  any other railcharge command
python run.py test       the tests; further arguments go to pytest
python run.py lint       ruff, mypy and the import rules

This file must get as far as its version check on an old Python, so its annotations are quoted.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = BIN / ("python.exe" if os.name == "nt" else "python")
INSTALLED = VENV / "railcharge-installed"
UNFINISHED = VENV / "railcharge-installing"
LINTERS = ("ruff check .", "ruff format --check .", "mypy", "lint-imports")


def install(for_development: bool) -> None:
    """Bring .venv up to date with pyproject.toml, starting afresh if an install was cut off."""
    # The path counts too: an environment does not survive being moved.
    version = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    wanted = version + (" dev" if for_development else "")
    sound = PYTHON.exists() and not UNFINISHED.exists()
    if sound and INSTALLED.exists() and INSTALLED.read_text().startswith(wanted):
        return
    print("Installing into .venv. This takes a few minutes, once.", file=sys.stderr, flush=True)
    # Found first, since this script may itself be running from the .venv that is about to go.
    base_python = os.path.realpath(getattr(sys, "_base_executable", sys.executable))
    if not sound:
        shutil.rmtree(VENV, ignore_errors=True)
        VENV.mkdir(exist_ok=True)
    UNFINISHED.touch()
    if not sound:
        step([base_python, "-m", "venv", str(VENV)], "Python's venv module may not be installed")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    step([*pip, "-e", ".[dev]" if for_development else "."], "Check the network and the free disk")
    INSTALLED.write_text(wanted)
    UNFINISHED.unlink()


def step(command: "list[str]", advice: str) -> None:
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit(f"The install failed. {advice}. Run the same command to try again.")


def hand_over(*arguments: str) -> int:
    command = [str(PYTHON), "-m", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)  # so that signals reach it directly
    return subprocess.call(command)


def lint() -> int:
    commands = ([str(BIN / tool), *rest] for tool, *rest in map(str.split, LINTERS))
    return max(abs(subprocess.call(command, cwd=ROOT)) for command in commands)


def main(arguments: "list[str]") -> int:
    if sys.version_info < OLDEST_PYTHON:
        have = ".".join(map(str, sys.version_info[:2]))
        sys.exit(
            f"railcharge needs Python 3.11 or newer, and this is {have}. Get it at python.org."
        )
    command = arguments[0] if arguments else ""
    install(for_development=command in ("test", "lint"))
    if command == "lint":
        return lint()
    if command == "test":
        os.chdir(ROOT)
        return hand_over("pytest", *arguments[1:])
    return hand_over("railcharge", *arguments)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        sys.exit(f"{error}. Run the same command to try again.")
