"""Numbers as a sentence would have them."""


def money(amount: float) -> str:
    """At least three digits, and no more decimals than those need."""
    return f"{amount:,.0f}" if abs(amount) >= 100 else f"{round(amount, 2) + 0:.3g}"


def counted(count: int | None, thing: str) -> str:
    """The plural's s goes at the end, or where the thing has `{}`."""
    ending = "s" * (count != 1)
    return f"{count or 0:,} {thing.replace('{}', ending) if '{}' in thing else thing + ending}"


def duration(time: float, in_seconds: bool) -> str:
    """With the unit that suits it, if the instance's unit is known."""
    if not in_seconds:
        return f"{time:.9g}"
    size, name = (3600, "h") if time >= 3600 else (60, "min") if time >= 60 else (1, "s")
    return f"{time / size:.4g} {name}"


def stops_a_day(mean: float) -> str:
    return f"{money(mean)} {'stop' if mean == 1 else 'stops'} a day"
