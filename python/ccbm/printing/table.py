"""Text in columns, measured in terminal cells: a Chinese character takes two."""

from typing import NamedTuple

_GAP = "  "
_LEAST_CUT = 12  # cells: a name cut shorter says nothing


class Column(NamedTuple):
    """A column of a table. Where room is short, the lowest `rank` goes first."""

    title: str
    cells: list[str]
    rank: int
    numeric: bool = False


def cells(text: str) -> int:
    """How wide a text is."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def fitted(text: str, width: int, *, right: bool = False) -> str:
    """A text padded, or cut and marked so, to exactly this width."""
    if cells(text) > width:
        text = text[: max(width - 2, 0)]
        while text and cells(text) > width - 2:
            text = text[:-1]
        text += ".."[:width]
    padding = " " * (width - cells(text))
    return padding + text if right else text + padding


def wrapped(text: str, width: int) -> list[str]:
    """Lines no wider than `width`, broken between words where there are any."""
    lines = [""]
    for word in text.split():
        if lines[-1] and cells(lines[-1]) + 1 + cells(word) <= width:
            lines[-1] += f" {word}"
        elif cells(word) <= width:
            lines.append(word)
        else:
            from rich.cells import chop_cells

            lines += chop_cells(word, width)
    return lines[1:]


def table_lines(columns: list[Column], width: int) -> list[str]:
    """A table within `width`. Long texts are cut first, and then the least needed columns are left out."""
    while True:
        widths = [max(map(cells, (column.title, *column.cells))) for column in columns]
        room = width - len(_GAP) * (len(columns) - 1)
        if sum(min(own, _LEAST_CUT) for own in widths) <= room or len(columns) == 1:
            break
        least = min(columns, key=lambda column: column.rank)
        columns = [column for column in columns if column is not least]
    longest = next(most for most in range(width, 0, -1) if sum(min(own, most) for own in widths) <= room)
    rows = zip(*((column.title, *column.cells) for column in columns), strict=True)
    return [
        _GAP.join(
            fitted(text, min(own, longest), right=column.numeric)
            for text, own, column in zip(row, widths, columns, strict=True)
        ).rstrip()
        for row in rows
    ]
