"""What a job's process must share with the server, for a fork of the server to take its place."""

import os
import sys

# Snakemake sets these to a job's threads. A job is one core's work, and idle threads would spin on others.
ONE_THREAD = {
    "GOTO_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "NUMEXPR_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
}
# HDF5's locks fail on NFS. A job writes no file in place, so it does not need them.
NO_LOCKS = {"HDF5_USE_FILE_LOCKING": "FALSE"}

# How the variables begin that the system, Python and the libraries read once, as they are loaded.
_READ_AT_START = (
    *("GLIBC_", "HOME", "LANG", "LC_", "LD_", "MALLOC_", "PYTHON", "TZ", "XDG_"),
    *("GOTO", "MKL_", "NUMEXPR_", "OMP_", "OPENBLAS_", "VECLIB_"),
    *("HDF5_", "MATPLOTLIB", "MPL", "MPMATH_", "NETCDF", "NPY_", "NUMPY_", "PANDAS_", "XARRAY_"),
)
# The lines of /proc/self/status that a child inherits.
_INHERITED = (
    *(b"Umask", b"Uid", b"Gid", b"Groups", b"Cap", b"NoNewPrivs", b"Seccomp"),
    *(b"SigBlk", b"SigIgn", b"Cpus_allowed", b"Mems_allowed"),
)


def process_setup() -> dict[str, object]:
    """Describe this process before it loads any library. Linux only."""
    return {
        "python": [sys.executable, *sys.path, repr((sys.flags, sys.warnoptions, sys._xoptions))],
        "variables": {name: value for name, value in os.environ.items() if name.startswith(_READ_AT_START)},
        "status": [line for line in _own("status").splitlines() if line.startswith(_INHERITED)],
        "limits": [_own("limits"), _own("cgroup"), _own("oom_score_adj")],
        "priority": [os.getpriority(os.PRIO_PROCESS, 0), os.sched_getscheduler(0)],
        # Importing pathlib would slow every job.
        "namespaces": [os.readlink(f"/proc/self/ns/{kind}") for kind in ("mnt", "pid")],  # noqa: PTH115
    }


def _own(name: str) -> bytes:
    with open(f"/proc/self/{name}", "rb") as file:  # noqa: PTH123
        return file.read()
