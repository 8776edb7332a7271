"""Numbers as people read them, on the site, in the terminal and in LaTeX."""

import math

DASH = "–"


def figure(value: float | None, digits: int = 3) -> str:
    """To `digits` significant digits, but no finer than 0.00001. What is missing is a dash."""
    if value is None or not math.isfinite(value):
        return DASH
    rounded = float(f"{value:.{digits}g}")
    decimals = digits - 1 - math.floor(math.log10(abs(rounded))) if rounded else digits
    return fixed(value, min(max(decimals, 0), 5))


def fixed(value: float | None, decimals: int) -> str:
    return DASH if value is None or math.isnan(value) else f"{value:z,.{decimals}f}".replace("-", "−")


def exact(value: float | None, digits: int = 6) -> str:
    """With no trailing zeros, which would claim digits that a paper never printed."""
    return DASH if value is None else f"{float(f'{value:.{digits}g}'):,.12g}".replace("-", "−")


def percent(share: float | None, decimals: int = 1) -> str:
    """Rounded down, so that a coverage just under the gate, or just short of all, does not read as enough."""
    if share is None:
        return DASH
    return f"{math.floor(share * 10 ** (decimals + 2) + 1e-9) / 10**decimals:g}%"


def plain_number(value: float | None, decimals: int) -> str:
    """In ASCII, which every terminal has."""
    return "-" if value is None or math.isnan(value) else f"{value:.{decimals}f}"
