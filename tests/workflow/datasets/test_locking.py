"""Datasets where HDF5 cannot take its lock, as on NFS."""

import shutil
import subprocess
import sys

import pytest

from helpers.folders import FORMAT_1

pytest.importorskip("fcntl")

# HDF5 reads its variable once, so this needs a new process. A lock that is held makes HDF5's own fail.
SCRIPT = """
import contextlib, fcntl, os, pathlib
import hwt
from hwt.workflow.datasets import storage
import xarray

def locked(name):
    file = open(name, "ab")
    fcntl.flock(file, fcntl.LOCK_EX)
    return file

with locked("old.nc"):
    dataset = hwt.open_dataset("old.nc")
    assert "HDF5_USE_FILE_LOCKING" not in os.environ
    with contextlib.suppress(OSError):
        xarray.load_dataset("old.nc")
        raise SystemExit("the user's own files are no longer locked")

storage.atomically = contextlib.nullcontext
with locked("new.nc"):
    storage.save_dataset(dataset, pathlib.Path("new.nc"), "optima")
xarray.testing.assert_equal(hwt.open_dataset("new.nc"), dataset)
"""


@pytest.mark.slow
def test_datasets_need_no_lock_and_leave_the_users_locks_on(tmp_path, monkeypatch):
    monkeypatch.delenv("HDF5_USE_FILE_LOCKING", raising=False)
    shutil.copy(FORMAT_1 / "optima.nc", tmp_path / "old.nc")
    subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, timeout=60, check=True)
