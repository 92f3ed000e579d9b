"""Reading a file in a process of its own, which a bad file can end without harm.

A few bytes can ask a library for any amount of work, in more ways than can be checked for one by
one. So the whole reader is given memory and processor time in proportion to the file's size.
"""

import io
import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, TypeVar

from carw.practice.errors import BadValue
from carw.tables import limits

T = TypeVar("T")

ZIP = b"PK\x03\x04"
# macOS and Windows have no such limit on memory to set, so there the reader is watched instead.
KERNEL_KEEPS_LIMITS = sys.platform == "linux"
_ROOT = Path(__file__).parents[2]
# Processor time is what counts, so that a busy machine refuses no more files than an idle one.
# The clock only ends a reader that is stuck.
_STUCK_SECONDS = 1800
_LONGEST_MESSAGE = 2000  # it may quote the file
_READ, _REFUSED, _MEMORY, _TIME = "read", "refused", "memory", "time"
# How Expat, GEOS and the loader of libraries say that they were given no more memory.
_NO_MEMORY = ("out of memory", "bad_alloc", "failed to map segment")


class Allowance(NamedTuple):
    memory: int  # bytes
    seconds: int  # of processor time


def allowance_for(size: int, *, zipped: bool) -> Allowance:
    """What a zip says that it unpacks to does not count, as that costs nothing to make large."""
    megabytes = size / 2**20 * (limits.ZIP_WEIGHT if zipped else 1)
    memory = limits.READER_BYTES + int(megabytes * limits.READER_BYTES_PER_MB)
    seconds = limits.READER_SECONDS + int(megabytes * limits.READER_SECONDS_PER_MB)
    return Allowance(
        min(memory, limits.READER_MOST_BYTES), min(seconds, limits.READER_MOST_SECONDS)
    )


def check_size(stream: BinaryIO) -> int:
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    if size > limits.FILE_BYTES:
        raise BadValue(
            f"The file is {size / 2**20:,.0f} MB, and the limit is {limits.FILE_BYTES // 2**20} MB."
            " Divide it into smaller files."
        )
    if not size:
        raise BadValue("The file is empty.")
    return size


def read_apart(reader: Callable[..., T], stream: BinaryIO, *arguments: str) -> T:
    """What `reader(stream, *arguments)` gives. It and its result must be fit to pickle."""
    allowance = allowance_for(check_size(stream), zipped=stream.read(len(ZIP)) == ZIP)
    stream.seek(0)
    path = os.pathsep.join(filter(None, [str(_ROOT), os.environ.get("PYTHONPATH")]))
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, *map(str, allowance)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
    )
    watch = _Watch(process, allowance)
    with process:
        try:
            watch.start()
            outcome, answer = _ask(process, (reader, arguments), stream)
        finally:
            watch.is_over.set()
            process.kill()
    if outcome == _READ:
        result: T = answer
        return result
    if outcome == _REFUSED:
        raise BadValue(answer)
    raise BadValue(_why_it_stopped(outcome or watch.exceeded, process.returncode, allowance))


def _ask(process: Any, request: object, stream: BinaryIO) -> tuple[str, Any]:
    """The outcome is blank if the process ended without an answer."""
    with suppress(OSError), process.stdin:  # it may have ended already
        pickle.dump(request, process.stdin)
        shutil.copyfileobj(stream, process.stdin)
    try:
        outcome, answer = pickle.load(process.stdout)
    except (EOFError, pickle.UnpicklingError):
        process.wait()
        return "", None
    return outcome, answer


def _why_it_stopped(exceeded: str, status: int, allowance: Allowance) -> str:
    if exceeded == _TIME or (sys.platform != "win32" and status == -signal.SIGXCPU):
        need = f"{allowance.seconds} seconds"
    elif exceeded == _MEMORY or status == -signal.SIGABRT:  # as Rust ends, for lack of memory
        need = f"{allowance.memory // 2**20:,} MB of memory"
    else:
        return "The file is damaged: its reader broke down on it. Save it again, or as CSV."
    return (
        f"Reading the file takes over {need}, which is the limit for one of its size. Save it as"
        " CSV, leave out what is not needed, or divide it into smaller files."
    )


class _Watch(threading.Thread):
    """Ends a reader that the kernel would let run on."""

    def __init__(self, process: subprocess.Popen[bytes], allowance: Allowance) -> None:
        super().__init__(daemon=True)
        self.process, self.allowance = process, allowance
        self.is_over = threading.Event()
        self.exceeded = ""

    def run(self) -> None:
        deadline = time.monotonic() + _STUCK_SECONDS
        while not self.exceeded and not self.is_over.wait(0.05):
            memory, seconds = (0, 0.0) if KERNEL_KEEPS_LIMITS else _used_by(self.process.pid)
            if memory > self.allowance.memory:
                self.exceeded = _MEMORY
            elif seconds > self.allowance.seconds or time.monotonic() > deadline:
                self.exceeded = _TIME
        self.process.kill()


def _used_by(pid: int) -> tuple[int, float]:
    """Bytes and seconds. In a virtual environment on Windows, Python is a child of what is run."""
    import psutil  # installed only where it is needed

    try:
        first = psutil.Process(pid)
        family = [first, *first.children()]
        memory = sum(each.memory_info().rss for each in family)
        return memory, sum(sum(each.cpu_times()[:2]) for each in family)
    except psutil.Error:  # it has just ended
        return 0, 0.0


def _submit_to(allowance: Allowance) -> None:
    if sys.platform == "win32":
        return
    import resource

    wanted = {resource.RLIMIT_CORE: 0, resource.RLIMIT_CPU: allowance.seconds}
    if KERNEL_KEEPS_LIMITS:
        wanted[resource.RLIMIT_AS] = allowance.memory
    for kind, most in wanted.items():
        soft, hard = resource.getrlimit(kind)
        if soft == resource.RLIM_INFINITY or most < soft:  # an operator's lower limit stands
            resource.setrlimit(kind, (most, hard))


def is_for_lack_of_memory(error: BaseException | None) -> bool:
    """Readers blame the file for whatever a library raises, so what led to it counts too."""
    while error:
        is_ours = isinstance(error, BadValue)  # and may quote the file
        if isinstance(error, MemoryError) or (
            not is_ours and any(words in str(error) for words in _NO_MEMORY)
        ):
            return True
        error = error.__context__
    return False


def _answer(request: BinaryIO) -> tuple[str, object]:
    reader, arguments = pickle.load(request)
    try:
        return _READ, reader(io.BytesIO(request.read()), *arguments)
    except Exception as error:
        if is_for_lack_of_memory(error):
            return _MEMORY, None
        if isinstance(error, BadValue):
            return _REFUSED, str(error)[:_LONGEST_MESSAGE]
        why = f"{type(error).__name__}: {error}"[:_LONGEST_MESSAGE]
        return _REFUSED, f"The file could not be read ({why}). Save it again, or as CSV."


def _main(allowance: Allowance) -> None:
    _submit_to(allowance)
    warnings.simplefilter("ignore")
    out, sys.stdout = sys.stdout.buffer, sys.stderr  # what a library prints is no answer
    try:
        pickle.dump(_answer(sys.stdin.buffer), out)
    except MemoryError:
        os.abort()  # half of the answer may have gone
    out.flush()


if __name__ == "__main__":
    _main(Allowance(*map(int, sys.argv[1:])))
