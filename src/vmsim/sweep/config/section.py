"""A part of the config with known keys, and its faults as lines that a user can act on."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.config.values import suggestion

_MOST_FAULTS_SHOWN = 5


class Section(BaseModel):
    """Each field is a key. An unknown key is refused, and a blank one takes its default."""

    model_config = ConfigDict(frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> dict[str, Any]:
        if given in ("", None):
            return {}
        if not isinstance(given, dict):
            raise ValueError(f"{given!r} stands where keys belong; use some of {', '.join(cls.model_fields)}")
        for key, value in given.items():
            if key not in cls.model_fields:
                shown = f" (= {value})" if isinstance(value, str) and value else ""
                mend = "put a space after its colon" if ":" in key else suggestion(key, cls.model_fields)
                raise ValueError(f"unknown key {key!r}{shown}; {mend}")
        return {key: value for key, value in given.items() if value is not None}


# For a key that holds a list: a single item may be written without the brackets.
as_list = BeforeValidator(lambda value: value if isinstance(value, list) else [value])

Schema = TypeVar("Schema", bound=Section)


def _problem(key: str, fault: Mapping[str, Any]) -> str:
    """One of pydantic's faults, in the words of a config."""
    if fault["type"] == "missing" and key == "cases":
        return "this key is needed; add it, as in `cases: {NAME: {nu: 2e-3}}`"
    if fault["type"] == "missing":
        return "this key is needed; add it"
    if fault["type"] == "dict_type":
        return f"{fault['input']!r} stands where named entries belong; write `NAME: {{key: value}}` for each"
    if fault["type"] == "string_type":
        return f"{fault['input']!r} stands where one name or path belongs"
    return fault["msg"].removeprefix("Value error, ")


def validated(schema: type[Schema], given: Any, prefix: tuple[str, ...] = ()) -> Schema:
    """`given` as a `schema`, or a ConfigError with a line for each of its first faults.

    `prefix` has the keys under which `given` stands in the config.
    """
    try:
        return schema.model_validate(given)
    except ValidationError as error:
        lines = []
        for fault in error.errors()[:_MOST_FAULTS_SHOWN]:
            names = [part for part in fault["loc"] if isinstance(part, str)]
            key = ".".join([*prefix, *names]) or "top level"
            lines.append(f"{key}: {_problem(key, fault)}")
        raise ConfigError("\n".join(lines)) from None
