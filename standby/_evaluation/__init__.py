"""R and the mean remaining strength of two laws, by the most exact route that is open."""
