"""An instance's variables, constraints and visits as JSON."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from ..._support.validate import finite_number
from ...errors import InputError
from ...formats.json_values import fields_of, label_of, list_of, numbers_of, whole_of
from ...formats.native import plain_label
from ..expressions import Amounts, Constraint, Expression, Total, Variable, combination
from ..instance import Instance
from .documents import list_text

T = TypeVar("T")

KEYS = ("visits", "variables", "totals", "constraints")
_VARIABLE_KEYS = ("name", "lower", "upper", "cost", "integer")
_TOTAL_KEYS = ("name", "types", "route", "node", "arc")
_CONSTRAINT_KEYS = ("variables", "totals", "lower", "upper")


def link_entries(instance: Instance) -> dict[str, str]:
    """JSON text by key, without those that are empty."""
    terms = dict.fromkeys(term for own in instance.constraints for term in own.expression.terms)
    totals = [term for term in terms if isinstance(term, Total)]
    numbers = {term: number for own in (instance.variables, totals) for number, term in enumerate(own)}

    def constraint(own: Constraint) -> dict[str, Any]:
        parts = [
            [
                [numbers[term], factor]
                for term, factor in own.expression.terms.items()
                if isinstance(term, kind)
            ]
            for kind in (Variable, Total)
        ]
        return dict(zip(_CONSTRAINT_KEYS, (*parts, _finite(own.lower), _finite(own.upper)), strict=True))

    lists: tuple[list[Any], ...] = (
        [[plain_label(node), *counts] for node, counts in instance.visits.items()],
        [{key: _finite(getattr(own, key)) for key in _VARIABLE_KEYS} for own in instance.variables],
        [_plain_total(own) for own in totals],
        [constraint(own) for own in instance.constraints],
    )
    return {key: list_text(map(json.dumps, items)) for key, items in zip(KEYS, lists, strict=True) if items}


def parse_links(fields: dict[str, Any]) -> dict[str, Any]:
    """As arguments of an Instance."""
    variables, totals = _each(fields, "variables", _variable), _each(fields, "totals", _total)
    visits = _by_key(fields.get("visits", []), "visits", ("node", "least", "most"), 1)
    return {
        "visits": {
            node: tuple(count if count is None else whole_of(count, "visits") for count in counts)
            for node, counts in visits.items()
        },
        "variables": variables,
        "constraints": _each(fields, "constraints", lambda entry: _constraint(entry, variables, totals)),
    }


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _plain_total(total: Total) -> dict[str, Any]:
    def plain(amounts: Amounts, names: Callable[[Any], list[Any]]) -> Any:
        if isinstance(amounts, Mapping):
            return {"rows": [[*map(plain_label, names(key)), amount] for key, amount in amounts.items()]}
        return None if amounts is None else np.where(np.isfinite(amounts), amounts, None).tolist()  # type: ignore[call-overload]

    parts = (
        total.name,
        total.types,
        total.route,
        plain(total.node, lambda node: [node]),
        plain(total.arc, list),
    )
    return dict(zip(_TOTAL_KEYS, parts, strict=True))


def _each(fields: dict[str, Any], key: str, parse: Callable[[Any], T]) -> list[T]:
    items = []
    for place, entry in enumerate(list_of(fields.get(key, []), key)):
        try:
            items.append(parse(entry))
        except InputError as error:
            raise InputError(f"{key}[{place}]: {error}") from None
    return items


def _variable(entry: Any) -> Variable:
    """A lower bound of null is none, and one that is left out is zero."""
    fields = fields_of(entry, _VARIABLE_KEYS, "a variable")
    is_stated = any(key.strip().lower() == "lower" for key in entry)
    return Variable(fields.pop("lower", None if is_stated else 0.0), **fields)


def _total(entry: Any) -> Total:
    fields = fields_of(entry, _TOTAL_KEYS, "a total")
    if "types" in fields:
        fields["types"] = [whole_of(number, "a type") for number in list_of(fields["types"], "types")]
    for key, names in (("node", ("node",)), ("arc", ("tail", "head"))):
        if isinstance(given := fields.get(key), dict):
            rows = fields_of(given, ["rows"], key).get("rows")
            fields[key] = {
                ends: row[0] for ends, row in _by_key(rows, key, (*names, "amount"), len(names)).items()
            }
        elif given is not None:
            is_matrix = bool(list_of(given, key)) and isinstance(given[0], list)
            fields[key] = [_numbers(row, key) for row in given] if is_matrix else _numbers(given, key)
    return Total(**fields)


def _numbers(values: Any, what: str) -> Any:
    """A null stands where there is no arc."""
    return numbers_of([math.inf if value is None else value for value in list_of(values, what)], what)


def _by_key(rows: Any, what: str, columns: tuple[str, ...], width: int) -> dict[Hashable, list[Any]]:
    """The first `width` entries of a row are nodes, and its key."""
    found: dict[Hashable, list[Any]] = {}
    for place, row in enumerate(list_of(rows, what)):
        if not isinstance(row, list) or len(row) != len(columns):
            raise InputError(f"{what}[{place}] must be [{', '.join(columns)}]")
        if (key := label_of(row[0] if width == 1 else row[:width], f"{what}[{place}]")) in found:
            raise InputError(f"{what} has {key!r:.60} twice")
        found[key] = row[width:]
    return found


def _constraint(entry: Any, variables: Sequence[Variable], totals: Sequence[Total]) -> Constraint:
    fields, terms = fields_of(entry, _CONSTRAINT_KEYS, "a constraint"), dict[Expression, float]()
    for key, known in (("variables", variables), ("totals", totals)):
        for number, (factor,) in _by_key(fields.get(key, []), key, ("number", "factor"), 1).items():
            if (place := whole_of(number, f"a number in {key}")) >= len(known):
                raise InputError(f'it names {key}[{place}], but "{key}" has {len(known)}, counted from 0')
            terms[known[place]] = finite_number(factor, "a factor")
    return Constraint(combination(terms, 0), fields.get("lower"), fields.get("upper"))
