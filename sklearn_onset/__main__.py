"""Run the command line as ``python -m sklearn_onset``."""

from sklearn_onset.cli.app import main

if __name__ == "__main__":
    main()
