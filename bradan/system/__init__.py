"""What any program needs of its machine: errors, files, locks, Ctrl-C and other cores."""
