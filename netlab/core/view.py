"""The one lazy hook from an object to its notebook view."""

from importlib import import_module
from typing import Any, ClassVar


class Viewable:
    """Shown in a notebook by the function that ``_view`` names.

    ``_view = "problems:program"`` means ``netlab.display.problems.program(self)``. That function
    returns any object that Jupyter can show, usually a ``netlab.display.View``.
    """

    _view: ClassVar[str]

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> dict[str, Any]:
        module, function = self._view.split(":")
        shown = getattr(import_module(f"netlab.display.{module}"), function)(self)
        return {**shown._repr_mimebundle_(include, exclude), "text/plain": repr(self)}
