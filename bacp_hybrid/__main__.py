"""`python -m bacp_hybrid` is the `bacp` command."""

from bacp_hybrid.cli import main

if __name__ == "__main__":
    main()
