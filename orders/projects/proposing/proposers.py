"""Every kind of project that can be proposed. Commands, pages and routes are built from this."""

from orders.projects.proposing import throw_sheet
from orders.projects.proposing.closing import CLOSING
from orders.projects.proposing.cutover import CUTOVER
from orders.projects.proposing.throw import THROW

PROPOSERS = {each.name: each for each in (CUTOVER, THROW, CLOSING)}
SHEETS = {THROW.name: throw_sheet.LAYOUT}  # by proposer: the columns of its sheet
