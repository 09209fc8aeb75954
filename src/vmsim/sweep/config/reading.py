"""A config file as plain dicts, lists and strings, however it was saved.

Scalars stay text, for the schema to read. YAML's own guesses would make 2e-4 a string, 010 eight and `no` false.
Only its nulls become None, which stands for a key that is left out.
"""

import itertools
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from vmsim._support.numerals import comma_advice
from vmsim._support.text import decoded
from vmsim._support.units import has_unit

_MAX_VALUES = 1_000_000
_NULLS = ("", "~", "null", "Null", "NULL")
_MERGE_KEY = "<<"
# A message quotes a number such as 1,000,000 up to so many of its commas.
_MOST_COMMAS = 4
_DIGITS_IN_A_GROUP = 3


class ConfigError(ValueError):
    """A config that cannot be run. The message names the key, the value and the mend."""


def _refuse(node: yaml.Node, key: str, problem: str) -> ConfigError:
    return ConfigError(f"{key or 'top level'} (line {node.start_mark.line + 1}): {problem}")


def _gap(before: yaml.Node, after: yaml.Node) -> int:
    """How many characters stand between two nodes. A comma with no space after it makes 1."""
    return after.start_mark.index - before.end_mark.index


def _may_be_one_number(before: yaml.Node, after: yaml.Node) -> bool:
    """Whether only a comma between digits parts the two nodes, as in 0,9."""
    if not (isinstance(before, yaml.ScalarNode) and isinstance(after, yaml.ScalarNode)):
        return False
    if _gap(before, after) != 1:
        return False
    return bool(re.fullmatch(r"[-+]?\d+", before.value) and re.match(r"\d+($|[^\d.])", after.value))


def _as_one_number(nodes: Sequence[yaml.Node]) -> str:
    """The first two nodes as they were typed, and any further groups of thousands, as in 1,000,000."""
    pieces = [node.value for node in nodes[:2]]
    for before, after in itertools.pairwise(nodes[1:]):
        if not _may_be_one_number(before, after) or len(before.value) != _DIGITS_IN_A_GROUP:
            break
        pieces.append(after.value)
    return ",".join(pieces)


class _Converter:
    """Turns YAML's nodes into dicts, lists and strings. Each `key` is the node's place in the config, for messages."""

    def __init__(self, warnings: list[str]) -> None:
        self._warnings = warnings
        self._values_read = 0

    def convert(self, node: yaml.Node, key: str) -> Any:
        if self._values_read > _MAX_VALUES:
            raise _refuse(node, key, f"the file expands to more than {_MAX_VALUES:,} values; use fewer aliases")
        self._values_read += 1

        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, key)
        if isinstance(node, yaml.SequenceNode):
            if node.flow_style:
                self._check_commas(node.value, key)
            return [self.convert(item, key) for item in node.value]
        if "\N{REPLACEMENT CHARACTER}" in node.value:
            raise _refuse(node, key, f"{node.value!r} is not UTF-8; save the file as UTF-8")
        is_quoted = bool(getattr(node, "style", None))
        if node.value in _NULLS and not is_quoted:
            return None
        return node.value

    def _check_commas(self, items: list[yaml.Node], key: str) -> None:
        """[8,11,18] is three numbers, but the commas of [8,5, 11], [0,002] and [5,5 um, 8,5 um] are decimal marks."""
        neighbours = list(itertools.pairwise(items))
        has_spaces = any(_gap(before, after) > 1 for before, after in neighbours)
        suspects = [index for index, pair in enumerate(neighbours) if _may_be_one_number(*pair)]
        suspects_with_units = [index for index in suspects if has_unit(items[index + 1].value)]

        for index in suspects:
            before, after = neighbours[index]
            is_only_one_with_unit = suspects_with_units == [index]
            # A zero needs no unit, so [0,5 Hz, 10 Hz] may well be three values.
            may_be_bare_zero = float(before.value) == 0 and is_only_one_with_unit
            has_leading_zero = re.match(r"0\d", after.value)
            if has_leading_zero or len(suspects_with_units) > 1 or (has_spaces and not may_be_bare_zero):
                mend = comma_advice(_as_one_number(items[index:]))
                raise _refuse(before, key, f"{mend}, or for two numbers put a space after the comma")

            may_be_thousands = len(neighbours) == 1 and re.fullmatch(r"\d{3}", after.value)
            if is_only_one_with_unit or may_be_thousands:
                text = f"{before.value},{after.value}"
                _, _, what_to_write = comma_advice(text).partition("; ")
                self._warnings.append(
                    f"{key}: {text} is read as two values, {before.value} and {after.value}. If that is meant, put a "
                    f"space after the comma. If it is one number, {what_to_write}"
                )

    def _mapping(self, node: yaml.MappingNode, key: str) -> dict[str, Any]:
        own: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for index, (name_node, value_node) in enumerate(node.value):
            if not isinstance(name_node, yaml.ScalarNode):
                raise _refuse(name_node, key, "a key must be a plain name")
            # A key that YAML would read as null keeps its text.
            name = self.convert(name_node, key) or name_node.value
            path = f"{key}.{name}".lstrip(".")

            # YAML reads {g12: 0,9} as `g12: 0` and a second key, `9`.
            next_names = [later for later, _ in node.value[index + 1 : index + 1 + _MOST_COMMAS]]
            if node.flow_style and next_names and _may_be_one_number(value_node, next_names[0]):
                raise _refuse(value_node, path, comma_advice(_as_one_number([value_node, *next_names])))
            if name in own:
                raise _refuse(name_node, path, "this key is given twice; keep one")

            value = self.convert(value_node, path)
            if name == _MERGE_KEY:
                inherited |= _merged_in(value, name_node, path)
            else:
                own[name] = value
        return inherited | own


def _merged_in(value: Any, node: yaml.Node, key: str) -> dict[str, Any]:
    """The keys that YAML's `<<` brings in. Of several mappings, the first takes precedence."""
    sources = value if isinstance(value, list) else [value]
    keys: dict[str, Any] = {}
    for source in reversed(sources):
        if not isinstance(source, dict):
            raise _refuse(node, key, "only mappings can be merged in")
        keys |= source
    return keys


def read_config(path: str | Path, warnings: list[str] | None = None) -> dict[str, Any]:
    """The keys of a config file, or a ConfigError. What may have been meant otherwise is added to `warnings`."""
    converter = _Converter([] if warnings is None else warnings)
    try:
        root = yaml.compose(decoded(Path(path).read_bytes()), yaml.BaseLoader)
        content = None if root is None else converter.convert(root, "")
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
    """What Snakemake has parsed, from `--config` or a module's config, with text and None as `read_config` gives."""
    if isinstance(value, Mapping):
        return {str(key): with_nulls(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [with_nulls(item) for item in value]
    if value is None or str(value) in _NULLS:
        return None
    return str(value)


def merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """`base` with `changes` laid over it: mappings merge key by key, None is passed over, and all else replaces."""
    result = dict(base)
    for key, value in changes.items():
        if value is None and key in base:
            continue
        if isinstance(value, dict) and isinstance(base.get(key), dict):
            result[key] = merged(base[key], value)
        else:
            result[key] = value
    return result
