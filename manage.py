#!/usr/bin/env python
"""The `carw` command, from a checkout."""

from carw.cli import main

if __name__ == "__main__":
    main()
