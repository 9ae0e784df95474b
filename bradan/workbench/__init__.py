"""The workbench: a project in the browser, for one user on their own computer.

`server` listens and guards, `bench` holds the project and what has been read from it, and `jobs`
shows and cancels long work. `pages` is what every page shares. The pages themselves are in
`records`, `advice` with its `overview`, `publish` and `ask`. They hold no assessment logic.
"""
