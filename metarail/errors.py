"""The errors that metarail raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches

MOST_NAMES_LISTED = 25


class InputError(ValueError):
    """A file, recipe or option is wrong. Each fault names its place and its cause."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


class PluginError(RuntimeError):
    """A plugin broke the contract of an interface."""


def suggest(wrong: str, allowed: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest one, and what is allowed."""
    names = list(dict.fromkeys(allowed))
    if not names:
        return "There are none to choose from."
    folded = {name.casefold(): name for name in names}
    near = get_close_matches(wrong.casefold(), folded, n=1)
    guess = f"Did you mean '{folded[near[0]]}'? " if near else ""
    listed = f"Allowed: {', '.join(names)}." if len(names) <= MOST_NAMES_LISTED else ""
    return (guess + listed).strip()
