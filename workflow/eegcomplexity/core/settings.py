"""The base of every group of settings, the kinds of value that recur in them, and plain messages for their faults."""

import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, TypeVar, get_args, get_origin

import pydantic
from pydantic import Field
from pydantic_core import ErrorDetails, PydanticCustomError

from eegcomplexity.core.errors import StudyError, suggest
from eegcomplexity.core.names import ALL

# Settings as YAML, JSON and a rule's `params` hold them.
PlainSettings = Mapping[str, Any]


class Section(pydantic.BaseModel):
    """A group of settings. An unknown key is refused, and so is a value of another type."""

    model_config = pydantic.ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True, regex_engine="python-re"
    )

    @classmethod
    def select(cls, settings: PlainSettings) -> Self:
        """Take just this model's keys from a study's complete settings.

        No default fills a gap: a job that was not given a setting must fail, not use another value.
        """
        return cls.model_validate(_pick(cls, settings))

    def plain(self) -> dict[str, Any]:
        """Return the settings as a study file would hold them."""
        return dict(_as_typed_by_hand(self.model_dump(by_alias=True), in_list=False))

    @pydantic.model_validator(mode="before")
    @classmethod
    def _read_text(cls, values: Any) -> Any:
        """`--config` leaves nested numbers as text, and YAML does so with 1e-3."""
        if not isinstance(values, Mapping):
            return values
        annotations = {field.alias or name: field.annotation for name, field in cls.model_fields.items()}
        return {key: _convert(value, annotations.get(key)) for key, value in values.items()}


def is_section(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, Section)


def allowed_types(annotation: Any) -> Iterator[Any]:
    """List the types that a setting, or an item of it, may have."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is None:
        yield annotation
    elif origin is Literal:
        yield Literal
    elif origin is Annotated:
        yield from allowed_types(arguments[0])
    else:
        for argument in arguments:
            yield from allowed_types(argument)


def _pick(model: type[Section], settings: PlainSettings) -> dict[str, Any]:
    picked = {}
    for name, field in model.model_fields.items():
        nested: Any = field.annotation
        picked[name] = _pick(nested, settings[name]) if is_section(nested) else settings[name]
    return picked


def _convert(value: Any, annotation: Any) -> Any:
    if value is None and is_section(annotation):
        return {}
    if isinstance(value, list | tuple):
        return [_convert(item, annotation) for item in value]
    types = set(allowed_types(annotation))
    if str in types:
        if isinstance(value, str) and value in ("null", "None") and type(None) in types:
            return None
        return str(value) if type(value) is int or isinstance(value, os.PathLike) else value
    if isinstance(value, str) and not any(map(is_section, types)):
        value = _parse(value)
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value


def _parse(text: str) -> object:
    words = {"true": True, "false": False, "null": None, "none": None}
    if text.casefold() in words:
        return words[text.casefold()]
    try:
        number = float(text)
    except ValueError:
        return text
    return number if math.isfinite(number) else text


def _as_typed_by_hand(value: Any, in_list: bool) -> Any:
    """Whole numbers have no decimal point, and a list's items omit the keys that are not set."""
    if isinstance(value, dict):
        kept = {key: item for key, item in value.items() if item is not None or not in_list}
        return {key: _as_typed_by_hand(item, in_list) for key, item in kept.items()}
    if isinstance(value, list):
        return [_as_typed_by_hand(item, in_list=True) for item in value]
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value


def must_be(description: str) -> pydantic.WrapValidator:
    """Say in one phrase what a setting of several forms may be, in place of an error for each form."""

    def check(value: Any, validate: pydantic.ValidatorFunctionWrapHandler) -> Any:
        try:
            return validate(value)
        except pydantic.ValidationError as error:
            raise PydanticCustomError("must_be", "{description}", {"description": description}) from error

    return pydantic.WrapValidator(check)


def or_its_name(model: type[Section], usual: Sequence[Any] = ()) -> pydantic.BeforeValidator:
    """Let a bare name stand for a list's item: the `usual` one of that name, or else one that has only a name."""
    by_name = {item.name: item for item in usual}

    def expand(value: Any) -> Any:
        if type(value) not in (str, int):
            return value
        if usual and value not in by_name:
            raise ValueError(f"give '{value}' as a mapping with its name, or choose from {', '.join(by_name)}")
        return by_name.get(value, {"name": value})

    return pydantic.BeforeValidator(expand, json_schema_input_type=model | str)


def _check_unique(values: list[Any]) -> list[Any]:
    for value in values:
        if values.count(value) > 1:
            raise ValueError(f"{value!r} is listed twice")
    return values


def _check_rising(values: list[float]) -> list[float]:
    if any(first >= second for first, second in pairwise(values)):
        raise ValueError(f"[{', '.join(f'{value:g}' for value in values)}] must rise from left to right")
    return values


Unique = pydantic.AfterValidator(_check_unique)
Rising = pydantic.AfterValidator(_check_rising)

Text = Annotated[str, Field(min_length=1)]
Word = Annotated[str, Field(pattern=re.compile(r"^\w+$")), must_be("letters, digits and _")]
Labels = Annotated[list[str], Unique]
OneOrMore = Annotated[str | Annotated[list[str], Field(min_length=1)], must_be("a label or a list of labels")]
Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
Count = Annotated[int, Field(ge=1)]
Range = Annotated[list[Positive], Field(min_length=2, max_length=2), Rising]
RangeFromZero = Annotated[list[NotNegative], Field(min_length=2, max_length=2), Rising]


def check_names(names: Sequence[str], setting: str) -> None:
    """Refuse a name that is repeated in a list of named items, or that the tables use for something else."""
    for name in names:
        if names.count(name) > 1 or name in (ALL, "exponent"):
            raise StudyError(f"The name '{name}' in {setting} is already taken.")


Model = TypeVar("Model", bound=Section)

_EXPECTED_TYPE = {
    "bool_type": "true or false",
    "finite_number": "a number",
    "float_type": "a number",
    "int_type": "a whole number",
    "list_type": "a list",
    "model_type": "a mapping",
    "string_type": "text",
}
_BROKEN_LIMIT = {
    "greater_than": "{input} must be above {gt:g}",
    "greater_than_equal": "{input} is less than the minimum of {ge:g}",
    "less_than_equal": "{input} is greater than the maximum of {le:g}",
    "string_too_short": "it must not be empty",
    "too_long": "{input} must have at most {max_length} items",
    "too_short": "{input} must have {min_length} or more items",
}


def validate(model: type[Model], settings: PlainSettings) -> Model:
    """Lay `settings` over the model's defaults, or raise a `StudyError` that names the first fault."""
    try:
        return model.model_validate(settings)
    except pydantic.ValidationError as failure:
        # A misspelt key often causes the other faults, so it is named first.
        first = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
        raise StudyError(_explain(model, first)) from None


def validate_arguments(model: type[Model], **arguments: Any) -> Model:
    """Check a function's arguments as the settings of those names. Tuples and NumPy's types stand for plain ones."""
    plain = {name: _as_plain(value) for name, value in arguments.items()}
    return validate(model, plain)


def _as_plain(value: Any) -> Any:
    if isinstance(value, list | tuple | range):
        return [_as_plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


def _explain(model: type[Section], error: ErrorDetails) -> str:
    kind, value, context = error["type"], error["input"], error.get("ctx", {})
    if isinstance(context.get("error"), StudyError):
        return str(context["error"])
    if kind in ("extra_forbidden", "invalid_key"):
        return _explain_unknown_key(model, error["loc"])
    setting = _dotted_name(error["loc"])
    if kind == "missing":
        return f"The setting '{setting}' is required."
    refusal = f"The setting '{setting}' cannot be {value!r}."
    if kind == "literal_error":
        choices = context["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return f"{refusal} {suggest(value, choices)}"
    if kind == "must_be":
        return f"{refusal} It must be {context['description']}."
    if kind in _EXPECTED_TYPE:
        annotation = _annotations_at(model, error["loc"][:-1]).get(str(error["loc"][-1]))
        or_null = " or null" if type(None) in allowed_types(annotation) else ""
        return f"{refusal} It must be {_EXPECTED_TYPE[kind]}{or_null}."
    if kind in _BROKEN_LIMIT:
        return f"The setting '{setting}' is not valid: {_BROKEN_LIMIT[kind].format(input=value, **context)}."
    return f"The setting '{setting}' is not valid: {context.get('error', error['msg'])}."


def _explain_unknown_key(model: type[Section], location: tuple[int | str, ...]) -> str:
    key = str(location[-1])
    advice = suggest(key, _annotations_at(model, location[:-1]))
    for name, annotation in reversed(_annotations_at(model, ()).items()):
        if is_section(annotation) and key in annotation.model_fields:
            advice = f"Did you mean '{name}.{key}'?"
    return f"Unknown setting '{_dotted_name((*location[:-1], key))}'. {advice}"


def _annotations_at(model: type[Section], location: tuple[int | str, ...]) -> dict[str, Any]:
    """Return the type of each key of the section that `location` leads to."""
    annotations = {field.alias or name: field.annotation for name, field in model.model_fields.items()}
    keys = [key for key in location if isinstance(key, str)]
    if not keys:
        return annotations
    nested = next(filter(is_section, allowed_types(annotations[keys[0]])), None)
    return _annotations_at(nested, tuple(keys[1:])) if nested else {}


def _dotted_name(location: tuple[int | str, ...]) -> str:
    """Name a setting as the docs do, counting a list's items from 1."""
    steps = [f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in location]
    return "".join(steps).removeprefix(".")
