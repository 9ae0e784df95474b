"""Joins the reader, storage, the engine and reports, for the command line and for notebooks.

`Project` is the public face. Its base class, `ProjectFolder`, reads the folder, and each longer
job is a module of functions that take it.
"""
