"""slcan-peer.py PORT: prints each frame as python-can reads it, and sends it back with the next higher id."""
import sys

import can

bus = can.Bus(interface="slcan", channel=sys.argv[1], sleep_after_open=0)
print("connected", flush=True)
for frame in bus:
    print(frame.arbitration_id, frame.is_extended_id, frame.is_remote_frame, frame.dlc, frame.data.hex(), flush=True)
    frame.arbitration_id += 1
    bus.send(frame)
