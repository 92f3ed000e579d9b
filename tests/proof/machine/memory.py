"""Answers that are worked out again only after a write to a table that they read."""

import re
from contextlib import contextmanager
from functools import lru_cache

WRITE = re.compile(r'\s*(?:INSERT[A-Z ]* INTO|UPDATE|DELETE FROM) "?(\w+)')
READ = re.compile(r'(?:FROM|JOIN) "?(\w+)')


@lru_cache(maxsize=4096)
def _tables(sql):
    """The table that a statement writes, if any, and those that it reads."""
    write = WRITE.match(sql)
    return write and write[1], frozenset(READ.findall(sql))


class Memory:
    """Install it with `connection.execute_wrapper`, so that it sees every statement."""

    def __init__(self):
        self._answers = {}  # key -> the answer, and the tables that it was read from
        self._read = set()
        self._paused = False

    def __call__(self, execute, sql, params, many, context):
        if not self._paused:
            written, read = _tables(sql)
            self._read |= read
            for key, (_, tables) in list(self._answers.items()) if written else ():
                if written in tables:
                    del self._answers[key]
        return execute(sql, params, many, context)

    def recall(self, key, work_out):
        if key not in self._answers:
            self._read = set()
            answer = work_out()
            self._answers[key] = (answer, frozenset(self._read))
        return self._answers[key][0]

    @contextmanager
    def paused(self):
        """For writes that are rolled back before anything is recalled."""
        self._paused = True
        try:
            yield
        finally:
            self._paused = False
