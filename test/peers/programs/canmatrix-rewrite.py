"""Prints a DBC file as canmatrix writes it after reading it."""
import logging
import sys

logging.disable(logging.CRITICAL)
import canmatrix.formats

canmatrix.formats.dump(canmatrix.formats.loadp_flat(sys.argv[1]), sys.stdout.buffer, "dbc")
