"""The text of a file whose encoding nothing states."""

import re

from ..files import decode_unicode, unify_lines

_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "gbk", "big5", "cp932", "cp949"]
_WESTERN_SIGNS = "\xa0€£¥¢°²³µ¼½¾×±·–—‘’“”…«»®©™§ºª´‰"
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")
_SAMPLE = 20_000


def decode(content: bytes) -> tuple[str, str | None]:
    """The text, and the name of the encoding if that had to be guessed."""
    if (text := decode_unicode(content)) is not None:
        return text, None
    text = content.decode("utf-8", errors="surrogateescape")
    stray = len(_ESCAPED_BYTE.findall(text[:_SAMPLE]))
    if len(re.findall("[^\0-\x7f]", text[:_SAMPLE])) >= 2 * stray > 0 or text[:1] == "\ufeff":
        mended = _ESCAPED_BYTE.sub(lambda byte: _western(bytes([ord(byte[0]) & 0xFF])), text)
        return unify_lines(mended), "UTF-8 mixed with cp1252"
    encoding = _code_page(content)
    return unify_lines(content.decode(encoding, errors="replace")), encoding


def _western(content: bytes) -> str:
    return content.decode("cp1252", errors="replace")


def _code_page(content: bytes) -> str:
    # Digits and separators say nothing of the language, and they dilute the evidence.
    words = (word for word in re.split(rb"[,;\t\r\n]", content) if not word.isascii())
    sample = b" ".join(list(dict.fromkeys(words))[:1000])
    if _reads_as_western(_western(sample)):
        return "cp1252"  # a detector needs more than the odd ½ or é that such a list holds
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=1.0).best()
    return best.encoding if best else "cp1252"


def _reads_as_western(text: str) -> bool:
    if re.search(r"[^\W\d_][£¥³¹¼¾][a-z]|[^\0-\x7f]{4}|[À-ÿ]{3}", text):
        return False
    return all(char.isascii() or char.isalpha() or char in _WESTERN_SIGNS for char in set(text))
