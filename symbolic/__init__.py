"""The mathematics of `standby`, stated once in SymPy."""
