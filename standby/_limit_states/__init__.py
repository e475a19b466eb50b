"""The chance that a function of independent inputs falls below a level."""
