"""Results for people to read.

`analysis` computes everything that is reported about a fit, and `summary` words it as the
sections of a `document`, which renders as text or HTML. `report` adds a `diagram` and `figures`.
"""
