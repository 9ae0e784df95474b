"""Stage 1: from the files of a folder to sheets of numbered rows, each paired with a table."""
