"""Stage 4: looking over the records of a whole table, from all its files."""
