"""A colour for each route."""

from __future__ import annotations

import colorsys

_GOLDEN = 0.381966  # of the circle of hues, which keeps neighbours far apart however many there are
_SHADES = ((0.42, 0.75), (0.3, 0.8), (0.55, 0.7))  # lightness and saturation


def route_colours(count: int) -> list[str]:
    shades = (colorsys.hls_to_rgb((0.58 + _GOLDEN * k) % 1, *_SHADES[k // 5 % 3]) for k in range(count))
    return ["#{:02x}{:02x}{:02x}".format(*(round(255 * part) for part in own)) for own in shades]
