"""Prints what canmatrix reads from each DBC file: a line of JSON with its frames and their signals."""
import json
import logging
import sys

logging.disable(logging.CRITICAL)
import canmatrix.formats

for path in sys.argv[1:]:
    matrix = canmatrix.formats.loadp_flat(path, dbcImportEncoding="utf-8", dbcImportCommentEncoding="utf-8")
    print(json.dumps({
        f"{frame.arbitration_id.id} {bool(frame.arbitration_id.extended)}".lower(): [
            [signal.get_startbit(bit_numbering=1), signal.size, signal.is_little_endian, float(signal.offset), len(signal.values)]
            for signal in frame.signals
        ]
        for frame in matrix.frames
    }))
