"""Bytes to text, whatever program saved them."""

import codecs
import re
import unicodedata
from collections import Counter

from ccbm.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark begins alike
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
    (b"\x84\x31\x95\x33", "gb18030"),
)
_SAMPLE_BYTES = 20_000
_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][\x40-\x7e\x80-\xff]{0,80}")
_LONG_RUN = re.compile(
    rb"(?<![A-Za-z])(?:[\x81-\xfe][\x40-\xfe]){2,}(?![A-Za-z])[\x80-\xff]?|[\x80-\xff]{3,}"
)
_UNLIKELY = re.compile("[\ufffd\ue000-\uf8ff\uff61-\uff9f]")  # undefined, private, half-width
_STRAY = re.compile("[\udc80-\udcff]")

# The letters beyond ASCII of each language that a Latin code page serves. Earlier pages win ties.
_WESTERN = ("äöüß", "àâçéèêëîïôùûœ", "áéíóúñü¿¡ºª", "ãõáâàçéêíóôúºª", "àèéìòù", "åäöé", "æøåé", "áéíóúýþæöð")
_LATIN = {
    "cp1252": _WESTERN,
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžľôä", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıİöşüâ",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "cp850": _WESTERN,
    "mac_roman": _WESTERN,
}
_SIGNS = "\xa0€£¥°²³×–—‘’“”„«»…•·§©®™µ±½¼Øø"

# The commonest letters of each other script. Text in the right code page is mostly made of them.
_COMMON = {
    "cp1251": "оеаинтсрвлкмдпуяі",
    "cp1256": "اليمونرتبةعدسفحقأ",
    "cp1253": "αοιετσνηυρπκμλςάέίόή",
    "cp1255": "יוהלארתבמשנעםדק",
    "cp874": "านรอกเงมยลวดทสตะปับิ่้",
    "koi8_r": "оеаинтсрвлкмдпуя",
    "cp866": "оеаинтсрвлкмдпуя",
}
_RARE = ("koi8_r", "cp866")
_EAST_ASIAN = ["gb18030", "cp932", "cp949", "big5"]


def decode(data: bytes, file: str, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text of a file, and a note if its encoding had to be guessed.

    A byte-order mark decides, then `encoding`, then UTF-16 and UTF-8, then the likeliest code page.
    Line ends are left as they are.

    Examples
    --------
    >>> decode("Prüfung".encode("utf-16"), "tasks.csv")
    ('Prüfung', [])
    >>> decode("Prüfung".encode("cp1252"), "tasks.csv")[0]
    'Prüfung'
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if stated := marked or encoding or _unmarked_utf16(data):
        return _strictly(data, stated, file).lstrip("\ufeff"), []
    try:
        return data.decode("utf-8"), []
    except UnicodeDecodeError:
        pass
    cure = "If names look wrong, give the encoding (--encoding)."
    text = data.decode("utf-8", "surrogateescape")
    strays = _STRAY.subn("", text)[1]
    if len(text) - len(text.encode("ascii", "ignore")) > 5 * strays:
        mended = _STRAY.sub(lambda m: bytes([ord(m[0]) - 0xDC00]).decode("cp1252", "replace"), text)
        return mended, [f"The file is UTF-8 but for {strays} bytes, which were read as cp1252. {cure}"]
    page = _code_page(data)
    return data.decode(page, "replace"), [f"The file is not UTF-8, and was read as {page}. {cure}"]


def _strictly(data: bytes, encoding: str, file: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        fault = f"line {line} is not {encoding} text; save the file as UTF-8, or give its --encoding"
    except (LookupError, ValueError):
        fault = f'the encoding "{encoding}" is not known; use one such as utf-8, cp1252, cp1251 or gbk'
    raise InputError(fault, file)


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:4000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) < max(len(head) / 8, 4 * min(even, odd), 1):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _code_page(data: bytes) -> str:
    """Only the words beyond ASCII are judged: in a schedule they are too few for a detector to see."""
    first = re.search(rb"[\x80-\xff]", data)
    begin = max(first.start() - 20, 0) if first else 0
    words = dict.fromkeys(_WORD.findall(data, begin, begin + 50 * _SAMPLE_BYTES))
    sample = b" ".join(words)[:_SAMPLE_BYTES].rsplit(b" ", len(words) > 1_000)[0]
    latin = min(_LATIN, key=lambda page: _misfits(sample.decode(page, "replace"), _LATIN[page]))
    # A lone byte, such as a currency sign, says nothing of the script.
    sample = b" ".join(word for word in sample.split(b" ") if len(word) > 1)
    in_runs = sum(byte > 127 for run in _LONG_RUN.findall(sample) for byte in run)
    if in_runs <= 0.6 * sum(byte > 127 for byte in sample):
        return latin
    fits = {page: _fit(sample.decode(page, "replace"), common) for page, common in _COMMON.items()}
    best = max(fits, key=lambda page: fits[page] * (0.8 if page in _RARE else 1))
    if fits[best] >= 0.7:
        return best
    return _east_asian(sample) or (best if fits[best] >= 0.4 else latin)


def _misfits(text: str, alphabets: tuple[str, ...]) -> int:
    counts = Counter(letter for letter in text if letter > "\x7f" and letter not in _SIGNS)
    foreign = min(
        sum(n for letter, n in counts.items() if letter not in alphabet and letter.lower() not in alphabet)
        for alphabet in alphabets
    )
    inside_words = re.findall(r"(?<=[a-z])(?:[À-ÖØ-Þ]|[^\w\s\x00-\x7f’–—](?=[a-z]))", text)
    return foreign + len(inside_words)


def _fit(text: str, common: str) -> float:
    """Up to 1 for common letters in words whose case is regular."""
    scores: list[float] = []
    for word in text.split():
        letters = [letter for letter in word.lower() if letter > "\x7f"]
        weight = 1 if word[1:] == word[1:].lower() else 0.9 if word.isupper() else 0
        scores += (weight * (1 if x in common else 0.4 if x.isalpha() else -1) for x in letters)
    return sum(scores) / max(len(scores), 1)


def _east_asian(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes

    texts = {page: sample.decode(page, "replace") for page in _EAST_ASIAN}
    pages = [page for page, text in texts.items() if len(_UNLIKELY.findall(text)) <= len(text) / 10]
    letters = [letter for letter in texts["cp949"] if letter > "\x7f"]
    hangul = len(letters) >= 8 and all(unicodedata.name(x, "").startswith("HANGUL SYL") for x in letters)
    if hangul and len(texts["cp949"].encode("euc_kr", "ignore")) == len(sample):
        return "cp949"
    if "gb18030" in pages and "\ufffd" not in sample.decode("gb2312", "replace"):
        return "gb18030"
    found = from_bytes(sample, cp_isolation=pages, threshold=0.5).best() if pages else None
    return found.encoding if found else next(iter(pages), None)
