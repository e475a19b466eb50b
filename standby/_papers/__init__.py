"""The tables and figures of the source papers, recomputed beside their printed values."""
