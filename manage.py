#!/usr/bin/env python
from depository.cli import main

if __name__ == "__main__":
    main()
