"""Currencies, by sign and by code. Money has no unit here, so a study may hold only one."""

import functools
import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from ..common.errors import InputError
from .raw_values import parts
from .variables import INPUTS

# Signs that several currencies share, and the ISO 4217 codes of those.
_SHARED = {
    "$": "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP UYU DOP BRL NAD JMD TTD FJD",
    "¥": "JPY CNY",
    "Rs": "INR PKR LKR NPR MUR SCR",
    "kr": "SEK NOK DKK ISK",
    "peso": "MXN ARS CLP COP UYU DOP PHP",
}
_SIGNS = {
    "$": "dollar dollars", "peso": "pesos", "Rs": "rupee rupees", "kr": "kronor kroner", "¥": "",
    "USD": "US$ U$S", "CAD": "C$ CA$ Can$ CDN$", "AUD": "A$ AU$", "NZD": "NZ$", "SGD": "S$",
    "HKD": "HK$", "TWD": "NT$", "MXN": "MX$ Mex$", "BRL": "R$ reais", "NAD": "N$",
    "EUR": "€ euro euros", "GBP": "£", "CHF": "SFr", "JPY": "円 yen", "CNY": "元 RMB yuan",
    "INR": "₹", "TRY": "₺ TL", "NGN": "₦ naira", "ZAR": "R rand", "MYR": "RM", "IDR": "Rp rupiah",
    "PLN": "zł", "CZK": "Kč", "RUB": "₽ руб", "UAH": "₴ грн", "KRW": "₩ 원", "PHP": "₱",
    "THB": "฿ baht", "VND": "₫", "ILS": "₪ NIS", "KES": "KSh", "BDT": "৳ Tk", "GHS": "₵ GH₵",
    "ERN": "Nfk nakfa", "ETB": "birr", "KZT": "₸", "RON": "lei",
}  # fmt: skip
_OTHER_CODES = (
    "AED AFN AOA AZN BGN BHD BOB BWP BYN CRC DZD EGP GEL GTQ HNL HUF IQD IRR JOD KHR KWD LBP LYD "
    "MAD MMK MNT MWK MZN NIO OMR PEN PYG QAR RSD RWF SAR SDG TND TZS UGX UZS XAF XOF YER ZMW"
)
_CODES = " ".join((*_SHARED.values(), _OTHER_CODES)).split()
_NAMES = {code.lower(): code for code in _CODES} | {
    sign.lower(): name for name, signs in _SIGNS.items() for sign in (name, *signs.split())
}
# Hundredths that belong to one currency. A cent belongs to many.
_SMALL_CHANGE = {"p": "GBP", "pence": "GBP", "paise": "Rs", "öre": "kr", "øre": "kr"}
_SMALL_CHANGE |= {"rappen": "CHF", "eurocent": "EUR", "eurocents": "EUR", "usc": "USD"}
HUNDREDTHS = ("c", "ct", "cts", "cent", "cents", "¢", *_SMALL_CHANGE)

_LETTER = r"[^\W\d_]"
_WORD = re.compile(rf"U\$S|GH₵|{_LETTER}{{1,3}} ?\$|{_LETTER}+|[$£¤¥฿৳\u20a0-\u20c0]")
_DIVIDES = re.compile(r"/|\bper\b", re.IGNORECASE)


def _find(text: str) -> tuple[int, int, str] | None:
    """Where the first currency starts and ends, and its name."""
    for match in _WORD.finditer(text):
        word, (start, end) = match[0].replace(" ", ""), match.span()
        if word.lower() in ("r", "rm") and _DIVIDES.search(text, 0, start):
            continue  # a running metre
        if word.endswith("$") and (word.lower() not in _NAMES or word == "c$"):
            if word[:-1].lower() not in _NAMES:  # k$, but not USD$
                start = end - 1
            word = text[start : end - 1].strip() or "$"
        elif word[0] == "k" and word[1:] in ("EUR", "USD", "GBP"):
            word, start = word[1:], start + 1
        if word.lower() in _NAMES or (len(word) == 1 and not word.isalpha()):
            stop = word[-1].isalpha() and text[end : end + 1] == "."  # Rs. and kr.
            return start, end + stop, _NAMES.get(word.lower(), word)
    return None


@functools.lru_cache(maxsize=1024)
def split_currency(text: str) -> tuple[str, str | None]:
    """A price or its unit without the currency, and that currency: a code, or a shared sign."""
    text, found = unicodedata.normalize("NFKC", text), None
    while place := _find(text):
        start, end, name = place
        text, found = f"{text[:start]} {text[end:]}", common_currency(found, name)
    for word in re.findall(rf"{_LETTER}+", text):
        found = common_currency(found, _SMALL_CHANGE.get(word.lower()))
    return text.strip(), found


def currency(text: str) -> str | None:
    """The currency that the text of a price names, if any."""
    return split_currency(text)[1]


def _codes(name: str) -> set[str]:
    name = _NAMES.get(name.lower(), name)
    return set(_SHARED.get(name, name).split())


def common_currency(first: str | None, second: str | None) -> str | None:
    """The more exact of two names of one currency. None agrees with all."""
    if not first or not second or first == second:
        return first or second
    if not _codes(first) & _codes(second):
        raise InputError(f"{first} and {second} differ. Convert all prices to one currency.")
    return min(first, second, key=lambda name: len(_codes(name)))


_PRICES = tuple(name for name, variable in INPUTS.items() if variable.is_money)


def study_currency(
    inputs: Mapping[str, Any], others: Mapping[str, str | None] | None = None
) -> str | None:
    """The one currency of inputs as a user gave them, if they name one. Two are refused.

    `others` gives the currencies of what is not text, such as a catalogue.
    """
    seen = {money: name for name, money in (others or {}).items() if money}
    for name in _PRICES:
        if (value := inputs.get(name)) is not None and not isinstance(value, float | int):
            for part in parts(value):
                if isinstance(part, str) and (money := currency(part)):
                    seen.setdefault(money, name)
    try:
        return functools.reduce(common_currency, seen, None)
    except InputError:
        found = " and ".join(f"{name} is in {money}" for money, name in seen.items())
        raise InputError(f"{found}. Convert all prices to one currency.") from None
