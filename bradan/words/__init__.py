"""Text as data: messages, names, and the languages that reports are written in."""
