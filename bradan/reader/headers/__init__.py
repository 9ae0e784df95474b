"""Stage 2: finding the header of a sheet, and where the columns of its table lie."""
