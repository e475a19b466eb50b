"""Speed against peers, and the coverage of intervals. Run with `make bench` and `make coverage`."""
