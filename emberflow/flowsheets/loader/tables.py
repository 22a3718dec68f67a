"""The class of inputs of a plant that a case file wires."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import Field, create_model

from emberflow.data.money_basis import currency_of, in_currency
from emberflow.errors import InputError
from emberflow.inputs import Section, number, quantity
from emberflow.inputs.kinds import Dimensioned, Number, Origin
from emberflow.inputs.units import convert, fixed_unit, split_quantity, split_year, typed_currency

_DIFFERENCES = ("approach", "delta", "drop", "difference", "range", "rise", "gap")


@dataclass
class Table:
    """A table while it is put together: the inputs of `base`, and those that the file adds."""

    base: type[Section] = Section
    fields: dict[str, Any] = field(default_factory=dict)
    inner: dict[str, "Table"] = field(default_factory=dict)

    def at(self, path: str) -> "Table":
        table = self
        for name in filter(None, path.split(".")):
            if name not in table.inner:
                held = dict(table.base().sections()).get(name)
                if held is None and table.has(name):
                    raise InputError(f"{name} is an input, so it cannot also be a table.")
                table.inner[name] = Table(Section if held is None else type(held))
            table = table.inner[name]
        return table

    def has(self, name: str) -> bool:
        return name in self.fields or name in self.base().flatten()

    def mount(self, path: str, inputs: type[Section]) -> None:
        if inputs is Section:
            return
        table = self.at(path)
        if not issubclass(inputs, table.base):
            raise InputError(f"the table [{path}] is already in use. Choose another name.")
        table.base = inputs

    def declare(self, key: str, declared: Any) -> None:
        """Add an input, unless a table has one of that key already."""
        path, _, name = key.rpartition(".")
        if name in self.at(path).inner:
            raise InputError(f"{key} is a table, so it cannot also be an input.")
        if not self.at(path).has(name):
            self.at(path).fields[name] = declared

    def section(self) -> type[Section]:
        if not self.fields and not self.inner:
            return self.base
        fields: dict[str, tuple[Any, Any]] = {
            name: (float, declared) for name, declared in self.fields.items()
        }
        held = dict(self.base().sections())
        for name, table in self.inner.items():
            kind = table.section()
            stated = held[name]._stated if name in held and isinstance(held[name], table.base) else {}
            fields[name] = (kind, Field(default=kind(**stated)))
        named: dict[str, Any] = {}
        for name, (kind, declared) in fields.items():
            is_free = name.isidentifier() and not name.startswith(("model_", "_"))
            if not is_free or (hasattr(self.base, name) and name not in self.base.model_fields):
                named[f"named_{name}"] = (Annotated[kind, Field(alias=name)], declared)
            else:
                named[name] = (kind, declared)
        return create_model(
            "Table",
            __base__=self.base,
            __doc__=self.base.__doc__ if self.base is not Section else " ",
            **named,
        )


def declaration(key: str, stated: Any, doc: str = "") -> Any:
    """The field of an input from its value, or from a table of `value`, `min`, `max` and `doc`."""
    entry = stated if isinstance(stated, Mapping) else {"value": stated}
    if unknown := set(entry) - {"value", "min", "max", "doc"} or {"value"} - set(entry):
        raise InputError(
            f"{min(unknown)} is unknown or missing. Allowed: value, and any of min, max and doc."
        )
    typed, doc = entry["value"], str(entry.get("doc", doc))
    unit = split_quantity(typed)[1] if isinstance(typed, str) else ""
    fixed = "" if unit in ("", "%") else fixed_unit(unit)
    difference = any(word in key.rpartition(".")[2].lower() for word in _DIFFERENCES)
    reader = Dimensioned(unit=fixed, difference=difference) if fixed else Number()
    ends = {bound: entry[end] for bound, end in (("ge", "min"), ("le", "max")) if end in entry}
    if currency_of(fixed):
        return _price(typed, fixed, doc, ends)
    bounds = {bound: reader.read(end, Origin()) for bound, end in ends.items()}
    value = reader.read(typed, Origin())
    if not bounds.get("ge", value) <= value <= bounds.get("le", value):
        raise InputError(f"{typed} lies outside its own min and max.")
    return (
        quantity(value, fixed, doc, difference=difference, **bounds)
        if fixed
        else number(value, doc, **bounds)
    )


def _price(typed: str, fixed: str, doc: str, ends: Mapping[str, Any]) -> Any:
    """The field of a price. Its value is read again, and checked, at the case's own rates."""

    def amount(text: Any) -> tuple[float, str]:
        value, unit = split_quantity(str(text))
        unit = split_year(unit)[0]
        if (currency := typed_currency(unit, "GBP")) is None:
            raise InputError(f'{text} is not a price, as "{value:g} {fixed}" is.')
        return convert(value, unit, in_currency(fixed, currency)), currency

    read = {bound: amount(end) for bound, end in ends.items()}
    currencies = {currency for _, currency in read.values()}
    if len(currencies) > 1:
        raise InputError("its min and max must be in one currency.")
    settings: dict[str, Any] = {bound: value for bound, (value, _) in read.items()}
    value, currency = amount(typed)
    if currencies == {currency} and not settings.get("ge", value) <= value <= settings.get("le", value):
        raise InputError(f"{typed} lies outside its own min and max.")
    settings["bounds_in"] = min(currencies, default="GBP")
    return quantity(value, fixed, doc, **settings)
