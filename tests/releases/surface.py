"""What programs can rely on, as data. At a release, run this to keep it beside that release's files:

python tests/releases/surface.py > tests/releases/VERSION/surface.json
"""

import inspect
import json

from typer.main import get_command

import slabplan
from slabplan.cli.app import app


def spelt(function):
    """Its signature as a list of words."""
    words = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        words.append(name if parameter.default is parameter.empty else f"{name}={parameter.default!r}")
    return words


def surface():
    public = {name: getattr(slabplan, name) for name in slabplan.__all__}
    return {
        "commands": {
            name: {flag: str(each.default) for each in command.params for flag in (*each.opts, *each.secondary_opts)}
            for name, command in get_command(app).commands.items()
        },
        "functions": {name: " ".join(spelt(each)) for name, each in public.items() if inspect.isfunction(each)},
        "classes": [name for name, each in public.items() if inspect.isclass(each)],
        "columns": {name: list(public[name].model_fields) for name in ("Order", "Slab")},
        "settings": slabplan.Settings().model_dump(mode="json"),
    }


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
