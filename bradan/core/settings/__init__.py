"""A project's settings, as written in ``bradan.toml``."""
