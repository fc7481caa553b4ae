"""A script that runs a release's `hwt` command keeps working."""

import shlex
import shutil

import pytest
from released.observing import RELEASES, cases, command_arguments, command_outcome, folder_of

ARGUMENTS, COMMANDS = cases("arguments"), cases("commands")
# The counts of words that each `nargs` takes; 3 stands for more.
COUNTS = {
    0: {0},
    None: {1},
    1: {1},
    2: {2},
    "?": {0, 1},
    "+": {1, 2, 3},
    "*": {0, 1, 2, 3},
    "A...": {1, 2, 3},
}


@pytest.mark.parametrize(
    ("command", "then"), [case[1:] for case in ARGUMENTS], ids=[" ".join(case[:2]) for case in ARGUMENTS]
)
def test_every_argument_is_still_accepted(command, then):
    now = command_arguments()[command]
    for name, (count, default, required, choices) in then.items():
        new_count, new_default, new_required, new_choices = now[name]
        assert COUNTS[count] <= COUNTS[new_count], name
        assert new_default == default and new_required <= required, name
        assert not new_choices or (choices and set(choices) <= set(new_choices)), name
    assert not [name for name, (_, _, required, _) in now.items() if required and name not in then]


@pytest.mark.parametrize(
    ("line", "then"), [case[1:] for case in COMMANDS], ids=[" ".join(case[:2]) for case in COMMANDS]
)
def test_a_command_keeps_its_status_keys_and_files(tmp_path, monkeypatch, line, then):
    shutil.copy(folder_of(RELEASES[1]) / "oscillator.csv", tmp_path)
    monkeypatch.chdir(tmp_path)
    now = command_outcome(shlex.split(line))
    assert (now["status"], now["files"]) == (then["status"], then["files"])
    assert not set(then["keys"]) - set(now["keys"])
