"""`python -m emberflow`."""

from emberflow.cli import program

if __name__ == "__main__":
    program()
