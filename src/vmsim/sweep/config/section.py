"""A part of the config with known keys, and its faults as lines that a user can act on."""

from typing import Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.config.values import suggestion


class Section(BaseModel):
    model_config = ConfigDict(frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> dict[str, Any]:
        given = {} if given in ("", None) else given
        if not isinstance(given, dict):
            raise ValueError(f"{given!r} stands where keys belong; use some of {', '.join(cls.model_fields)}")
        for key, value in given.items():
            if key not in cls.model_fields:
                shown = f" (= {value})" if isinstance(value, str) and value else ""
                mend = "put a space after its colon" if ":" in key else suggestion(key, cls.model_fields)
                raise ValueError(f"unknown key {key!r}{shown}; {mend}")
        return {key: value for key, value in given.items() if value is not None}


as_list = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
Schema = TypeVar("Schema", bound=Section)
_MENDS = {
    "missing": "this key is needed; add it",
    "dict_type": "{input!r} stands where named entries belong; write `NAME: {{key: value}}` for each",
    "string_type": "{input!r} stands where one name or path belongs",
}


def validated(schema: type[Schema], given: Any, prefix: tuple[str, ...] = ()) -> Schema:
    """`given` as a `schema`, or a ConfigError with a line for each of its first faults."""
    try:
        return schema.model_validate(given)
    except ValidationError as error:
        lines = []
        for fault in error.errors()[:5]:
            key = ".".join([*prefix, *(part for part in fault["loc"] if isinstance(part, str))]) or "top level"
            mend = _MENDS.get(fault["type"], fault["msg"].removeprefix("Value error, "))
            mend += ", as in `cases: {NAME: {nu: 2e-3}}`" * (key == "cases" and fault["type"] == "missing")
            lines.append(f"{key}: {mend.format(**fault) if fault['type'].endswith('_type') else mend}")
        raise ConfigError("\n".join(lines)) from None
