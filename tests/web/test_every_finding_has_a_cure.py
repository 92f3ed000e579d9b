"""A new kind of finding must come with its advice, and with a case for the browser.

The kinds are read from the product's source: from every place where it makes a `Finding`.
"""

import ast

import pytest

from records.proof.cures import CURES
from tests.helpers import ROOT
from tests.journeys.cures import CASES

# A code or cause that is not written out where its finding is made, by file and expression.
# Each has the values that it can take, or else the name of the table whose keys they are.
COMPUTED = {
    ("causes.py", "cause"): [
        "_DEFECTS", "_IN_THE_SET", "ringing_volts", "low_dc_volts", "no_positive_battery",
    ],
    ("reach.py", "dial.defect"): ["open", "short", "ground"],
    ("resilience.py", "element"): ["link", "office", "dial"],
    ("validation.py", "result.detail"): ["_LINE_TROUBLES", "loop"],
    ("validation.py", "result.test"): ["crosspoint"],
    # These pass on the code of a finding that was made elsewhere.
    ("causes.py", "first.code"): [],
    ("causes.py", "symptoms[0].code"): [],
}  # fmt: skip
# A concentrator's run drops these for the finding of the sender, trunk or line that is at fault.
NEVER_LEFT_STANDING = {"number_not_shown", "sender", "no_trunk", "line"}


class Source:
    def __init__(self, path):
        self.name, self.nodes = path.name, list(ast.walk(ast.parse(path.read_text())))

    def kinds(self):
        """Codes and causes alike."""
        for call in (node for node in self.nodes if isinstance(node, ast.Call)):
            called = ast.unparse(call.func)
            given = [each.value for each in call.keywords if each.arg in ("code", "cause")]
            if called == "Finding":
                given += call.args[:1]
            elif called != "replace":
                continue
            for expression in given:
                yield from self.values(expression)

    def values(self, node):
        text = ast.unparse(node)
        if isinstance(node, ast.Constant):
            return [node.value] if node.value else []
        if isinstance(node, ast.IfExp):
            return self.values(node.body) + self.values(node.orelse)
        if (self.name, text) in COMPUTED:
            return [key for each in COMPUTED[self.name, text] for key in self.keys(each)]
        sources = self.assigned(text) + self.passed_as(text)
        assert sources, f"Tell COMPUTED what `{text}` can be in {self.name}."
        return [value for source in sources for value in self.values(source)]

    def keys(self, name):
        if not name.startswith("_"):
            return [name]
        (table,) = self.assigned(name)
        return [key.value for key in table.keys]

    def assigned(self, name):
        found = []
        for node in (node for node in self.nodes if isinstance(node, ast.Assign)):
            target = node.targets[0]
            if ast.unparse(target) == name:
                found.append(node.value)
            names = [ast.unparse(each) for each in getattr(target, "elts", ())]
            if name in names:
                value = node.value
                choices = [value.body, value.orelse] if isinstance(value, ast.IfExp) else [value]
                found += [choice.elts[names.index(name)] for choice in choices]
        return found

    def passed_as(self, name):
        """What the functions of this file that make a finding are given for that parameter."""
        found = []
        for function in (node for node in self.nodes if isinstance(node, ast.FunctionDef)):
            parameters = [each.arg for each in function.args.args if each.arg != "self"]
            if name not in parameters or f"Finding({name}," not in ast.unparse(function):
                continue
            for call in (node for node in self.nodes if isinstance(node, ast.Call)):
                if ast.unparse(call.func).rpartition(".")[2] == function.name:
                    found.append(call.args[parameters.index(name)])
        return found


@pytest.fixture(scope="module")
def kinds():
    paths = [path for app in ("carw", "records", "orders") for path in (ROOT / app).rglob("*.py")]
    makers = [Source(path) for path in paths if "Finding(" in path.read_text()]
    return {kind for source in makers for kind in source.kinds()}


def test_every_code_and_cause_has_a_case_in_the_browser(kinds):
    followed = {case.code for case in CASES} | {case.cause for case in CASES}
    assert kinds - NEVER_LEFT_STANDING == followed


def test_every_cause_has_advice_and_no_advice_is_left_over(kinds):
    causes = {case.cause for case in CASES} | (NEVER_LEFT_STANDING - {"number_not_shown"})
    assert causes == CURES.keys() and causes <= kinds
