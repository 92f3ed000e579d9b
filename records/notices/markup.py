"""Keeping text as text, for each service that would read markup, mentions or tokens in it.

Apprise escapes only for the services that declare Markdown or HTML. It leaves mentions live, and
it breaks a link by escaping its dots. So we escape, and give Apprise text in the service's format.
"""

import html
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

Escape = Callable[[str], str]

_GAP = "\u200b"  # a space of no width
_OPENERS = re.compile(
    r"""
      [@\#{]                                # a mention, a tag or channel, a template's token
    | (?!(?<=\d):\d\d(?![\w:+-]))[:;](?=\S) # an emoji, a smiley or a URL, but no time of day
    | \bwww(?=\.)
    | /(?=[^\W\d])                          # a bot's command, or a user of Reddit
    | &(?=\#?\w+;)                          # an entity
    | ([+=^])(?=\1)                         # underlining and its like
    | \((?=(?:met|rol|chn|emj|ins|spl|font)\))  # the tags of KOOK
    | ^(?:-\ |(?!-\ ))(?=[-+=]|\d+[.)](?!\S))   # a list or a rule; the first dash is our own
    """,
    re.VERBOSE | re.IGNORECASE,
)
_TOKENS = re.compile(r"\{(?=[{%#$])|%(?=\w[\w.]*%)")
_MARKS = "\\`*_~[]<>|$"
_WIDE = {ord(mark): ord(mark) + 0xFEE0 for mark in _MARKS}  # Unicode's full-width forms


def _as_it_is(text: str) -> str:
    return text


def _break_tokens(text: str) -> str:
    return _TOKENS.sub(rf"\g<0>{_GAP}", text)


def _break_mentions(text: str) -> str:
    """No service has an escape for these, but none knows one that has a gap in it."""
    return _OPENERS.sub(rf"\g<0>{_GAP}", text)


def _widen_marks(text: str) -> str:
    """For markup that has no escapes, or only some. It reads well even where none is rendered."""
    return _break_mentions(text).translate(_WIDE)


def _backslash_marks(text: str) -> str:
    escaped = re.sub(r"[\\`*_~\[\]<>$^]", r"\\\g<0>", _break_mentions(text))
    # Mattermost rewrites Slack's <URL|words> and <!here> before it reads any backslash.
    return escaped.replace("|", "|".translate(_WIDE)).replace("<", f"<{_GAP}")


def _names(names: str) -> frozenset[str]:
    """Of Apprise's classes."""
    return frozenset(f"Notify{name}" for name in names.split())


# These render Markdown whatever they are told, and honour its backslashes.
_ALWAYS_MARKDOWN = _names("Discord Fluxer GitHub Guilded Mattermost Reddit Revolt")
# These honour them too, but render Markdown only if the address asks for it.
_MARKDOWN_IF_ASKED = _names("AMQP Bark Form Gotify JSON Ntfy XML")
# These render markup of their own whatever they are told, or pass the text to one that may.
_OWN_MARKUP = _names(
    """
    AppriseAPI AWSWhatsApp Bale BetterStack CallMeBot Cliq DBus DingTalk Emby Evolution Feishu
    FireHydrant Flock Flowtriq GLib Gnome GoAlert GoogleChat Gupshup HomeAssistant HumHub IFTTT
    ILert IncidentIO Instagram Jellyfin Jira Kook Lark Misskey NextcloudTalk NextMsg Nostr
    Notifiarr OneBot Opsgenie PagerTree Pingram PushDeer QQ RocketChat Ryver ServerChan Slack Spike
    Spugpush Squadcast Stackfield Streamlabs Synology Threema Twist Viber VK WAHA WebexTeams WeChat
    WeComBot Whapi WhatsApp Workflows WPush XBMC XMPP Zoom Zulip
    """
)
# These find mentions and tags even in plain text or HTML.
_MENTIONS = _names(
    "BlueSky GroupMe Mastodon Matrix Max Nextcloud SessionOGS Taskade Telegram Twitter Zalo"
)
# These take what they are given for a template.
_TEMPLATES = _names(
    "Brevo MailerSend Mailgun Notifly OneSignal Postmark Resend SendGrid SendPulse SMTP2Go "
    "SparkPost"
)


@dataclass(frozen=True)
class Markup:
    """How text is written for one address."""

    format: str  # as Apprise has it: text, markdown or html
    escape: Escape
    title_in_body: bool
    finds_links: bool

    def line(self, text: str) -> str:
        escaped = self.escape(text)
        return html.escape(escaped, quote=False) if self.format == "html" else escaped

    def title(self, text: str) -> str:
        if self.title_in_body:
            return self.line(text)
        # A title of its own may be rendered or not, and then a backslash would show.
        return _widen_marks(text) if self.escape is _backslash_marks else self.escape(text)

    def link(self, url: str) -> str:
        if self.format == "html":
            return f'<a href="{html.escape(url)}">{html.escape(url)}</a>'
        return url if self.finds_links else f"[{url}]({url})"

    def join(self, lines: list[str]) -> str:
        return ("<br/>" if self.format == "html" else "\n").join(lines)


def markup_of(service: Any) -> Markup:
    """Plain text is chosen where the service takes it, unless the address has `format=`."""
    name, form = type(service).__name__, service.resolve_format("text").value
    return Markup(
        format=form,
        escape=_escape_for(service, name, form),
        title_in_body=service.title_maxlen <= 0,
        finds_links=name != "NotifyWorkflows",
    )


def _escape_for(service: Any, name: str, form: str) -> Escape:
    if name in _ALWAYS_MARKDOWN:
        return _widen_marks if form == "html" else _backslash_marks
    if form == "markdown":
        return _backslash_marks if name in _MARKDOWN_IF_ASKED else _widen_marks
    if name in _OWN_MARKUP or _leads_to_a_chat(service, name):
        return _widen_marks
    if name in _MENTIONS:
        return _break_mentions
    return _break_tokens if name in _TEMPLATES else _as_it_is


def _leads_to_a_chat(service: Any, name: str) -> bool:
    if name == "NotifyTwilio":
        return any(mode == "W" for mode, _ in service.targets)  # WhatsApp
    return name == "NotifyMatrix" and service.mode != "off"  # a bridge's webhook
