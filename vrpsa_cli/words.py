"""Numbers as a sentence would have them."""


def money(amount: float) -> str:
    """At least three digits, and no more decimals than those need."""
    return f"{amount:,.0f}" if abs(amount) >= 100 else f"{round(amount, 2) + 0:.3g}"


def counted(count: int | None, thing: str) -> str:
    return f"{count or 0:,} {thing}{'s' * (count != 1)}"
