"""scapy's ECU on the kernel's ISO-TP sockets: UDS on 7E0 and 7E8, and OBD-II on 7E1 and 7E9."""
import sys
from threading import Thread

from scapy.config import conf

conf.contribs["ISOTP"] = {"use-can-isotp-kernel-module": True}
from scapy.contrib.automotive import uds
from scapy.contrib.automotive.ecu import EcuAnsweringMachine, EcuResponse
from scapy.contrib.automotive.obd import obd
from scapy.contrib.isotp import ISOTPNativeSocket

UDS, OBD = uds.UDS, obd.OBD
UDS_ANSWERS = [
    [UDS(b"\x7f\x22\x78"), UDS(b"\x62\xf1\x90TESTVIN0000000001")],
    UDS() / uds.UDS_SAPR(securityAccessType=1, securitySeed=b"\x36\x57"),
    UDS() / uds.UDS_WDBIPR(dataIdentifier=0xF198),
    UDS() / uds.UDS_NR(requestServiceId=0x11, negativeResponseCode=0x22),
]
OBD_ANSWERS = [
    OBD() / obd.OBD_S01_PR(data_records=[obd.OBD_S01_PR_Record() / obd.OBD_PID0C(data=1726)]),
    OBD() / obd.OBD_S03_PR(dtcs=[obd.OBD_DTC(location=3, code2=1), obd.OBD_DTC(code2=4, code3=2)] * 2),
]


def serve(request_id, protocol, answers):
    socket = ISOTPNativeSocket(sys.argv[1], tx_id=request_id + 8, rx_id=request_id, basecls=protocol, padding=True)
    responses = [EcuResponse(responses=answer) for answer in answers]
    Thread(target=EcuAnsweringMachine(supported_responses=responses, main_socket=socket, basecls=protocol)).start()


serve(0x7E0, UDS, UDS_ANSWERS)
serve(0x7E1, OBD, OBD_ANSWERS)
print("ready", flush=True)
