"""A surface is a set of lines, one fact to a line. This keeps them, and compares two sets.

Most lines are offers, which must stay: `assign --all: flag`. A line of the form `X requires Y` is
a demand. It may go, but no new one may be made of an X that was released.
"""

REQUIRES = " requires "


def name_in(line):
    """The line without its type."""
    return line.partition(": ")[0]


def write(path, lines):
    typed = {name_in(line) for line in lines if line != name_in(line)}
    path.write_text("".join(f"{line}\n" for line in sorted(lines - typed)), encoding="utf-8")


def read(path):
    return set(path.read_text(encoding="utf-8").splitlines())


def broken(released, today):
    """Each promise that today's lines do not keep."""
    offered = today | {name_in(line) for line in today}
    known = {name_in(line) for line in released}
    gone = [line for line in released - offered if REQUIRES not in line]
    demands = [line for line in today - released if REQUIRES in line]
    stricter = [line for line in demands if line.partition(REQUIRES)[0] in known]
    return sorted([f"gone: {line}" for line in gone] + [f"new: {line}" for line in stricter])
