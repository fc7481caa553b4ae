"""Stop a workflow that release 1.0.0 laid out.

Its workflow/rules/common.smk knows nothing of `hwt.workflow`, so it cannot be checked like later ones. It
asks `hwt.config.fingerprint` for `fingerprint`, and `hwt.released` leads that import here.
"""

import sys
from pathlib import Path
from typing import NoReturn

from hwt.workflow.layout.fit import outdated
from hwt.workflow.layout.origin import FIRST_VERSION
from hwt.workflow.layout.stopping import stop


def __getattr__(name: str) -> NoReturn:
    if name != "fingerprint":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    rule_file = Path(sys._getframe(1).f_code.co_filename)
    stop(outdated(rule_file.absolute().parent.parent.parent, FIRST_VERSION))
