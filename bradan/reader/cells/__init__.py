"""What one cell says: a number, a date, a choice, a place or a total. All stages use these."""
