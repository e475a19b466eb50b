"""A strength or a stress that follows from several inputs by a formula."""
