"""Read `--configfile` and `--config` from their texts, since Snakemake's own reading rounds decimals."""

import base64
import json
import zlib
from pathlib import Path
from typing import Any

from hwt.workflow.config.loading import Layer, assignment_layer, file_layer
from hwt.workflow.config.warning import warn

_PACKED = "hwt_packed="


class CommandLine:
    """What Snakemake was given, by the user or, in a cluster's job, by the main process."""

    def __init__(self, workflow: Any) -> None:
        self._settings = workflow.config_settings
        # In a module, the outer workflow's `configfile:` is among these.
        self.files = [Path(file) for file in workflow.configfiles]
        self.assignments: list[str] = list(self._settings.config_args or ())
        # Where the user was before --directory took effect.
        self._started_in: str = workflow.rundir
        if self.assignments and self.assignments[0].startswith(_PACKED):
            self._started_in, self.assignments = _unpacked(self.assignments[0])

    def layers(self) -> list[Layer]:
        return [
            *map(file_layer, self._settings.configfiles),
            *(assignment_layer(assignment, self.find) for assignment in self.assignments),
        ]

    def find(self, name: str) -> Path:
        """Look for a file in the working directory, and then where Snakemake was started."""
        working, beside_user = Path(name), Path(self._started_in, name)
        if not _is_there(working):
            return beside_user if _is_there(beside_user) else working
        if _is_there(beside_user) and not working.samefile(beside_user):
            warn(f"{name} is taken to mean {working.absolute()}, not {beside_user}")
        return working

    def shield_from_shells(self) -> None:
        """Have Snakemake pass `--config` on to its jobs in letters and digits.

        Executors put that text into shell commands without proper quotes. A job would get other text than
        the user's, and would run what stands in backticks.
        """
        if self.assignments:
            self._settings.config_args = [_packed([self._started_in, self.assignments])]


def _is_there(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:
        return False


def _packed(content: Any) -> str:
    return _PACKED + base64.urlsafe_b64encode(zlib.compress(json.dumps(content).encode())).decode()


def _unpacked(assignment: str) -> Any:
    return json.loads(zlib.decompress(base64.urlsafe_b64decode(assignment.removeprefix(_PACKED))))
