"""Text as data: messages that keep their key and arguments, and the matching of names."""
