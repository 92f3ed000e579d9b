"""Dates in their usual spellings."""

import re
from datetime import date, datetime, timedelta
from typing import Any

from carw.practice.errors import BadValue
from carw.tables.values import Style, Value, as_text, narrowed

_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_TIME = r"(?:t|,? )[0-9]{1,2}:[0-9]{2}(?::[0-9.]+)? ?(?:[ap]m|z|utc|[+-][0-9:]+)?$"
_DAY_MONTH = re.compile(r"([0-9]{1,2})[-/. ]+([0-9]{1,2})[-/. ]+([0-9]{4}|[0-9]{2})")
_YEAR_FIRST = re.compile(r"([0-9]{4})[-/. 年]([0-9]{1,2})[-/. 月]([0-9]{1,2})日?")
_EXCEL_EPOCH = date(1899, 12, 30)


def _bare(text: str) -> str:
    return re.sub(_TIME, "", text.lower()[:100]).strip()


def _year(text: str) -> int:
    """Two digits follow the spreadsheets' rule: 49 is 2049, and 59 is 1959."""
    year = int(text)
    return year if len(text) > 2 else year + (2000 if year < 50 else 1900)


class Date(Value):
    def day_first(self, cell: Any) -> bool | None:
        """The order that this cell shows its column to use, if it shows one."""
        match = _DAY_MONTH.fullmatch(_bare(narrowed(as_text(cell))))
        if not match or (int(match[1]) > 12) == (int(match[2]) > 12):
            return None
        return int(match[1]) > 12

    def parse(self, text: str, cell: Any, style: Style) -> date:
        if isinstance(cell, date):
            return cell.date() if isinstance(cell, datetime) else cell
        try:
            found = self._read(_bare(text), style)
        except BadValue:
            raise
        except ValueError:
            raise BadValue("There is no such day in the calendar.") from None
        if not found or not 1900 < found.year < 2200:
            raise BadValue("Expected a date, such as 1959-10-31 or 31 Oct 1959.")
        return found

    def _read(self, text: str, style: Style) -> date | None:
        if re.fullmatch(r"[0-9]{5}(?:[.,][0-9]+)?", text):
            return _EXCEL_EPOCH + timedelta(int(text[:5]))
        if match := _YEAR_FIRST.fullmatch(text) or (
            re.fullmatch(r"([0-9]{4})([0-9]{2})([0-9]{2})", text)
        ):
            return date(*map(int, match.groups()))
        if match := _DAY_MONTH.fullmatch(text):
            first, second = int(match[1]), int(match[2])
            day_first = self.day_first(text)
            day_first = style.day_first if day_first is None else day_first
            if day_first is None and first != second and max(first, second) <= 12:
                raise BadValue(
                    "Day and month could be either way round, and nothing else in the column "
                    "tells which. Write year-month-day, or state the order (--dates)."
                )
            return date(_year(match[3]), *((second, first) if day_first else (first, second)))
        words = re.findall(r"[a-z]{3,}", text)
        months = [n for n, name in enumerate(_MONTHS, 1) for word in words if name.startswith(word)]
        numbers = re.findall(r"[0-9]{1,4}", text)
        if len(months) != 1 or len(numbers) != 2:
            return None
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return date(_year(year), months[0], int(day))
