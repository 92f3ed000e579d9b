"""How much one message to a service can hold, counted as it will be sent."""

import html
from typing import Any

from records.notices.markup import markup_of

# Apprise gives their limits as numbers of characters, but they count bytes.
_COUNT_BYTES = frozenset(
    f"Notify{name}"
    for name in (
        "Aprs", "DingTalk", "FCM", "Feishu", "GoogleChat", "Gorush", "Instagram", "IRC", "Lark",
        "Matrix", "Ntfy", "Opush", "Pinglet", "Pushy", "SNS", "Squadcast", "Vapid", "Viber",
        "WebexTeams", "WeChat", "WeComBot", "Zulip",
    )
)  # fmt: skip
_ESCAPED_BY_APPRISE = ("NotifyFlock", "NotifyRyver")
# The most that Apprise puts around a title when it joins it to the body.
_JOINT = {"text": len("****\r\n"), "markdown": len("# ****\r\n"), "html": len("<b></b><br />\r\n")}


class Limits:
    def __init__(self, service: Any) -> None:
        self._service, self._name = service, type(service).__name__
        self.markup = markup_of(service)
        # Those whom the address itself mentions (ping=) are added to each message.
        pings = sum(len(f" 👉 <@&{ping}>") for ping in getattr(service, "ping", ()))
        self._room: int = service.body_maxlen - pings

    def title_fits(self, title: str, *, share: float) -> bool:
        """Within its own limit, and within that share of the whole message."""
        written = self.markup.title(title)
        if not self.markup.title_in_body and self._size(written) > self._service.title_maxlen:
            return False
        return self._size(written) <= self._room * share

    def fits(self, title: str, body: str) -> bool:
        """Both are written already. The title always counts, as many services join the two."""
        from apprise import NotifyFormat

        form = NotifyFormat(self.markup.format)
        size = self._size(self._service.dialect_convert(body, form))
        if title:
            converted = self._service.dialect_convert(title, form)
            size += max(self._size(title), self._size(converted)) + _JOINT[self.markup.format]
        return size <= self._room

    def body(self, lines: list[str]) -> str:
        """Apprise would drop the lines past a service's limit, so there they are run together."""
        most = self._service.body_max_line_count
        if most and len(lines) >= most:
            return " ".join(filter(None, lines))
        return self.markup.join(lines)

    def _size(self, text: str) -> int:
        if self._name in _ESCAPED_BY_APPRISE:
            text = html.escape(text)
        if self._name in _COUNT_BYTES:
            return len(text.encode())
        return len(text.encode("utf-16-le")) // 2  # to many services an emoji is two characters
