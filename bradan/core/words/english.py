"""Small pieces of English for the terminal and for errors, which are never translated."""

_PLURALS = {"country": "countries", "complex": "complexes", "estuary": "estuaries"}


def counted(count: int, noun: str) -> str:
    """A number of things: ``1 river``, ``2 rivers``."""
    return f"{count:,} {noun if count == 1 else _PLURALS.get(noun, f'{noun}s')}"
