"""`python -m epitrace`, for when the `epitrace` command is not on the path."""

from epitrace.cli import main

if __name__ == "__main__":
    main()
