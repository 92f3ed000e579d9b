"""How a law or a check says that it does not hold."""


class Mismatch(AssertionError):
    def __init__(self, check, details):
        super().__init__(f"{check}: {details}")
        self.check = check


def hold(check, condition, details):
    if not condition:
        raise Mismatch(check, details)


def same(check, **sides):
    """Of two mappings, only the entries that differ are shown."""
    one, other = sides.values()
    if one != other and isinstance(one, dict):
        keys = [key for key in one | other if one.get(key, ...) != other.get(key, ...)]
        sides = {name: {key: side.get(key) for key in keys} for name, side in sides.items()}
    hold(check, one == other, sides)
