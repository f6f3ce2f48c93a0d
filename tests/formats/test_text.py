import pytest

from ccbm import InputError
from ccbm.formats.text import decode

HEADER = "id,name,duration\r\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_needs_no_guess(encoding):
    """Every Unicode form, with or without its mark, gives the text and no note."""
    text = HEADER + "A,Prüfung 施工,3"
    assert decode(text.encode(encoding), "f") == (text, [])


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "Prüfung, Straße"),
        ("cp1252", "Études préliminaires, gros œuvre"),
        ("cp1250", "Wykop łącznika, ściany"),
        ("cp1250", "Základy, střecha, zdění"),
        ("cp1254", "Kazı işleri, Çatı"),
        ("cp1251", "Монтаж стен, Кровля"),
        ("cp1251", "€, Задача 1"),
        ("koi8_r", "Монтаж стен, Кровля"),
        ("cp1256", "أعمال الحفر"),
        ("cp1253", "Εκσκαφή θεμελίων"),
        ("cp1255", "חפירת יסודות"),
        ("gbk", "施工准备,开工里程碑"),
        ("big5", "施工準備,開工里程碑"),
        ("cp932", "基礎工事,コンクリート"),
        ("cp949", "기초 공사, 콘크리트 타설"),
    ],
)
def test_a_code_page_is_found_from_a_few_words_and_named(encoding, names):
    """The text comes back, and a note says that it is a guess."""
    text, notes = decode((HEADER + f"A,{names},3\r\n").encode(encoding), "f")
    assert names in text
    assert notes[0].code == "store.encoding-guessed"


def test_a_stated_encoding_is_obeyed_or_refused():
    """A wrong one names the line."""
    assert decode(b"\xe9", "f", "cp1251") == ("й", [])
    with pytest.raises(InputError, match="line 2 is not utf-8"):
        decode(b"a\n\xe9", "f", "utf-8")
    with pytest.raises(InputError, match="not known"):
        decode(b"a", "f", "klingon")
