"""`python -m hybridray`."""

from hybridray.cli.app import main

main()
