"""The columns of a kind of table, and how they are known in a header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from carw.tables.values import Fact, Value, as_text, squash


@dataclass(frozen=True)
class Column:
    name: str
    value: Value
    help: str = ""
    required: bool = False  # the column must be there, and filled unless it `may_be_blank`
    may_be_blank: bool = False
    default: Any = None
    aliases: str = ""  # other usual wordings, divided by commas
    label: str = ""
    refers: str = ""  # the kind of table whose records this names

    @property
    def title(self) -> str:
        return self.label or self.name.replace("_", " ").capitalize()

    @cached_property
    def empty(self) -> Any:
        """What is stored for a blank."""
        return self.value.blank if self.default is None else self.default


@dataclass(frozen=True)
class Layout:
    name: str
    columns: Sequence[Column]
    has_own: bool = False  # its records take fields of the user's own

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @cached_property
    def needed(self) -> list[str]:
        """The columns that must have a value."""
        return [c.name for c in self.columns if c.required and not c.may_be_blank]

    @cached_property
    def facts(self) -> list[str]:
        """The columns of text in which a word such as NULL is a blank."""
        return [column.name for column in self.columns if isinstance(column.value, Fact)]

    @cached_property
    def _wordings(self) -> dict[str, str]:
        known = {squash(alias): c.name for c in self.columns for alias in c.aliases.split(",")}
        known |= {squash(column.title): column.name for column in self.columns}
        known |= {squash(name): name for name in self.by_name}
        known.pop("", None)
        return known

    @property
    def title(self) -> str:
        return self.name.replace("_", " ")

    def recognise(self, cell: Any) -> str | None:
        """The column that a header cell names."""
        text = as_text(cell)[:200].lower().replace("ω", " ohms").replace("#", " no")
        forms = [text, re.sub(r"\b(no|nr|num)\b", "number", text)]
        forms.append(re.sub(r"[\W_]+(no|nr|num|number|id|code|name)\W*$", "", text))
        # A unit in brackets is dropped only where it is the column's own.
        forms.append(
            re.sub(r"[(\[] ?(v|volts|s|sec|seconds|a|ma|y/n|yes/no|optional) ?[)\]]", "", text)
        )
        return next(filter(None, (self._wordings.get(squash(form)) for form in forms)), None)
