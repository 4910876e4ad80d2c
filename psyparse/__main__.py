"""`python -m psyparse`."""

from psyparse.cli import main

if __name__ == "__main__":
    main()
