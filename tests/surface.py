"""What bseq shows to other programs. release/surface.json is what this printed at 67d75d9."""

import inspect
import json
import re
import subprocess
import sys
from pathlib import Path

import bseq
from bseq.api.solving import Settings

RELEASE = Path(__file__).with_name("release")
PAPER, BAKERY = "problems/paper.bseq", "problems/bakery.bseq"
EVERYTHING = "problems/everything.bseq"
COMMANDS = "run check explain verify pareto init fmt convert emit generate compare study doctor"
DOCUMENTS = {
    "run": ["run", BAKERY],
    "run, ranked": ["run", EVERYTHING, "--objective", "tardiness then setup_cost"],
    "run --all": ["run", PAPER, "--all", "--limit", "2"],
    "pareto": ["pareto", PAPER],
    "check": ["check", EVERYTHING],
    "verify": ["verify", PAPER, "2,1,3,4", "--compare"],
    "explain": ["explain", "../cases/overbooked.bseq"],
    "models": ["models"],
    "doctor": ["doctor"],
}
TEMPLATES = {
    "names.mzn.j2": "setup_cost + earliness + tardiness + rejection",
    "names-forward.yaml.j2": "setups + tardiness + 2*flow_time + makespan + late_jobs + rejection",
    "names-backward.yaml.j2": "setup_cost + 2*earliness + rejection",
}


def printed(*arguments):
    command = [sys.executable, "-m", "bseq", *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", cwd=RELEASE).stdout


def arguments(function):
    """Each with its place, if it may be given by place, and its default."""
    for place, one in enumerate(inspect.signature(function).parameters.values()):
        by_place = f"{place}: " if one.kind is one.POSITIONAL_OR_KEYWORD else ""
        yield f"{by_place}{one.name}"
        if one.default is not one.empty:
            yield f"{by_place}{one.name} = {one.default!r}"


def python_names():
    names = [f"setting {name}" for name in Settings.__annotations__]
    for name in bseq.__all__:
        thing = getattr(bseq, name)
        members = inspect.getmembers(thing) if inspect.isclass(thing) else ()
        public = {f"{name}.{key}": value for key, value in members if not key.startswith("_")}
        for label, value in {name: thing, **public}.items():
            names.append(label)
            if value is thing or inspect.isfunction(value):
                names += (f"{label}({one})" for one in arguments(value))
    return names


def flags(command):
    options = printed(*command.split(), "--help").partition("Options:")[2]
    return sorted({*re.findall(r"(?m)(?:^  |, )(--?[a-z][\w-]*)", options)})


def keys(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, f"{path}[]")}
    items = value.items() if isinstance(value, dict) else ()
    return {path} | {key for name, item in items for key in keys(item, f"{path}.{name}")}


def template_values(name):
    text = printed("emit", EVERYTHING, "-m", f"models/{name}", "--objective", TEMPLATES[name])
    return re.findall(r"(?m)^[%#] = (.*)", text)


PARTS = {
    "python": python_names,
    **{
        f"flags of {command}": lambda command=command: flags(command)
        for command in (*COMMANDS.split(), "models", "models new", "models test")
    },
    **{
        f"keys of {name}": lambda line=line: sorted(keys(json.loads(printed(*line, "--json"))))
        for name, line in DOCUMENTS.items()
    },
    **{f"values in {name}": lambda name=name: template_values(name) for name in TEMPLATES},
}

if __name__ == "__main__":
    print(json.dumps({name: part() for name, part in PARTS.items()}, indent=1))
