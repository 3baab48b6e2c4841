"""python-can-peer.py OPTIONS: prints each frame as python-can reads it, and sends it back with the next higher id.

OPTIONS is JSON, and holds the arguments of can.Bus.
"""
import json
import sys

import can

bus = can.Bus(**json.loads(sys.argv[1]))
print("connected", flush=True)
for frame in bus:
    print(frame.arbitration_id, frame.is_extended_id, frame.is_remote_frame, frame.dlc, frame.data.hex(), flush=True)
    frame.arbitration_id += 1
    bus.send(frame)
