"""The address of the Redis that carries jobs to the workers."""

from carw.environment import BadSetting, text

_BROKERS = ("redis", "rediss", "redis+socket", "sentinel", "memory")


def address(name: str) -> str:
    if text(name) and text(name).partition("://")[0] not in _BROKERS:
        raise BadSetting(f"{name} should be like redis://HOST/0.")
    return text(name)
