#!/usr/bin/env python
"""The same as `cadangan manage`."""

import sys

from actuarial.commands.cli import main

if __name__ == "__main__":
    sys.exit(main(["manage", *sys.argv[1:]]))
