"""Answers that are worked out only once for the same rows in the tables that they read."""

import hashlib
import re
from collections import defaultdict
from functools import lru_cache

from django.db import connection

WRITE = re.compile(r'\s*(?:INSERT[A-Z ]* INTO|UPDATE|DELETE FROM) "?(\w+)')
READ = re.compile(r'(?:FROM|JOIN) "?((?:records|orders)_\w+)')


@lru_cache(maxsize=4096)
def _tables(sql):
    """The table that a statement writes, if any, and those that it reads."""
    write = WRITE.match(sql)
    return write and write[1], frozenset(READ.findall(sql))


class Memory:
    """Install it with `connection.execute_wrapper`, so that it sees every statement."""

    def __init__(self):
        self._answers = defaultdict(dict)  # question -> tables read -> their digests -> answer
        self._digests = {}  # of the tables that have not been written since they were digested
        self._written = []  # the table of every write that has not been rolled back
        self._savepoints = {}  # name -> how many writes came before it
        self._read = set()

    def __call__(self, execute, sql, params, many, context):
        if sql.startswith("SAVEPOINT"):
            self._savepoints[sql.split()[-1]] = len(self._written)
        elif sql.startswith("RELEASE"):
            self._savepoints.pop(sql.split()[-1], None)
        elif sql.startswith("ROLLBACK TO"):
            self._roll_back(self._savepoints.get(sql.split()[-1], 0))
        else:
            written, read = _tables(sql)
            self._read |= read
            if written:
                self._written.append(written)
                self._digests.pop(written, None)
        return execute(sql, params, many, context)

    def _roll_back(self, kept):
        for table in self._written[kept:]:
            self._digests.pop(table, None)
        del self._written[kept:]

    def _digest(self, table):
        if table not in self._digests:
            rows = connection.connection.execute(f'SELECT * FROM "{table}"').fetchall()
            self._digests[table] = hashlib.sha256(repr(rows).encode()).digest()
        return self._digests[table]

    def recall(self, question, work_out):
        """`work_out` must depend on the database alone, and recall nothing itself."""
        known = self._answers[question]
        for tables, answers in known.items():
            digests = tuple(map(self._digest, tables))
            if digests in answers:
                return answers[digests]
        self._read = set()
        answer = work_out()
        tables = tuple(sorted(self._read))
        known.setdefault(tables, {})[tuple(map(self._digest, tables))] = answer
        return answer

    @property
    def writes(self):
        """It is as it was where all that was written since has been rolled back."""
        return len(self._written)
