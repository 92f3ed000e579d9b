"""The parts of the surface that can be read off the code, with no plant. Each gives lines."""

import argparse
import re
from pathlib import Path

from celery import current_app
from django.apps import apps
from django.core.management import BaseCommand, get_commands, load_command_class
from django.urls import URLResolver, get_resolver

import carw
from orders.kinds import KINDS
from tests.release.public_names import public_names
from tests.release.rows import kept_models
from tests.release.schema import requests

PACKAGES = ("carw", "records", "orders")
READS_A_VARIABLE = re.compile(r'\b(?:env|env\.\w+|broker\.\w+|environ\.get|getenv)\(\s*"([A-Z_]+)"')


def command_names():
    return [name for name, app in get_commands().items() if app.split(".")[0] in PACKAGES]


def commands():
    djangos_own = {action.dest for action in BaseCommand().create_parser("carw", "")._actions}
    for name in command_names():
        yield name
        parser = load_command_class(get_commands()[name], name).create_parser("carw", name)
        actions = [action for action in parser._actions if action.dest not in djangos_own]
        positionals = [action for action in actions if not action.option_strings]
        for place, action in enumerate(positionals, 1):
            yield from _argument(name, f"argument {place}", action)
        for action in actions:
            for spelling in action.option_strings:
                yield from _argument(name, spelling, action)


def _argument(command, name, action):
    yield f"{command} {name}: {'flag' if action.nargs == 0 else 'value'}"
    if action.nargs in ("*", "+") or isinstance(action, argparse._AppendAction):
        yield f"{command} {name} takes many"
    for choice in action.choices or ():
        yield f"{command} {name} takes {choice}"
    if action.required and action.nargs not in ("*", "?"):
        yield f"{command} requires {name}"


def pages():
    for address in _addresses(get_resolver().url_patterns, "/"):
        if not address.startswith("/api/v1/") or address in ("/api/v1/", "/api/v1/schema/"):
            yield re.sub(r"<[^>]+>", "*", address)


def _addresses(patterns, prefix):
    for each in patterns:
        if isinstance(each, URLResolver):
            yield from _addresses(each.url_patterns, f"{prefix}{each.pattern}")
        else:
            yield f"{prefix}{each.pattern}"


def columns():
    for kind in KINDS:
        yield kind.name
        for column in kind.layout.columns:
            yield f"{kind.name} {column.name}"
            if column.required:
                yield f"{kind.name} requires {column.name}"
            if column.required and not column.may_be_blank:
                yield f"{kind.name} requires a value in {column.name}"


def settings():
    root = Path(carw.__file__).parent.parent
    for package in PACKAGES:
        for path in (root / package).rglob("*.py"):
            yield from READS_A_VARIABLE.findall(path.read_text(encoding="utf-8"))


def stored_names():
    """Names that outlive an upgrade, in the database or in Redis."""
    for app in apps.get_app_configs():
        if app.name.split(".")[0] in PACKAGES:
            yield f"app {app.label}"
    for table, model in kept_models(apps).items():
        yield f"table {table}"
        for field in model._meta.concrete_fields:
            yield f"table {table} {field.column}"
    get_resolver().check()  # loads every view, and with them the Celery application
    current_app.loader.import_default_modules()
    for name in current_app.tasks:
        if not name.startswith("celery."):
            yield f"task {name}"


PARTS = {
    "commands": commands,
    "requests": requests,
    "pages": pages,
    "columns": columns,
    "settings": settings,
    "stored-names": stored_names,
    "python": public_names,
}
