"""Stage 3: from the rows under a header to records with the values that a table declares."""
