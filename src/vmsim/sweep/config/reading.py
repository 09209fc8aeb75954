"""A config file as plain dicts, lists and strings, however it was saved.

Scalars stay text, for the schema to read. YAML's own guesses would make 2e-4 a string, 010 eight and `no` false.
Only its nulls become None, which stands for a key that is left out.
"""

import codecs
import itertools
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

_MAX_VALUES = 1_000_000
_NULLS = ("", "~", "null", "Null", "NULL")
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


class ConfigError(ValueError):
    """A config that cannot be run. The message names the key, the value and the mend."""


def _decode(raw: bytes) -> str:
    """Bytes of an unknown code page become U+FFFD: harmless in a comment, and refused anywhere else."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if raw.startswith(mark)), "utf-8-sig")
    return raw.decode(encoding, errors="replace").replace("\N{NO-BREAK SPACE}", " ").rstrip("\x1a")


def _refuse(node: yaml.Node, key: str, problem: str) -> ConfigError:
    return ConfigError(f"{key or 'top level'} (line {node.start_mark.line + 1}): {problem}")


def _split_number(before: yaml.Node, after: yaml.Node) -> bool:
    """Whether a bare comma between digits parts the two nodes, as in 0,9."""
    if not (isinstance(before, yaml.ScalarNode) and isinstance(after, yaml.ScalarNode)):
        return False
    touching = after.start_mark.index == before.end_mark.index + 1
    return touching and bool(re.fullmatch(r"[-+]?\d+,\d+([eE][-+]?\d+)?", f"{before.value},{after.value}"))


def _decimal_comma(before: yaml.Node, after: yaml.Node, key: str) -> ConfigError:
    whole, fraction = before.value, after.value
    return _refuse(before, key, f"{whole},{fraction} has a decimal comma; write {whole}.{fraction}")


def _check_list(node: yaml.SequenceNode, key: str) -> None:
    """[8,11,18] is three numbers, but [8,5, 11] and [0,002] are not what they parse as."""
    pairs = list(itertools.pairwise(node.value))
    spaced = any(after.start_mark.index > before.end_mark.index + 1 for before, after in pairs)
    for before, after in pairs:
        if _split_number(before, after) and (spaced or re.match(r"0\d", after.value)):
            raise ConfigError(f"{_decimal_comma(before, after, key)}, or for two numbers put a space after the comma")


def _mapping(node: yaml.MappingNode, key: str, counter: Iterator[int]) -> dict[str, Any]:
    own: dict[str, Any] = {}
    inherited: dict[str, Any] = {}
    for (name, value), (following, _) in itertools.pairwise([*node.value, (node, node)]):
        if not isinstance(name, yaml.ScalarNode):
            raise _refuse(name, key, "a key must be a plain name")
        text = _plain(name, key, counter) or name.value
        path = f"{key}.{text}".lstrip(".")
        if node.flow_style and _split_number(value, following):
            raise _decimal_comma(value, following, path)
        if text in own:
            raise _refuse(name, path, "this key is given twice; keep one")
        content = _plain(value, path, counter)
        if text != "<<":
            own[text] = content
            continue
        for source in reversed(content if isinstance(content, list) else [content]):
            if not isinstance(source, dict):
                raise _refuse(name, path, "only mappings can be merged in")
            inherited |= source
    return inherited | own


def _plain(node: yaml.Node, key: str, counter: Iterator[int]) -> Any:
    if next(counter) > _MAX_VALUES:
        raise _refuse(node, key, f"the file expands to more than {_MAX_VALUES:,} values; use fewer aliases")
    if isinstance(node, yaml.MappingNode):
        return _mapping(node, key, counter)
    if isinstance(node, yaml.SequenceNode):
        if node.flow_style:
            _check_list(node, key)
        return [_plain(item, key, counter) for item in node.value]
    if "\ufffd" in node.value:
        raise _refuse(node, key, f"{node.value!r} is not UTF-8; save the file as UTF-8")
    return None if not getattr(node, "style", None) and node.value in _NULLS else node.value


def read_config(path: str | Path) -> dict[str, Any]:
    try:
        root = yaml.compose(_decode(Path(path).read_bytes()), yaml.BaseLoader)
        content = None if root is None else _plain(root, "", itertools.count())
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
    """`--config` leaves YAML's nulls as text."""
    if isinstance(value, Mapping):
        return {key: with_nulls(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [with_nulls(item) for item in value]
    return None if isinstance(value, str) and value in _NULLS else value


def merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """`base` with `changes` laid over it: mappings merge key by key, None is passed over, and all else replaces."""
    result = dict(base)
    for key, value in changes.items():
        if value is None and key in base:
            continue
        both = isinstance(value, dict) and isinstance(base.get(key), dict)
        result[key] = merged(base[key], value) if both else value
    return result
