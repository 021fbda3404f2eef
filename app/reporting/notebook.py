"""Displays for Jupyter. Registering them imports nothing: each waits until its type is first shown."""

from typing import TYPE_CHECKING

from adaptgap.runtime.lazy import lazy

if TYPE_CHECKING:
    import IPython

    from adaptgap.reporting import html_views
else:
    IPython = lazy("IPython")
    html_views = lazy("adaptgap.reporting.html_views")

_HOMES = {
    "Instance": "adaptgap.theory.model.instance",
    "Policy": "adaptgap.theory.model.policy",
    "Solution": "adaptgap.theory.solvers.solve",
    "Verdict": "adaptgap.checkers.verdicts",
    "Census": "adaptgap.checkers.census",
}


def register() -> None:
    """Tell the running IPython, if there is one, how to show instances, policies, solutions and verdicts."""
    shell = IPython.get_ipython()
    if shell is None:
        return
    formatter = shell.display_formatter.formatters["text/html"]
    for name, module in _HOMES.items():
        formatter.for_type_by_name(module, name, lambda thing, view=name: html_views.display(view, thing))

    def show_list(things: list[object]) -> str | None:
        """A list of anything but verdicts goes to whatever showed it before."""
        if len(things) > 0 and all(type(thing).__module__ == _HOMES["Verdict"] for thing in things):
            return html_views.display("Verdicts", things)
        return before(things) if before else None

    before = formatter.for_type(list, show_list)
