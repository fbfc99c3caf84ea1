"""Write the generated footage that the examples name into examples/clips/."""

from pathlib import Path

from stimuli.media import PATTERNS, generate

if __name__ == "__main__":
    folder = Path(__file__).parent / "clips"
    folder.mkdir(exist_ok=True)
    for pattern in PATTERNS:
        generate(pattern, folder / f"{pattern}.mp4", seconds=8, size="640x360")
        print(folder / f"{pattern}.mp4")
