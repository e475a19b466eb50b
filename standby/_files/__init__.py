"""Read samples from spreadsheets and text files."""
