"""Degrees whose decimal mark a spreadsheet has taken for a mark of thousands.

45.036126 then becomes 45.036.126, or 45036126. The digits are all there, but nothing in them tells
45.036126 from 4.5036126. So they are restored only by the rows that are still sound.
"""

import math
import re
from collections.abc import Sequence
from statistics import median_low

from carw.tables.degrees import LATITUDES, LONGITUDES, is_regrouped
from carw.tables.lists.fields import Field
from carw.tables.lists.positions import Position
from carw.tables.lists.vocabulary import axis_of

ROW_PROBLEM = "A spreadsheet has regrouped the digits of its degrees, and lost their decimal mark."
FARTHEST_NORTHING = 21_000_000  # metres, on any map
# Degrees from the sound rows. A number without marks might be a grid's, and must lie nearer.
NEAR, VERY_NEAR = 3, 0.5


def restored(
    positions: Sequence[Position | str], fields: Sequence[Field], notices: list[str]
) -> list[Position | str]:
    """`fields` are the columns that the positions were read from."""
    is_headed = axis_of(fields[0].header) == "latitude"
    found = list(positions)
    read = {at: each for at, each in enumerate(positions) if isinstance(each, Position)}
    north = _usual([each.north for each in read.values()], LATITUDES.most)
    east = _usual([each.east for each in read.values()], LONGITUDES.most)
    mended, lost = [], []
    for at, each in read.items():
        if each.system or max(abs(each.north), abs(each.east)) <= LONGITUDES.most:
            continue
        texts = [field.texts[at] for field in fields]
        is_grouped = any(map(is_regrouped, re.split(r",?\s+|;", " ".join(texts))))
        is_past_any_grid = abs(each.north) > FARTHEST_NORTHING or abs(each.east) >= 1e9
        within = NEAR if is_grouped else VERY_NEAR
        new_north, new_east = _near(each.north, north, within), _near(each.east, east, within)
        if new_north is not None and new_east is not None:
            found[at] = each._replace(north=new_north, east=new_east)
            mended.append(f"{'; '.join(texts)} as {new_north:.6f}, {new_east:.6f}")
        elif is_headed + is_grouped + is_past_any_grid >= 2:  # any one alone may be a grid's
            found[at] = ROW_PROBLEM
            lost.append(texts[0] if abs(each.north) > LONGITUDES.most else texts[-1])
    names = " and ".join(f"“{field.header}”" for field in fields)
    if mended:
        notices.append(
            f"A spreadsheet has regrouped the digits in {names}. They were read to lie near the"
            f" sound rows, such as {mended[0]}. Check them on the map."
        )
    if lost:
        notices.append(
            f"A spreadsheet has regrouped the digits in {names}, as in {lost[0]}. Take the list"
            " from its source again. Or correct one row to plain degrees, such as 47.6062, and"
            " those near it will follow."
        )
    return found


def _usual(values: list[float], most: int) -> float | None:
    sound = [value for value in values if 0 < abs(value) <= most]
    return median_low(sound) if sound else None


def _near(value: float, usual: float | None, within: float) -> float | None:
    """With its decimal mark put back. None unless just one place for that is near the usual."""
    if abs(value) <= LONGITUDES.most:
        return value
    if usual is None or not value.is_integer():
        return None
    shifted = (value / 10**places for places in range(1, int(math.log10(abs(value))) + 3))
    near = [each for each in shifted if abs(each - usual) <= min(within, abs(usual) / 2)]
    return near[0] if len(near) == 1 else None
