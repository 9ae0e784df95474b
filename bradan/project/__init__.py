"""Joins storage, the engine and reports, for the command line and for notebooks.

`Project` is the public face. Each job behind it is a module of functions on a `Workspace`.
"""
