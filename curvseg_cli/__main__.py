"""`python -m curvseg_cli` is `curvseg`."""

from curvseg_cli.cli import run

if __name__ == "__main__":
    run()
