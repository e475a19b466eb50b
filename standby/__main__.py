"""`python -m standby` is the `standby` command."""

from standby._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
