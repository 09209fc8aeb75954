"""A config file as plain dicts, lists and strings, however it was saved.

Scalars stay text, for the schema to read. YAML's own guesses would make 2e-4 a string, 010 eight and `no` false.
Only its nulls become None, which stands for a key that is left out.
"""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from vmsim._support.numerals import comma_mend
from vmsim._support.text import decoded
from vmsim._support.units import has_unit

_MAX_VALUES = 1_000_000
_NULLS = ("", "~", "null", "Null", "NULL")


class ConfigError(ValueError):
    """A config that cannot be run. The message names the key, the value and the mend."""


class _Reading(NamedTuple):
    counter: Iterator[int]
    warnings: list[str]


def _refuse(node: yaml.Node, key: str, problem: str) -> ConfigError:
    return ConfigError(f"{key or 'top level'} (line {node.start_mark.line + 1}): {problem}")


def _split_number(before: yaml.Node, after: yaml.Node) -> bool:
    """Whether a bare comma between digits parts the two nodes, as in 0,9."""
    if not (isinstance(before, yaml.ScalarNode) and isinstance(after, yaml.ScalarNode)):
        return False
    touching = after.start_mark.index == before.end_mark.index + 1
    digits = re.fullmatch(r"[-+]?\d+", before.value) and re.match(r"\d+($|[^\d.])", after.value)
    return touching and bool(digits)


def _joined(nodes: Sequence[yaml.Node], first: int) -> str:
    """The text from the node `first` on, as far as bare commas part its digits."""
    last = first + 1
    while last + 1 < len(nodes) and _split_number(nodes[last], nodes[last + 1]) and len(nodes[last].value) == 3:
        last += 1
    return ",".join(node.value for node in nodes[first : last + 1])


def _check_list(node: yaml.SequenceNode, key: str, reading: _Reading) -> None:
    """[8,11,18] is three numbers, but [8,5, 11], [0,002] and [5,5 um, 8,5 um] are not what they parse as."""
    pairs = list(itertools.pairwise(node.value))
    spaced = any(after.start_mark.index > before.end_mark.index + 1 for before, after in pairs)
    splits = [i for i, pair in enumerate(pairs) if _split_number(*pair)]
    with_units = [i for i in splits if has_unit(pairs[i][1].value)]
    for i in splits:
        before, after = pairs[i]
        # A zero needs no unit, so [0,5 Hz, 10 Hz] may well be three values.
        bare_zero = float(before.value) == 0 and with_units == [i]
        if re.match(r"0\d", after.value) or len(with_units) > 1 or (spaced and not bare_zero):
            mend = f"{comma_mend(_joined(node.value, i))}, or for two numbers put a space after the comma"
            raise _refuse(before, key, mend)
        if with_units == [i] or (len(pairs) == 1 and re.fullmatch(r"\d{3}", after.value)):
            text = f"{before.value},{after.value}"
            reading.warnings.append(
                f"{key}: {text} is read as two values, {before.value} and {after.value}. If that is meant, put a space "
                f"after the comma. If it is one number, {comma_mend(text).partition('; ')[2]}"
            )


def _mapping(node: yaml.MappingNode, key: str, reading: _Reading) -> dict[str, Any]:
    own: dict[str, Any] = {}
    inherited: dict[str, Any] = {}
    for i, (name, value) in enumerate(node.value):
        if not isinstance(name, yaml.ScalarNode):
            raise _refuse(name, key, "a key must be a plain name")
        text = _plain(name, key, reading) or name.value
        path = f"{key}.{text}".lstrip(".")
        following = [value, *(later for later, _ in node.value[i + 1 : i + 5])]
        if node.flow_style and following[1:] and _split_number(*following[:2]):
            raise _refuse(value, path, comma_mend(_joined(following, 0)))
        if text in own:
            raise _refuse(name, path, "this key is given twice; keep one")
        content = _plain(value, path, reading)
        if text != "<<":
            own[text] = content
            continue
        for source in reversed(content if isinstance(content, list) else [content]):
            if not isinstance(source, dict):
                raise _refuse(name, path, "only mappings can be merged in")
            inherited |= source
    return inherited | own


def _plain(node: yaml.Node, key: str, reading: _Reading) -> Any:
    if next(reading.counter) > _MAX_VALUES:
        raise _refuse(node, key, f"the file expands to more than {_MAX_VALUES:,} values; use fewer aliases")
    if isinstance(node, yaml.MappingNode):
        return _mapping(node, key, reading)
    if isinstance(node, yaml.SequenceNode):
        if node.flow_style:
            _check_list(node, key, reading)
        return [_plain(item, key, reading) for item in node.value]
    if "\ufffd" in node.value:
        raise _refuse(node, key, f"{node.value!r} is not UTF-8; save the file as UTF-8")
    return None if not getattr(node, "style", None) and node.value in _NULLS else node.value


def read_config(path: str | Path, warnings: list[str] | None = None) -> dict[str, Any]:
    """What may have been meant otherwise is added to `warnings`."""
    try:
        root = yaml.compose(decoded(Path(path).read_bytes()), yaml.BaseLoader)
        content = (
            None
            if root is None
            else _plain(root, "", _Reading(itertools.count(), [] if warnings is None else warnings))
        )
    except OSError as error:
        raise ConfigError(f"it cannot be read: {error.strerror}") from None
    except RecursionError:
        raise ConfigError("it nests too deeply, or an alias contains itself") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else "?"
        raise ConfigError(
            f"line {line}: {error.problem}; check the brackets, and indent with spaces, not tabs"
        ) from None
    except yaml.YAMLError as error:
        raise ConfigError(f"{str(error).splitlines()[0]}; save the file as UTF-8 text") from None
    if not isinstance(content, dict):
        raise ConfigError("it holds no keys; it needs at least `cases: {NAME: {nu: 2e-3}}`")
    return content


def with_nulls(value: Any) -> Any:
    """Snakemake's reading of `--config` or of a module's config, as `read_config` would have it."""
    if isinstance(value, Mapping):
        return {str(key): with_nulls(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [with_nulls(item) for item in value]
    return None if value is None or str(value) in _NULLS else str(value)


def merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """`base` with `changes` laid over it: mappings merge key by key, None is passed over, and all else replaces."""
    result = dict(base)
    for key, value in changes.items():
        if value is None and key in base:
            continue
        both = isinstance(value, dict) and isinstance(base.get(key), dict)
        result[key] = merged(base[key], value) if both else value
    return result
