"""Input tables: how they are declared, and their rows as known at a date."""
