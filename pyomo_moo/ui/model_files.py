"""From the MODEL of a command line to a ConcreteModel: `file.py`, `file.py:name` or `example:NAME`."""

import codecs
import contextlib
import importlib
import importlib.util
import inspect
import json
import linecache
import logging
import pkgutil
import sys
import tempfile
import traceback
import types
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import Bunch

from pyomo_moo import examples
from pyomo_moo.core.errors import ModelError, listing, unknown_name

_FACTORIES = ("create_model", "pyomo_create_model")
_MODULE = "pyomo_moo_model"


def example_names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(examples.__path__) if not module.name.startswith("_")]


def load_model(source: str, data: str | None = None, arguments: Mapping[str, Any] | None = None) -> Any:
    """`arguments` go to the function that creates the model; `data` is the `.dat` file of an AbstractModel."""
    if source.startswith("example:"):
        name = source.removeprefix("example:")
        if name not in example_names():
            raise ModelError(unknown_name("example", name, example_names()))
        module = importlib.import_module(f"{examples.__name__}.{name}")
        path, found = Path(module.__file__ or ""), module.create_model
    else:
        path, attribute = _split(source)
        found = _pick(_run_file(path), attribute, path)

    if isinstance(found, pyo.Block):
        if arguments:
            raise ModelError(f"{path} builds its model when it runs, so it takes no arguments.")
    elif callable(found):
        found = _call(found, arguments or {}, path)
    if not isinstance(found, pyo.Block):
        raise ModelError(f"{source} gives {type(found).__name__} where a Pyomo model is needed.")
    return _instance(found, data, path)


def _read_file(path: Path) -> bytes:
    """The file's contents, turned into UTF-8 if a byte-order mark or its zero bytes show it to be something else."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise ModelError(f"Cannot read {path}: {error.strerror or error}.") from None
    encoding = "utf-8-sig" if raw.startswith(codecs.BOM_UTF8) else json.detect_encoding(raw)
    try:
        return raw if encoding == "utf-8" else raw.decode(encoding).encode()
    except UnicodeError:
        raise ModelError(f"{path} is not a text file.") from None


def _split(source: str) -> tuple[Path, str | None]:
    file, _, attribute = source.rpartition(":")
    if file and attribute.isidentifier() and not Path(source).exists():
        return Path(file).expanduser(), attribute
    if source in example_names() and not Path(source).exists():
        raise ModelError(f"There is no file {source!r}. For the example, write example:{source}.")
    return Path(source).expanduser(), None


def _run_file(path: Path) -> dict[str, Any]:
    try:
        text = importlib.util.decode_source(_read_file(path))
    except (SyntaxError, UnicodeError):
        raise ModelError(f"{path} is not UTF-8. Save it as UTF-8, or declare its encoding in its first line.") from None
    if path.suffix in (".dat", ".ipynb", ".lp", ".mps", ".nl"):
        raise ModelError(f"{path} is not a Python file. Give the file that builds the Pyomo model.")
    location = path.resolve()
    module = types.ModuleType(_MODULE)
    module.__file__ = str(location)
    linecache.cache[str(location)] = (len(text), None, text.splitlines(keepends=True), str(location))
    sys.path.insert(0, str(location.parent))  # stays, since a rule may import a neighbour later
    # Listed only while it runs: afterwards its functions are sent to workers by value, as they could not import it.
    sys.modules[_MODULE], argv = module, sys.argv
    sys.argv = [str(path)]
    try:
        with _users_code(path):
            exec(compile(text, location, "exec", dont_inherit=True), module.__dict__)
    finally:
        sys.argv = argv
        del sys.modules[_MODULE]
    return module.__dict__


def _pick(namespace: dict[str, Any], attribute: str | None, path: Path) -> Any:
    if attribute is not None:
        if attribute not in namespace:
            known = [name for name in namespace if not name.startswith("_")]
            raise ModelError(f"In {path}: {unknown_name('name', attribute, known)}")
        return namespace[attribute]
    models = {id(value): name for name, value in namespace.items() if isinstance(value, pyo.Model)}
    if isinstance(namespace.get("model"), pyo.Model):
        return namespace["model"]
    for factory in _FACTORIES:
        if callable(namespace.get(factory)):
            return namespace[factory]
    if len(models) > 1:
        raise ModelError(f"{path} has several models: {listing(models.values())}. Choose one with {path}:NAME.")
    if not models:
        raise ModelError(
            f"{path} has no Pyomo model. Define `model` or `create_model()`, or name one with {path}:NAME."
        )
    return namespace[next(iter(models.values()))]


def _call(factory: Any, arguments: Mapping[str, Any], path: Path) -> Any:
    signature, name = inspect.signature(factory), getattr(factory, "__name__", "the model's function")
    positional: list[Any] = []
    if name == "pyomo_create_model":  # `pyomo solve` passes its own options, then the model's
        positional, arguments = [Bunch(), Bunch(**arguments)][: len(signature.parameters)], {}
    try:
        signature.bind(*positional, **arguments)
    except TypeError as error:
        takes = listing(signature.parameters) or "none"
        raise ModelError(f"Cannot call {name}: {error}. Its arguments, given by --arg NAME=VALUE: {takes}.") from None
    with _users_code(path):
        return factory(*positional, **arguments)


def _instance(model: Any, data: str | None, path: Path) -> Any:
    if model.is_constructed():
        if data is not None:
            raise ModelError(f"The model in {path} is concrete, so it cannot take the data in {data}.")
        return model
    if data is None:
        question = "It is an AbstractModel: does it need a .dat file?"
        with _users_code(path, question):
            instance = model.create_instance()
        if not instance.nvariables():
            raise ModelError(f"The model in {path} has no variables. {question}")
        return instance
    source = Path(data).expanduser()
    try:
        text = _read_file(source).decode().replace("\r\n", "\n").replace("\r", "\n")
    except UnicodeError:
        raise ModelError(f"{source} is not UTF-8. Save it as UTF-8.") from None
    with tempfile.TemporaryDirectory() as folder, _users_code(path, f"The data came from {source}."):
        # Pyomo reads it in the platform's encoding, and takes a byte-order mark for data.
        plain = Path(folder) / f"data{source.suffix.lower() if source.suffix.lower() in ('.json', '.yaml') else '.dat'}"
        plain.write_text(text + "\n")
        return model.create_instance(str(plain))


@contextlib.contextmanager
def _users_code(path: Path, hint: str = "") -> Iterator[None]:
    """Report an error by the line of the user's own code where it arose, not by a traceback through Pyomo."""

    def below_errors(record: logging.LogRecord) -> bool:
        return record.levelno < logging.ERROR  # Pyomo logs each error again at every level that it passes

    logging.getLogger("pyomo.core").addFilter(below_errors)
    try:
        yield
    except SyntaxError as error:
        where = f"{error.filename}, line {error.lineno}" if error.filename else path
        raise ModelError(f"{where}: {error.msg}\n    {(error.text or '').strip()}".rstrip()) from None
    except (Exception, SystemExit) as error:
        folder = path.resolve().parent
        frames = [
            frame
            for frame in traceback.extract_tb(error.__traceback__)
            if frame.filename == str(path.resolve())
            or (Path(frame.filename).is_relative_to(folder) and not _is_library(frame.filename))
        ]
        what = (
            "the file exits before giving a model"
            if isinstance(error, SystemExit)
            else f"{type(error).__name__}: {error}"
        )
        where = f"{frames[-1].filename}, line {frames[-1].lineno}" if frames else path
        line = f"\n    {frames[-1].line}" if frames else ""
        raise ModelError(f"{where}: {what}{line}\n{hint}".rstrip()) from None
    finally:
        logging.getLogger("pyomo.core").removeFilter(below_errors)


def _is_library(filename: str) -> bool:
    file = Path(filename)
    homes = (Path(examples.__file__).parents[1], Path(traceback.__file__).parent)
    return "site-packages" in file.parts or any(map(file.is_relative_to, homes))
