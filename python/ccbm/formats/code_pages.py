"""The likeliest code page of a text that is not Unicode."""

import re
import unicodedata
from collections import Counter

_SAMPLE_BYTES = 20_000
_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][\x40-\x7e\x80-\xff]{0,80}")
_LONG_RUN = re.compile(
    rb"(?<![A-Za-z])(?:[\x81-\xfe][\x40-\xfe]){2,}(?![A-Za-z])[\x80-\xff]?|[\x80-\xff]{3,}"
)
_UNLIKELY = re.compile("[\ufffd\ue000-\uf8ff\uff61-\uff9f]")  # undefined, private, half-width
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


def code_page(data: bytes) -> str:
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
