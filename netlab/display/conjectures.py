"""The view of a search for a counterexample."""

from html import escape
from typing import TYPE_CHECKING

from ..core.view import Viewable
from .views import View, column, row, text

if TYPE_CHECKING:
    from ..explore import Search


def search(result: "Search") -> View:
    if not result:
        return text(result.summary)
    code = View(f'<pre style="font-size:12px;margin:4px 0">{escape(result.code)}</pre>')
    shown = result.instance if isinstance(result.instance, Viewable) else None
    return column(text(result.summary, strong=True), row(shown, code))
