"""A module stays importable under the name that it had in a release.

Each old name stands for the modules that now hold what it held. Our own code uses the new names.
"""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "carw.tables.rows": "carw.tables.table carw.tables.identifying",
    "orders.desk.operations.troubles": "orders.field.rounds.operations",
    "orders.desk.queries": "orders.desk.diagnoses orders.field.rounds.queries",
    "orders.models": "orders.desk.models",
    "orders.models.desk": "orders.desk.models",
    "orders.operations.authorizations": "orders.desk.operations.authorizations",
    "orders.operations.brief": "orders.planning.brief",
    "orders.operations.log": "orders.desk.operations.log",
    "orders.operations.plan": "orders.planning.operations",
    "orders.operations.troubles": "orders.desk.operations.troubles orders.field.rounds.operations",
    "orders.queries.desk": "orders.desk.queries orders.desk.diagnoses orders.field.rounds.queries",
    "orders.queries.desk_paper": "orders.desk.paper orders.field.rounds.paper",
    "orders.queries.order_paper": "orders.paper",
    "orders.queries.printing": "orders.printing",
    "records.kinds": "records.catalog",
    "records.kinds.base": "records.store.kinds",
    "records.kinds.batch": "records.store.batch",
    "records.models": (
        "records.store.models records.web.models records.accounts.models records.jobs.models "
        "records.proof.models records.callboxes.models"
    ),
    "records.operations.backup": "records.store.backup",
    "records.operations.graphs": "orders.planning.graphs",
    "records.operations.jobs": "records.jobs.operations",
    "records.operations.ledger": "records.store.ledger",
    "records.operations.loading": "records.store.loading",
    "records.operations.locks": "records.store.locks records.store.reading",
    "records.operations.saving": "records.store.saving",
    "records.operations.users": "records.accounts.operations",
    "records.queries.backbone": "records.backbone.queries",
    "records.queries.calls": "records.callboxes.calls records.callboxes.paper",
    "records.queries.console": "records.proof.console",
    "records.queries.dryruns": "records.proof.queries records.proof.subjects",
    "records.queries.finding": "records.proof.subjects records.callboxes.queries",
    "records.queries.history": "records.store.history",
    "records.tasks": "records.jobs.tasks records.proof.nightly",
}


def moved_from(old: str) -> Callable[[str], object]:
    """The `__getattr__` of a module that has given some of its names to others."""

    def look_up(name: str) -> object:
        if name == "__all__" and not hasattr(sys.modules[old], "__file__"):
            every = (name for new in MOVED[old].split() for name in vars(import_module(new)))
            return [name for name in every if not name.startswith("_")]
        if not name.startswith("__"):
            for new in MOVED[old].split():
                names = vars(import_module(new))
                if name in names:
                    return names[name]
        raise AttributeError(f"module {old!r} has no attribute {name!r}")

    return look_up


class _OldNames(MetaPathFinder, Loader):
    """Is asked only for modules that have no file."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = moved_from(module.__name__)


sys.meta_path.append(_OldNames())
