"""The languages that reports are written in, and Bradan's own catalogues (``fr.po``, ``nb.po``)."""

from bradan.locale.language import Language, translatable, verbatim

__all__ = ["Language", "translatable", "verbatim"]
