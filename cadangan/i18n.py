"""Messages and figures in the reader's language, for code that may run without Django.

The web application installs its own translator at start-up. Elsewhere everything is English.
"""

from collections.abc import Callable, Iterable

NO_FIGURE = "–"
_SWAP_SEPARATORS = str.maketrans(",.", ".,")
_translate: Callable[[str], str] = str
_language: Callable[[], str | None] = str


def install(translate: Callable[[str], str], language: Callable[[], str | None]) -> None:
    global _translate, _language
    _translate, _language = translate, language


def gettext(message: str) -> str:
    return _translate(message)


def gettext_noop(message: str) -> str:
    """Mark a constant for translation where it is shown."""
    return message


def uses_decimal_comma() -> bool:
    return (_language() or "").startswith("id")


def format_numbers(values: Iterable[float | None], decimals: int = 2) -> list[str]:
    """1,234.50 in English and 1.234,50 in Indonesian; never a negative zero."""
    texts = [NO_FIGURE if value is None else f"{value:z,.{decimals}f}" for value in values]
    return [text.translate(_SWAP_SEPARATORS) for text in texts] if uses_decimal_comma() else texts


def format_number(value: float | None, decimals: int = 2) -> str:
    return format_numbers([value], decimals)[0]
