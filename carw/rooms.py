"""An app whose models lie in several rooms."""

from importlib import import_module

from django.apps import AppConfig


class RoomsConfig(AppConfig):
    """Django reads an app's `models` alone; this also reads the `models` of each of `rooms`."""

    default = False
    rooms: tuple[str, ...] = ()

    def import_models(self) -> None:
        super().import_models()
        for room in self.rooms:
            import_module(f"{self.name}.{room}.models")
