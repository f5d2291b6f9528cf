"""Amounts of money, in a currency's main unit."""

import math
from decimal import Decimal
from fractions import Fraction

from babel import Locale, numbers
from django.utils.translation import get_language, to_locale

NO_CURRENCY = "XXX"  # as ISO 4217 has it


def from_minor(units: int, currency: str) -> Decimal:
    """From cents, or whatever the currency's smallest unit is."""
    return Decimal(units).scaleb(-numbers.get_currency_precision(currency))


def rounded(amount: Fraction, currency: str) -> Decimal:
    """To the smallest unit; a half goes up."""
    units = amount * 10 ** numbers.get_currency_precision(currency)
    return from_minor(math.floor(units + Fraction(1, 2)), currency)


def written(amount: Decimal, currency: str) -> str:
    """In the active language. A rate keeps digits that are finer than the smallest coin."""
    locale, amount = Locale.parse(to_locale(get_language() or "en")), amount.normalize()
    if currency in ("", NO_CURRENCY):
        return numbers.format_decimal(amount, "#,##0.00", locale, decimal_quantization=False)
    return numbers.format_currency(amount, currency, locale=locale, decimal_quantization=False)
