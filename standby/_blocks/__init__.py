"""The blocks from which users build a strength or a stress."""
