"""Draw the README's picture, plan.png, from the team example."""

from pathlib import Path

from PIL import Image

import ccbm
from ccbm.report.figures import write_figure

HERE = Path(__file__).resolve().parent
COLOURS = 128  # a palette makes the file a third of the size, and the figure has few colours


def main() -> None:
    """Plan the example with the default settings, and write what `-o plan.png` writes."""
    picture = HERE / "plan.png"
    write_figure(ccbm.train(HERE.parent.parent / "examples" / "team.toml"), picture, force=True)
    with Image.open(picture) as image:
        small = image.convert("RGB").quantize(COLOURS, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    small.save(picture, optimize=True)
    print(f"Wrote {picture} ({picture.stat().st_size // 1024} KiB)")


if __name__ == "__main__":
    main()
