"""What programs may rely on. To add to it, run this file, and commit public_api.txt."""

import hashlib
import inspect
import re
from pathlib import Path

import attrs
import click

import metarail
import metarail.charts
import metarail.testing
from metarail import hookspecs
from metarail.cli import main
from metarail.recipes.components import fields_of
from metarail.registry import installed

PINNED = Path(__file__).with_name("public_api.txt")
CORE = Path(metarail.__file__).parent / "_core"


def described(name, thing):
    if not inspect.isfunction(thing):
        return name
    parameters = (
        p.replace(annotation=p.empty, default=p.empty if p.default is p.empty else ...)
        for p in inspect.signature(thing).parameters.values()
    )
    return name + str(inspect.Signature(list(parameters))).replace("Ellipsis", "...")


def contract():
    """The compiled contract's name and a digest of its declarations, less comments and layout."""
    text = "".join(path.read_text() for path in sorted(CORE.glob("*.pxd")))
    digest = hashlib.sha256(re.sub(r"#.*|\s", "", text).encode()).hexdigest()[:16]
    return f"{re.search(r'Contract[0-9]+', text)[0]} {digest}"


def surface():
    yield contract()
    for module in (metarail, metarail.charts, metarail.testing):
        for name in sorted(module.__all__):
            thing = getattr(module, name)
            yield described(f"{module.__name__}.{name}", thing)
            if inspect.isclass(thing):
                fields = attrs.fields_dict(thing) if attrs.has(thing) else {}
                members = (vars(thing) | fields).items()
                yield from sorted(described(f"  {name}.{m}", v) for m, v in members if m[0] != "_")
    yield from (name for name in vars(hookspecs) if name.startswith("metarail_"))
    for name, command in sorted(main.commands.items()):
        yield " ".join([name, *(p.opts[0] for p in command.params if isinstance(p, click.Option))])
    for (role, kind), component in sorted(installed().components.items()):
        yield f"{role} {kind}: {' '.join(fields_of(component))}".rstrip()
    yield from (f"recipe {name} of {problem or 'all'}" for problem, name in installed().recipes)


def test_the_public_api_is_as_pinned():
    """Where the .pxd digest changes after a release, the class Contract needs a new number."""
    assert list(surface()) == PINNED.read_text().splitlines()


if __name__ == "__main__":
    PINNED.write_text("\n".join(surface()) + "\n")
