"""The one lazy hook from an object to its notebook view."""

from importlib import import_module
from typing import Any, ClassVar


class Viewable:
    """Shown in a notebook by the function that ``_view`` names.

    ``_view = "problems:program"`` means ``netlab.display.problems.program(self)``. That function
    returns a ``netlab.display.View`` or ``Picture``.
    """

    _view: ClassVar[str]

    def _shown(self) -> Any:
        module, function = self._view.split(":")
        return getattr(import_module(f"netlab.display.{module}"), function)(self)

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> dict[str, Any]:
        return {"text/html": self._shown().html, "text/plain": repr(self)}
