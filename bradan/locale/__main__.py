"""``python -m bradan.locale`` brings Bradan's own catalogues into step with its source."""

from bradan.locale import catalogues, extraction
from bradan.locale.updating import update

if __name__ == "__main__":
    sources = extraction.built_in()
    for (path,) in catalogues.files(()).values():
        tally = update(path, sources, prune=True)
        print(f"{path.name}: {tally.texts:,} texts, {tally.empty:,} to translate")
