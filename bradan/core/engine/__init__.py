"""The one path from records to advice, whatever the procedure."""
