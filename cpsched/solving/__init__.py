"""The API, the kinds of problem, plugins, and the gate through the checker."""
