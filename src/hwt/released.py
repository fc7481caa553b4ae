"""The modules of earlier releases that their pickles and laid-out folders import by name."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# Where the contents of each module are now.
MOVED = {
    # Results, functions of arrays, errors and the public calls, which pickle names by their module.
    "hwt.arrays.function": "hwt.api.vectorized",
    "hwt.conversion": "hwt.core.conversion",
    "hwt.datasets.storage": "hwt.workflow.datasets.storage",
    "hwt.errors": "hwt.core.errors",
    "hwt.estimates.functions": "hwt.api.delta",
    "hwt.hyperterminants.functions": "hwt.api.hyperterminants",
    "hwt.integral.exact": "hwt.core.exact",
    "hwt.integral.problem": "hwt.expressions.integrals.written",
    "hwt.integral.tree": "hwt.expressions.parsing.tree",
    "hwt.methods.integrate": "hwt.api.integrals",
    "hwt.methods.result": "hwt.api.result",
    "hwt.resummation.adjacent": "hwt.asymptotics.resummation.adjacent",
    "hwt.resummation.functions": "hwt.api.series",
    "hwt.resummation.late_terms": "hwt.api.late_terms",
    # The first three imports of the rule files of commit 6d9ea2f. The third stops such a folder.
    "hwt.config.exact_yaml": "hwt.workflow.config.exact_yaml",
    "hwt.config.experiments": "hwt.workflow.config.experiments",
    "hwt.config.fingerprint": "hwt.workflow.layout.first_release",
}
_PACKAGES = {name.rpartition(".")[0] for name in MOVED} - {"hwt"}


class MovedModules:
    """A finder and loader for `sys.meta_path`. It comes last there, so it hides no real module."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name not in MOVED and name not in _PACKAGES:
            return None
        return ModuleSpec(name, self, is_package=name in _PACKAGES)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__ in MOVED:
            # An import returns whatever it finds under the name once the loader is done.
            sys.modules[module.__name__] = import_module(MOVED[module.__name__])
