"""Dataclasses as records in a file. Their fields give the keys, the checks and the JSON schema.

There are two styles. A project file is `handwritten`: an unknown key is a fault, one item may stand for a
list, a duration stands in the record itself, and defaults are not written. What ccbm writes for programs has
every key, and its reader passes over keys that it does not know.
"""

import inspect
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import MISSING, fields, is_dataclass, replace
from datetime import date, datetime
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, TypeVar, Union, cast, get_args, get_origin, get_type_hints

from pydantic_core import CoreSchema, PydanticCustomError, SchemaValidator, ValidationError
from pydantic_core import core_schema as core

from ccbm import limits
from ccbm.errors import InputError
from ccbm.model.duration import DISTRIBUTIONS, Duration
from ccbm.model.stored import plain
from ccbm.store import faults, kinds
from ccbm.text import finding

T = TypeVar("T")
Values = dict[str, Any]


class Key(NamedTuple):
    """A key of a record. Its value is read under the `name` of its field, if that is another."""

    kind: CoreSchema
    about: str = ""
    required: bool = False
    name: str = ""


class Form(NamedTuple):
    """How a class is read and written, where its fields alone do not say."""

    kind: Callable[[], CoreSchema]
    write: Callable[[Any], Any]


FORMS: dict[type, Form] = {}

FINDINGS = Key(kinds.or_json_text(kinds.many(kinds.ANY)), "The notes that ccbm made, as data.")
SHAPE_KEYS = {
    "distribution": Key(kinds.choice(*DISTRIBUTIONS), "By default triangular."),
    "percentiles": Key(kinds.BOOLEAN, "Whether the two ends are the P10 and P90, and not the extremes."),
    "values": Key(kinds.many(kinds.NUMBER), "The equally likely observations of an empirical distribution."),
}
_SCALARS: dict[Any, CoreSchema] = {
    Any: kinds.ANY,
    str: kinds.TEXT,
    bool: kinds.BOOLEAN,
    int: kinds.COUNT,
    float: kinds.NUMBER,
    date: kinds.DAY,
    datetime: kinds.DATETIME,
}


def load(kind: type[T], content: Any) -> T:
    """The dataclass, or the tuple or mapping of them, that some JSON values describe.

    Raises
    ------
    InputError
        With every fault found.
    """
    return cast(T, checked(_validator(cast(Any, kind)), content))


def dump(value: Any, handwritten: bool = False) -> Any:
    """The JSON values from which `load` gives a value back."""
    if value is None or type(value) in (str, int, bool):
        return value
    if form := FORMS.get(type(value)):
        return form.write(value)
    if is_dataclass(value):
        return dump_fields(value, handwritten)
    if isinstance(value, list | tuple):
        return [dump(item, handwritten) for item in value]
    if isinstance(value, Mapping):
        return {str(key): dump(item, handwritten) for key, item in value.items()}
    return plain(value)


def dump_fields(part: Any, handwritten: bool = False, without: Collection[str] = ()) -> Values:
    """The keys and values of a dataclass, but for some of its fields."""
    values: Values = {}
    for field in _fields(part.__class__):
        if field.name in without:
            continue
        value = getattr(part, field.name)
        if (handwritten or field.sparse) and (value == field.default or (value == {} and not field.required)):
            continue
        if handwritten and field.is_inline:
            values |= _inline_duration(value, field.key)
        else:
            values[field.key] = dump(value, handwritten)
        if field.name == "notes":
            values["findings"] = plain(finding.stored(value))
    for name in getattr(part, "_DERIVED", ()):
        values[name] = dump(getattr(part, name))
    return values


def checked(validator: SchemaValidator, content: Any) -> Any:
    """What a validator makes of some content, or an `InputError` with all its faults."""
    try:
        return validator.validate_python(content)
    except ValidationError as error:
        raise InputError(faults.worded(error.errors(), content)) from None


def json_schema(kind: CoreSchema, title: str) -> Values:
    """A file's JSON schema, for editors and other programs."""
    from pydantic.json_schema import GenerateJsonSchema

    generator = GenerateJsonSchema()
    return {"$schema": generator.schema_dialect, "title": title, **generator.generate(kind)}


@cache
def kind_of(hint: Any, handwritten: bool = False, choices: tuple[str, ...] = ()) -> CoreSchema:
    """What may stand in a file for a field with this annotation."""
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Literal or (choices and hint is str):
        return kinds.choice(*(choices or arguments))
    if hint in _SCALARS:
        return _SCALARS[hint]
    if hint in FORMS:
        return FORMS[hint].kind()
    if is_dataclass(hint):
        return _record_of(cast(Any, hint), handwritten)
    if origin in (Union, UnionType):
        members = [member for member in arguments if member is not NoneType]
        if {*members} == {float, date, datetime}:
            kind = kinds.MOMENT
        else:
            options = [kind_of(member, handwritten, choices) for member in members]
            kind = options[0] if len(options) == 1 else kinds.expecting("what belongs here", *options)
        return core.nullable_schema(kind) if NoneType in arguments else kind
    if origin is None:  # a named tuple, which is a list in a file
        items = [kind_of(member) for member in get_type_hints(hint).values()]
        return kinds.then(core.tuple_schema(items), hint._make)
    if issubclass(origin, Mapping):
        return core.dict_schema(kind_of(arguments[0]), kind_of(arguments[1], handwritten))
    if origin is tuple and arguments[-1] is not ...:
        return core.tuple_schema([kind_of(member, handwritten) for member in arguments])
    item = kind_of(arguments[0], handwritten, choices)
    return kinds.many(item, lone=handwritten, most=limits.LINKS if handwritten else None)


def keys_of(cls: type, handwritten: bool = False, without: Collection[str] = ()) -> dict[str, Key]:
    """The keys for the fields of a dataclass, but for some. The class's docstring describes them."""
    about, hints, keys = _descriptions(cls), get_type_hints(cls), {}
    for field in _fields(cls):
        if field.name in without:
            continue
        if handwritten and field.is_inline:
            keys[field.key] = Key(kinds.ESTIMATE, about.get(field.name, ""), name=field.name)
            keys |= SHAPE_KEYS
        else:
            kind = kind_of(hints[field.name], handwritten, field.choices)
            keys[field.key] = Key(kind, about.get(field.name, ""), field.required, field.name)
        if field.name == "notes":
            keys["findings"] = FINDINGS
    return keys


def derived_keys(cls: type) -> dict[str, Key]:
    """The properties that a class names in `_DERIVED`. They are written for other programs, and not read."""
    keys = {}
    for name in getattr(cls, "_DERIVED", ()):
        member = getattr(cls, name)
        function = member.fget if isinstance(member, property) else member.func
        about = (inspect.getdoc(function) or "").partition("\n")[0]
        keys[name] = derived(get_type_hints(function)["return"], about)
    return keys


def derived(hint: Any, about: str) -> Key:
    """A key that is written for other programs, and not read."""
    kind = core.no_info_plain_validator_function(lambda _: None, json_schema_input_schema=kind_of(hint))
    return Key(kind, f"{about} (Derived.)")


def record(
    keys: Mapping[str, Key], build: Callable[[Values], Any] = dict, handwritten: bool = False, short: str = ""
) -> CoreSchema:
    """A table with these keys. `build` gets the values that are not null, by the names of their fields."""

    def refuse(_: Any) -> None:
        raise PydanticCustomError("unknown_key", "unknown key", {"keys": list(keys)})

    def built(values: Values) -> Any:
        values = {name: value for name, value in values.items() if value is not None}
        if "findings" in values:
            values["notes"] = finding.restored(values.get("notes", ()), values.pop("findings"))
        try:
            return build(values)
        except InputError as error:
            raise ValueError(error.faults[0]) from None

    table = core.typed_dict_schema(
        {
            key.name or word: core.typed_dict_field(
                key.kind if key.required else core.nullable_schema(key.kind),
                required=key.required,
                validation_alias=word,
                metadata={"pydantic_js_updates": {"description": key.about}},
            )
            for word, key in keys.items()
        },
        extra_behavior="allow" if handwritten else "ignore",
        extras_schema=kinds.then(core.any_schema(), refuse) if handwritten else None,
        metadata={"pydantic_js_updates": {"additionalProperties": not handwritten}},
    )
    full = kinds.then(table, built)
    if not short:
        return full
    return kinds.shorthand(full, keys[short].kind, lambda v: v if isinstance(v, dict) else {short: v})


def take_duration(values: Values, name: str, spread: tuple[float, float] | None = None) -> Duration | None:
    """Take a duration's keys out of a record's values. One number is certain, unless it gets a `spread`."""
    points, observed = values.pop(name, None), values.pop("values", ())
    shape, percentiles = values.pop("distribution", None), values.pop("percentiles", None)
    if isinstance(points, tuple):
        duration = Duration(*points)
    elif observed:
        duration = Duration.empirical(observed, points)
    elif points is None:
        if shape or percentiles:
            raise no_duration(name)
        return None
    elif spread and points > 0 and shape != "fixed":
        duration = Duration.around(points, spread)
    else:
        duration = Duration.fixed(points)
    if not (shape or percentiles or observed):
        return duration
    shape = shape or ("empirical" if observed else duration.distribution)
    return replace(
        duration, distribution=shape, percentiles=bool(percentiles), values=duration.values or observed
    )


def no_duration(name: str) -> InputError:
    """The error for a record that lacks its duration."""
    return InputError(f"it has no {name}; add {name} = [optimistic, likely, pessimistic]")


def _inline_duration(duration: Duration, key: str) -> Values:
    """The keys from which `take_duration` gives a duration back."""
    is_fixed = duration.distribution == "fixed"
    points = duration.likely if is_fixed else (duration.optimistic, duration.likely, duration.pessimistic)
    values = {key: plain(points)}
    # An activity's lone duration would get the spread, so that one must say that it is fixed.
    if duration.distribution != "triangular" and (not is_fixed or (key == "duration" and duration.likely)):
        values["distribution"] = duration.distribution
    if duration.percentiles:
        values["percentiles"] = True
    if duration.values:
        values["values"] = plain(duration.values)
    return values


class _Field(NamedTuple):
    name: str
    key: str
    default: Any
    required: bool
    may_be_null: bool
    is_inline: bool
    choices: tuple[str, ...]
    short: bool
    sparse: bool


@cache
def _fields(cls: type) -> tuple[_Field, ...]:
    """The fields that are saved. Defaults come from the constructor, since some classes write their own."""
    parameters, hints, found = inspect.signature(cls).parameters, get_type_hints(cls), list[_Field]()
    for field in fields(cls):
        if field.name == "place" or field.name not in parameters or field.metadata.get("unsaved"):
            continue
        hint, default = hints[field.name], parameters[field.name].default
        may_be_null = NoneType in get_args(hint)
        found.append(
            _Field(
                field.name,
                field.metadata.get("key") or field.name,
                default if field.default_factory is MISSING else field.default_factory(),
                default is inspect.Parameter.empty and not may_be_null,
                may_be_null,
                hint in (Duration, Duration | None) and not any(other.is_inline for other in found),
                field.metadata.get("choices", ()),
                field.metadata.get("short", False),
                field.metadata.get("sparse", False),
            )
        )
    return tuple(found)


def instance(cls: type[T], values: Values, handwritten: bool = False) -> T:
    """The dataclass for a record's values."""
    for field in _fields(cast(Any, cls)):
        if handwritten and field.is_inline:
            if duration := take_duration(values, field.name):
                values[field.name] = duration
            elif field.required:
                raise no_duration(field.name)
        if field.may_be_null and field.default is inspect.Parameter.empty:
            values.setdefault(field.name, None)
    return cls(**values)


def _record_of(cls: type, handwritten: bool) -> CoreSchema:
    short = next((field.key for field in _fields(cls) if field.short), "")
    keys = keys_of(cls, handwritten) | derived_keys(cls)
    return record(keys, lambda values: instance(cls, values, handwritten), handwritten, short)


@cache
def _validator(hint: Any) -> SchemaValidator:
    return SchemaValidator(kind_of(hint))


def _descriptions(cls: type) -> dict[str, str]:
    """What a numpydoc docstring says of each field. One entry may describe several, as `start, finish`."""
    docs = "\n\n".join(inspect.getdoc(base) or "" for base in reversed(cls.__mro__))
    entries = re.findall(r"^(\w+(?:, \w+)*)\n((?: +\S.*\n?)+)", docs, re.MULTILINE)
    return {name: " ".join(text.split()) for names, text in entries for name in names.split(", ")}
