"""Sorting text as a person would, in the database."""

from typing import Any

from django.db.models import Func, TextField

from carw.practice.wording import natural

_WITHOUT_ACCENTS = r"regexp_replace(normalize(%(expressions)s, NFKD), '[\u0300-\u036f]', '', 'g')"
_PADDED = rf"regexp_replace(lower({_WITHOUT_ACCENTS}), '([0-9]+)', '000000000\1', 'g')"
_TEN_DIGITS = rf"regexp_replace({_PADDED}, '0*([0-9]{{10,}})', '\1', 'g')"


class Natural(Func):
    """As `wording.natural`, for a column that has no stored sort key."""

    output_field = TextField()

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        connection.ensure_connection()
        if vars(connection).get("knows_natural") is not connection.connection:
            connection.connection.create_function("natural_key", 1, natural, deterministic=True)
            connection.knows_natural = connection.connection
        return self.as_sql(compiler, connection, function="natural_key", **context)

    def as_postgresql(self, compiler: Any, connection: Any, **context: Any) -> Any:
        return self.as_sql(compiler, connection, template=f'{_TEN_DIGITS} COLLATE "C"', **context)
