"""`python -m scourrel_xl`, for when the `scourrel` command is not on the path."""

from scourrel_xl.cli import main

if __name__ == "__main__":
    main(prog_name="scourrel")
