"""The kinds of method that plugins supply, what each is given, and what it must return."""
