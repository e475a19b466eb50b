"""Read samples from spreadsheets and text files.

`source` opens a file, `text` or `workbook` turns it into rows, `table` finds the header,
`layout` and `censoring` decide what each column is, and `reader` collects the samples.
"""

from standby._files.data import Data
from standby._files.reader import read

__all__ = ["Data", "read"]
