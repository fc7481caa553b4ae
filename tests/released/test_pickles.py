"""What a release pickled loads, works, and can be pickled again."""

import json
import os
import subprocess
import sys

import pytest
from released.agreement import assert_agrees
from released.observing import DATA, cases

PICKLES = cases("pickles")


@pytest.fixture(scope="module")
def used():
    path = os.pathsep.join(filter(None, [str(DATA.parent), os.environ.get("PYTHONPATH")]))
    run = subprocess.run(
        [sys.executable, "-P", "-m", "released.unpickling"],
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)


@pytest.mark.parametrize(("release", "name", "uses"), PICKLES, ids=[" ".join(case[:2]) for case in PICKLES])
@pytest.mark.slow
def test_a_pickle_works_in_a_fresh_interpreter(used, release, name, uses):
    now = used[f"{release} {name}"]
    assert isinstance(now, dict), now
    for use, then in uses.items():
        print(use, now[use])
        assert_agrees(now[use], then)
