"""The configs, config keys, targets and datasets of each release.

tests/workflow/datasets/test_datasets.py opens the datasets of format1/ and format2/.
"""

import ast
import gzip
import math

import pytest
import xarray as xr
from released.observing import RELEASES, cases, experiments_in, folder_of, recorded, rules_of, schema_keys

import hwt

from helpers.folders import DATA, REPOSITORY

CONFIGS = cases("configs")
DATASETS = recorded(RELEASES[1], "datasets")
BOUNDS = {"integer": ("minimum", "maximum"), "array": ("minItems", "maxItems")}


@pytest.mark.parametrize(("release", "name", "then"), CONFIGS, ids=[" ".join(case[:2]) for case in CONFIGS])
def test_a_config_gives_the_same_points(release, name, then):
    path = folder_of(release) / "config" / name
    files = [path] if name == "config.yaml" else [REPOSITORY / "config/config.yaml", path]
    assert experiments_in("hwt.workflow.config", REPOSITORY, *files) == then


def types_of(demands):
    types = demands.get("type", ["array", "boolean", "integer", "null", "number", "object", "string"])
    return {types} if isinstance(types, str) else set(types)


@pytest.mark.parametrize("release", RELEASES)
def test_every_key_of_the_schema_takes_what_it_took(release):
    keys = schema_keys(REPOSITORY)
    for path, then in recorded(release, "schema").items():
        now = keys[path]
        assert types_of(then) <= types_of(now), path
        assert set(now.get("required", ())) <= set(then.get("required", ())), path
        if path.endswith("/map/*/count"):
            # The release's code refused a side of fewer points, though its schema did not.
            then["minimum"] = 2
        for least, most in (BOUNDS[kind] for kind in types_of(then) & BOUNDS.keys()):
            assert now.get(least, -math.inf) <= then.get(least, -math.inf), path
            assert now.get(most, math.inf) >= then.get(most, math.inf), path


@pytest.mark.slow
def test_every_rule_is_still_a_target(tmp_path):
    released = {rule for release in RELEASES for rule in recorded(release, "targets")["rules"]}
    assert not released - set(rules_of(REPOSITORY, tmp_path))


@pytest.mark.parametrize("name", DATASETS)
def test_a_dataset_opens_whole(tmp_path, name):
    path = tmp_path / f"{name}.nc"
    path.write_bytes(gzip.decompress((folder_of(RELEASES[1]) / f"{name}.nc.gz").read_bytes()))
    dataset = hwt.open_dataset(path)
    assert (dataset.attrs["stage"], dataset.attrs["format_version"]) == (DATASETS[name]["stage"], 2)
    assert sorted(dataset.variables) == DATASETS[name]["variables"]
    xr.testing.assert_identical(dataset, xr.load_dataset(path))


def test_every_kind_of_dataset_has_a_fixture():
    saved = {
        node.args[-1].value
        for path in (REPOSITORY / "src/hwt").rglob("*.py")
        if "save_dataset(" in (text := path.read_text())
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "save_dataset"
    }
    kept = {path.stem for path in DATA.glob("format*/*.nc")} | {each["stage"] for each in DATASETS.values()}
    assert saved == kept
