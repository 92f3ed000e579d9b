"""The words of a notice, as one message or several that a service can hold.

The news comes first, then the lines in their stored order, which has the worst at the top.
Whatever is left out is counted, and the link leads to all of it.
"""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterator
from typing import NamedTuple

from carw.practice.wording import count, moment
from records.notices.limits import Limits
from records.notices.models import Notice

HEADING = "Records notice, not an alert"
SHORT_HEADING = "Not an alert"
PREFACE = (
    "This notice concerns records, and is no alert. carw only ever simulates one, and warns nobody."
)
CUT = "..."  # an ellipsis is not in the alphabet of a text message, and would halve its room
FEWEST_WITH_PREFACE = 5  # lines; where fewer would fit, the preface gives way to them
WIDEST_COUNTER = " (9999/9999)"


class Message(NamedTuple):
    # The same at each try, though one sender's link or time zone may differ from another's.
    key: str
    title: str
    body: str


def messages_of(notice: Notice, site: str, limits: Limits, overflow: str) -> list[Message]:
    """`overflow` is as Apprise has it: truncate, split, or upstream for no limit."""
    writer = _Writer(notice, site, limits)
    whole = writer.whole()
    if overflow == "upstream":
        return [whole]
    if limits.title_fits(writer.title, share=1) and writer.fits(whole):
        return [whole]
    return writer.split() if overflow == "split" else writer.shortened()


class _Writer:
    def __init__(self, notice: Notice, site: str, limits: Limits) -> None:
        self.limits, self.link = limits, f"{site}{notice.path}"
        self.news, self.title = notice.title, f"{HEADING}: {notice.title}"
        self.as_of = f"As of {moment(notice.at.astimezone(notice.zone))}. See "
        self.about, *self.named = notice.text.split("\n")
        self.unnamed = 0
        if self.named and (more := re.fullmatch(r"- and ([0-9,]+) more", self.named[-1])):
            self.named.pop()
            self.unnamed = int(more[1].replace(",", ""))

    def write(self, title: str, lines: list[str], see: str | None, key: str = "") -> Message:
        """`see` is what stands before the link; without it there is none."""
        markup = self.limits.markup
        written = [markup.line(line) for line in lines]
        if see is not None:
            written.append(markup.line(see) + markup.link(self.link))
        return Message(key, markup.title(title), self.limits.body(written))

    def fits(self, message: Message) -> bool:
        return self.limits.fits(message.title, message.body)

    def first_lines(self, number: int) -> list[str]:
        lines = [self.about, *self.named[:number]]
        if more := len(self.named) - number + self.unnamed:
            lines.append(f"- and {more:,} more")
        return lines

    def whole(self) -> Message:
        lines = [PREFACE, "", *self.first_lines(len(self.named)), ""]
        return self.write(self.title, lines, self.as_of)

    def heading(self, *, share: float, counter: str = "") -> tuple[str, list[str]]:
        """A title that fits; and if it had to be cut, the news again, to open the body."""

        def fits(title: str) -> bool:
            return self.limits.title_fits(title + counter, share=share)

        short = f"{SHORT_HEADING}: {self.news}"
        for title in (self.title, short):
            if fits(title):
                return title, []
        if self.limits.markup.title_in_body:
            return SHORT_HEADING, [self.news]
        # It keeps what it can of the news, since some services tell notices apart by their titles.
        return _clipped(short, fits), [self.news]

    def shortened(self) -> list[Message]:
        for message in self._ever_shorter():
            if self.fits(message):
                return [message]
        # The news and the link cannot share a message, as on a pager.
        news = _clipped(
            f"{SHORT_HEADING}: {self.news}", lambda line: self.fits(self.write("", [line], None))
        )
        return [self.write("", [news], None, "news"), self._link_alone("", self._all_the_rest())]

    def _ever_shorter(self) -> Iterator[Message]:
        title, opening = self.heading(share=0.6)
        every = len(self.named)
        for number in range(every, min(every, FEWEST_WITH_PREFACE) - 1, -1):
            lines = [PREFACE, "", *opening, *self.first_lines(number), ""]
            yield self.write(title, lines, self.as_of)
        for number in range(every, min(every, 1) - 1, -1):
            yield self.write(title, [*opening, *self.first_lines(number)], "See ")
        for width in (200, 100, 50):
            lines = [_narrowed(line, width) for line in self.first_lines(min(every, 1))]
            yield self.write(title, [*opening, *lines], "See ")
        yield self.write(title, opening, self._all_the_rest())
        yield self.write("", [f"{SHORT_HEADING}: {self.news}"], self._all_the_rest())

    def _all_the_rest(self) -> str:
        return f"{count(1 + len(self.named) + self.unnamed, 'more line')}: "

    def _link_alone(self, title: str, see: str) -> Message:
        for message in (self.write(title, [], see, "link"), self.write("", [], see, "link")):
            if self.fits(message):
                return message
        bare = self.write("", [], "", "link")
        if self.fits(bare):
            return bare
        return self.write("", [f"{see}carw's Notices page"], None, "link")  # half a link is no use

    def split(self) -> list[Message]:
        title, opening = self.heading(share=0.4, counter=WIDEST_COUNTER)

        def fit(lines: list[str], see: str | None = None) -> bool:
            return self.fits(self.write(title + WIDEST_COUNTER, lines, see))

        parts: list[list[str]] = [[]]
        for line in [*opening, *self.first_lines(len(self.named))]:
            for piece in _wrapped(line, lambda text: fit([text])):
                if parts[-1] and not fit([*parts[-1], piece]):
                    parts.append([])
                parts[-1].append(piece)
        link_apart = not fit([*parts[-1], ""], self.as_of)
        total = len(parts) + 1 if link_apart else len(parts)
        messages = []
        for number, lines in enumerate(parts, 1):
            numbered, key = f"{title} ({number}/{total})", f"{number} {lines}"
            if number == total:
                messages.append(self.write(numbered, [*lines, ""], self.as_of, key))
            else:
                messages.append(self.write(numbered, lines, None, key))
        if link_apart:
            messages.append(self._link_alone(f"{title} ({total}/{total})", "See "))
        return messages


def _narrowed(line: str, width: int) -> str:
    return _clipped(line, lambda text: len(text) <= width)


def _clipped(text: str, fits: Callable[[str], bool]) -> str:
    if fits(text):
        return text
    return text[: _most(text, lambda start: fits(start + CUT))] + CUT


def _wrapped(text: str, fits: Callable[[str], bool]) -> Iterator[str]:
    """Between words, where it can be."""
    while not fits(text) and len(text) > 1:
        end = _most(text, fits)
        if (space := text.rfind(" ", 0, end + 1)) > end // 2:
            end = space
        yield text[:end]
        text = text[end:].lstrip()
    if text:
        yield text


def _most(text: str, fits: Callable[[str], bool]) -> int:
    """How many characters from its start fit; at least one."""
    return max(1, bisect_left(range(1, len(text) + 1), True, key=lambda n: not fits(text[:n])))
