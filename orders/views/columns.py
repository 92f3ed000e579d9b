"""The columns in which orders are listed."""

from records.store.sorting import Natural
from records.web.tables import Col

ORDER = Col("Order", "name", "sort_key")
ACTION = Col("Action", "action", "action")
STATION = Col("Station", "station_name", "number")
CUSTOMER = Col("Customer", lambda o: o.customer or o.address, Natural("customer"), is_name=True)
ITEM = Col("Item", "item", "item")
STAGE = Col("Stage", "standing", ["status", "next_step"], is_state=True)
DUE = Col("Due", "due", "due")
JEOPARDY = Col("Jeopardy", lambda o: o.jeopardy.replace("held", "may be late"), is_state=True)

IN_FULL = [ORDER, ACTION, STATION, CUSTOMER, ITEM, STAGE, DUE, JEOPARDY]
IN_BRIEF = [ORDER, ACTION, STATION, CUSTOMER, STAGE, DUE, JEOPARDY]
