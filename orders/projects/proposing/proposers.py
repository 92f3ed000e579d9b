"""Every kind of project that can be proposed. Commands, pages and routes are built from this."""

from carw.tables.columns import Layout
from orders.projects.proposing.cutover import CUTOVER

PROPOSERS = {each.name: each for each in (CUTOVER,)}
SHEETS: dict[str, Layout] = {}  # by proposer: the columns of its sheet
