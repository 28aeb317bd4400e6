"""Describes the interface as a script sees it: Python names, the command line and JSON keys.

Run in an empty folder, it prints the description of whichever package Python imports. That of a
release is kept beside this file, and is never edited.
"""

import dataclasses
import inspect
import json
from pathlib import Path

import typer
from typer.testing import CliRunner

import bacp_hybrid
from bacp_hybrid.cli.app import build_app

TABLES = {
    "degree.csv": "Code,Credits,Prerequisites,Term\nA,3,,1\nB,3,,1\nC,3,,1\nD,3,A,2\n",
    "broken.csv": "Code,Credits,Prerequisites,Term\nA,3,,2\nB,3,A,1\n",
}
# In order, since later ones read what earlier ones wrote.
COMMAND_LINES = (
    "solve degree.csv --json -o plan.json",
    "solve degree.csv --json --max-credits 5",
    "solve tiny --method bwas --time-limit 0.000001",
    "solve missing.csv",
    "check degree.csv plan.json --json",
    "check broken.csv --json",
    "tradeoff degree.csv --json",
    "inspect degree.csv --json",
    "inspect degree.csv --max-credits 5",
    "compare degree.csv --json --method hybrid,bwas-paper --max-moves 1",
    "bench degree.csv --json --jobs 1 -o runs.jsonl",
    "convert tiny tiny.toml",
    "generate --courses 12 --periods 3 -o generated.toml",
    "init",
    "download --list",
)


def python_names():
    return {name: _member(getattr(bacp_hybrid, name)) for name in bacp_hybrid.__all__}


def _member(member):
    if not inspect.isclass(member):
        return _signature(member) if callable(member) else {}
    if issubclass(member, Exception):
        return {"bases": [base.__name__ for base in member.__mro__[1:-2]]}
    names = {*dir(member), *(field.name for field in dataclasses.fields(member))}
    public = sorted(name for name in names if not name.startswith("_"))
    return _signature(member) | {"attributes": public}


def _signature(function):
    parameters = inspect.signature(function).parameters.values()
    return {
        "positional": [each.name for each in parameters if each.kind != each.KEYWORD_ONLY],
        "required": [each.name for each in parameters if each.default is each.empty],
        "defaults": {
            each.name: _default(each.default)
            for each in parameters
            if each.default is not each.empty
        },
    }


def _default(value):
    if dataclasses.is_dataclass(value):
        return {name: repr(each) for name, each in vars(value).items()}
    return repr(value)


def command_line():
    root = typer.main.get_command(build_app())
    return {name: _command(command) for name, command in {"bacp": root, **root.commands}.items()}


def _command(command):
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    options = [each for each in command.params if each not in arguments]
    return {
        "positional": [_parameter(each) for each in arguments],
        "required": [place for place, each in enumerate(arguments) if each.required]
        + [each.opts[0] for each in options if each.required],
        "flags": {
            flag: _parameter(each) for each in options for flag in each.opts + each.secondary_opts
        },
    }


def _parameter(parameter):
    if parameter.multiple or parameter.nargs != 1:
        takes = "values"
    else:
        takes = "no value" if getattr(parameter, "is_flag", False) else "a value"
    return f"takes {takes}, default {parameter.default}"


def outputs():
    """Each command line's exit code and JSON keys. Files go to the working folder."""
    for name, text in TABLES.items():
        Path(name).write_text(text)
    described = {}
    for line in COMMAND_LINES:
        done = CliRunner().invoke(build_app(), line.split(), catch_exceptions=False)
        described[line] = {"exit code": done.exit_code}
        if "--json" in line:
            described[line]["keys"] = _keys(json.loads(done.stdout))
    described["runs.jsonl"] = {"keys": _keys(json.loads(Path("runs.jsonl").read_text()))}
    return described


def _keys(document):
    return sorted(set(_paths(document)))


def _paths(value, path=""):
    if isinstance(value, dict):
        for key, each in value.items():
            yield f"{path}.{key}"
            if key != "assignment":  # Its keys are the user's course IDs.
                yield from _paths(each, f"{path}.{key}")
    elif isinstance(value, list):
        for each in value:
            yield from _paths(each, f"{path}[]")


PARTS = {"python": python_names, "command line": command_line, "outputs": outputs}

if __name__ == "__main__":
    print(json.dumps({name: describe() for name, describe in PARTS.items()}, indent=1))
