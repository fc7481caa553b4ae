"""Folders as the releases laid them out."""

from hwt.core.files import write_bytes
from hwt.workflow.layout.origin import ORIGIN, read_origin

from helpers.folders import DATA


def lay_out(folder, files):
    for name, content in files.items():
        write_bytes(folder / name, content)
    return folder


def second_release(folder):
    record = DATA / "origin-98a997f.zip"
    return lay_out(folder, read_origin(record) | {ORIGIN: record.read_bytes()})


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")
