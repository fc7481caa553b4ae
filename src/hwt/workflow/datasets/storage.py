"""Write and open datasets: versioned, checksummed, atomic and reproducible to the byte.

HDF5's file locks fail on NFS, and only a variable for the whole process turns them off. That is not a
library's to set, so where a lock could fail, HDF5 works on the file's bytes in memory.
"""

import hashlib
import os
import shlex
from collections.abc import Hashable
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

from hwt.core.errors import FileError
from hwt.core.files import atomically
from hwt.core.threads import taking_turns
from hwt.version import __version__

FORMAT_VERSION = 2


def save_dataset(dataset: xr.Dataset, path: Path, stage: str) -> None:
    dataset = dataset.copy()
    dataset.attrs |= {"stage": stage, "format_version": FORMAT_VERSION, "hwt_version": __version__}
    dataset.attrs["checksum"] = _checksum(dataset)
    encoding: dict[Hashable, dict[str, int]] = {}
    for name, variable in dataset.variables.items():
        variable.encoding = {}
        if variable.dtype.kind not in "UO" and variable.nbytes > 4096:
            encoding[name] = {"zlib": True, "complevel": 1}
    with atomically(path) as scratch:
        try:
            dataset.to_netcdf(scratch, engine="netcdf4", encoding=encoding)
        except OSError:
            # If the cause was not the lock, this fails too, and names it.
            scratch.write_bytes(_image(dataset, encoding))


def _image(dataset: xr.Dataset, encoding: dict[Hashable, dict[str, int]]) -> memoryview:
    """Return a file with the same content, but padded and with its variables sorted by name."""
    file = netCDF4.Dataset("image", "w", memory=0)
    dataset.dump_to_store(xr.backends.NetCDF4DataStore(file), encoding=encoding)
    return file.close()


def _load(path: Path) -> xr.Dataset:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise FileError(f"cannot read {path}: {error.strerror}") from None
    with netCDF4.Dataset("image", memory=content) as file:
        dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(file)).load()
    dataset.set_close(None)
    dataset.encoding["source"] = str(path.absolute())
    for variable in dataset.variables.values():
        variable.encoding["source"] = dataset.encoding["source"]
    return dataset


@taking_turns
def open_dataset(path: str | os.PathLike[str]) -> xr.Dataset:
    """Load a dataset of the workflow, after checking its format version and its checksum.

    `xarray.open_dataset` opens the same files without the checks.
    """
    rebuild = f"rebuild it by adding `--forcerun {shlex.quote(os.fspath(path))}` to your snakemake command"
    if not Path(path).is_file():
        raise FileError(f"{path} does not exist; run snakemake to build it")
    try:
        dataset = _load(Path(path))
    except (OSError, RuntimeError, ValueError, KeyError, AttributeError, IndexError):
        raise FileError(f"{path} is damaged or truncated; {rebuild}") from None
    version = dataset.attrs.get("format_version")
    if not isinstance(version, int | np.integer):
        raise FileError(f"{path} is not a dataset of hwt; {rebuild}")
    if version > FORMAT_VERSION:
        raise FileError(
            f"{path} has format version {version}, and this hwt reads up to {FORMAT_VERSION}; "
            f"upgrade hwt, or {rebuild}"
        )
    if dataset.attrs.get("checksum") != _checksum(dataset):
        raise FileError(f"{path} is damaged: its content does not match its checksum; {rebuild}")
    return dataset


def _checksum(dataset: xr.Dataset) -> str:
    digest = hashlib.sha256()
    for name in sorted(map(str, dataset.variables)):
        values = dataset.variables[name].values
        digest.update(f"{name}{values.shape}".encode())
        if values.dtype.kind in "USO":
            texts = values.ravel().tolist()
            digest.update(b"\n".join(text if isinstance(text, bytes) else text.encode() for text in texts))
        else:
            numbers = values.astype("<f8")
            digest.update(np.where(np.isnan(numbers), np.nan, numbers).tobytes())
    for name in sorted(dataset.attrs.keys() - {"checksum"}):
        digest.update(f"{name}={dataset.attrs[name]}".encode())
    return digest.hexdigest()
