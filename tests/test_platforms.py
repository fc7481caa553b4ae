"""Setting up on machines unlike this one, and running without what Windows lacks."""

import os
import shutil
import subprocess
import sys

import pytest

from helpers.folders import REPOSITORY

# Windows has none of these modules and functions, and flushes no file that is open for reading only.
LIKE_WINDOWS = """
import asyncio  # It chooses its own calls by the name of the platform.
import fcntl, os, signal, sys

def fsync(descriptor, flags=fcntl.fcntl, get=fcntl.F_GETFL):
    if flags(descriptor, get) & os.O_ACCMODE == os.O_RDONLY:
        raise OSError(9, "Bad file descriptor")

os.fsync = fsync
for name in ("fcntl", "grp", "pty", "pwd", "resource", "termios"):
    sys.modules[name] = None
for name in ("fork", "getuid", "killpg", "sched_getaffinity", "sysconf"):
    vars(os).pop(name, None)
for name in ("SIGALRM", "SIGKILL", "SIGPIPE", "alarm", "setitimer"):
    vars(signal).pop(name)

import hwt
from hwt.cli.main import main

for name in hwt.__all__:
    getattr(hwt, name)
hwt.open_dataset(sys.argv[1])
statuses = [
    main(["eval", "--phase", "s⁴ − π*s", "--method", "hwt2"]),
    main(["eval", "--phase", "s^4 + λ*s", "--set", "λ=1", "--json"]),
    main(["eval", "--phase", "s^4 + λ*s"]),
    main(["saddles", "instanton", "--plot", "λ.png"]),
    main(["init", "λ"]),
]
print(statuses)
main(["eval", "--help"])
"""


@pytest.mark.slow
def test_the_library_and_the_command_need_nothing_that_windows_lacks(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", LIKE_WINDOWS, REPOSITORY / "tests/data/format1/optima.nc"],
        cwd=tmp_path,
        # Each of Windows's code pages lacks some character, and all have these.
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert "[0, 0, 2, 0, 0]" in done.stdout
    assert (tmp_path / "λ.png").exists()


@pytest.fixture
def machine(tmp_path):
    """Run the Makefile's set-up where only the given programs exist. Each is a line of shell."""
    for name in ("Makefile", "requirements.txt", "pyproject.toml", "tools"):
        (tmp_path / name).symlink_to(REPOSITORY / name)
    folder = tmp_path / "my programs"
    folder.mkdir()
    (folder / "touch").symlink_to(shutil.which("touch"))

    def make(programs, *arguments):
        for name, line in programs.items():
            (folder / name).write_text(f"#!/bin/sh\n{line}\n")
            (folder / name).chmod(0o755)
        # No test installs from a registry.
        env = {"PATH": str(folder), "PIP_NO_INDEX": "1", "PIP_CONFIG_FILE": os.devnull}
        command = [shutil.which("make"), ".venv/ready", *arguments]
        return subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True, check=False)

    return make


PYTHON = f'exec "{sys.executable}" "$@"'
TOO_OLD = f"""exec "{sys.executable}" -c "import sys; sys.version_info = (3, 10, 0); $2" """
UV = 'echo "$@" >> uv.log'


@pytest.mark.parametrize("name", ["python3", "python", "python3.13", "python3.27"])
def test_any_recent_python_is_found(machine, tmp_path, name):
    done = machine({"python3.11": "exit 127", "python3": TOO_OLD, name: PYTHON, "uv": UV})
    assert done.returncode == 0, done.stderr
    assert (tmp_path / ".venv/bin/python").exists()
    assert "--compile-bytecode -r requirements.txt" in (tmp_path / "uv.log").read_text()


@pytest.mark.parametrize(
    ("programs", "arguments", "cause"),
    [
        ({}, (), "found no Python 3.11 or later"),
        ({"python3": TOO_OLD}, (), "found no Python 3.11 or later"),
        ({"python3": PYTHON, "old": TOO_OLD}, ("PYTHON=old",), "PYTHON=old is not a working Python 3.11"),
    ],
)
def test_a_missing_python_is_named(machine, tmp_path, programs, arguments, cause):
    done = machine(programs, *arguments)
    assert done.returncode != 0
    assert done.stderr.startswith(f"hwt: {cause}")
    assert not (tmp_path / ".venv").exists()


@pytest.mark.parametrize("uv", [{}, {"uv": 'test "$1" = --version'}], ids=["absent", "failing"])
def test_pip_stands_in_for_uv_and_keeps_the_environment(machine, tmp_path, uv):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / ".venv"], check=True)
    packages = next(tmp_path.glob(".venv/lib/*/site-packages"))
    (packages / "pip.py").write_text("import sys; print('pip', *sys.argv[1:])")
    done = machine(uv)
    assert done.returncode == 0, done.stderr
    assert "pip install --quiet --no-deps -r requirements.txt" in done.stdout
    assert "--editable ." in done.stdout
