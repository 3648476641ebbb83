"""Date-times and time spans as minutes, whether they are Python's, NumPy's or pandas'."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import datetime, time, timedelta, timezone
from typing import Any, NamedTuple

import numpy as np

from .labels import is_frame, is_labelled

CLOCK = "clock"  # in a problem's metadata: the date-time at minute 0, or TIME_OF_DAY
TIME_OF_DAY = "h:mm"
MINUTE = timedelta(minutes=1)

_EPOCH = datetime(1970, 1, 1)
_PLAIN = {int, float, str, bool, type(None), np.float64, np.int64}


class Minutes(NamedTuple):
    values: Any
    zones: set[timedelta | None]  # the offsets of the date-times that were among them
    has_spans: bool


def in_minutes(values: Any) -> Minutes:
    """Of any nesting of lists, dicts, arrays and tables. Without any times, they stay the same object.

    Date-times count from 1970, times of day from midnight, and a missing one is None.
    """
    converter = _Converter()
    converted = converter.convert(values)
    return Minutes(converted if converter.has_times else values, converter.zones, converter.has_spans)


def spans_in_minutes(values: Any) -> Any:
    """Where date-times make no sense. Those stay, for the check of numbers to refuse."""
    minutes = in_minutes(values)
    return values if minutes.zones else minutes.values


def origin_text(zones: Iterable[timedelta | None]) -> str:
    """Minute 0 of `in_minutes`, as a clock in the first of these zones shows it."""
    if not (offsets := [zone for zone in zones if zone is not None]):
        return _EPOCH.isoformat()
    return _EPOCH.replace(tzinfo=timezone.utc).astimezone(timezone(min(offsets))).isoformat()


def since_midnight(moment: time | datetime) -> float:
    return 60 * moment.hour + moment.minute + (moment.second + moment.microsecond / 1e6) / 60


class _Converter:
    def __init__(self) -> None:
        self.zones: set[timedelta | None] = set()
        self.has_times = self.has_spans = False

    def convert(self, values: Any) -> Any:
        if isinstance(values, (datetime, time, timedelta, np.datetime64, np.timedelta64)):
            return self._single(values)
        if isinstance(values, (list, tuple)):
            return values if set(map(type, values)) <= _PLAIN else [self.convert(own) for own in values]
        if isinstance(values, Mapping):
            return {key: self.convert(own) for key, own in values.items()}
        if is_labelled(values) and (array := values.to_numpy()).dtype.kind in "mMO":
            if is_frame(values):
                return type(values)(self.convert(array), values.index, values.columns, object)
            return type(values)(self.convert(array), values.index, object)
        if type(values) is not np.ndarray or values.dtype.kind not in "mMO":
            return values
        if values.dtype.kind == "m" and not np.isnat(values).any():
            self.has_times = self.has_spans = True
            return values / np.timedelta64(1, "m")
        converted = np.empty(values.size, object)
        for place, own in enumerate(values.ravel()):
            converted[place] = self.convert(own)
        return converted.reshape(values.shape)

    def _single(self, value: Any) -> float | None:
        self.has_times = True
        if value != value:  # NaT
            return None
        if isinstance(value, time):
            return since_midnight(value)
        if isinstance(value, (timedelta, np.timedelta64)):
            self.has_spans = True
            return float(value / (MINUTE if isinstance(value, timedelta) else np.timedelta64(1, "m")))
        if isinstance(value, np.datetime64):
            value = value.astype("datetime64[us]").item()
        self.zones.add(offset := value.utcoffset())
        return float((value.replace(tzinfo=None) - (offset or timedelta()) - _EPOCH) / MINUTE)
