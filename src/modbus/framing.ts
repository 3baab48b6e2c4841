import { ChunkSplitter, type Splitter, type Take } from "../base/chunk-splitter";
import { crcOf } from "../base/crc";
import { CanError } from "../base/errors";
import { wholeNumber } from "./parts";
import { MAX_DATA_SIZE, pack, type PduKind } from "./pdu";
import { calculateDataSize, hasKnownSize } from "./sizes";

/** A PDU with what its framing says. */
export interface Adu {
  unitId: number;
  /** TCP only. */
  transactionId?: number;
  pdu: Buffer;
}

const MBAP_SIZE = 7;
const LONGEST_PDU = MAX_DATA_SIZE + 1;
/** Address, function code and CRC. */
const RTU_OVERHEAD = 4;
const LONGEST_RTU = MAX_DATA_SIZE + RTU_OVERHEAD;
/** Diagnostics and the encapsulated transport can be longer than their calculated size. */
const OPEN_ENDED = new Set([0x08, 0x2b]);

const CRC = crcOf({ width: 16, polynomial: 0x8005, init: 0xffff, xorOut: 0, reflect: true });

function invalidAdu(cause: string): CanError {
  return new CanError("MODBUS_INVALID_FRAME", cause);
}

export function frameTcp({ unitId, transactionId = 0, pdu }: Adu): Buffer {
  const header = [
    wholeNumber(transactionId, "transactionId", 0, 0xffff),
    0,
    pdu.length + 1,
    wholeNumber(unitId, "unitId", 0, 0xff),
  ];
  return Buffer.concat([pack([16, 16, 16, 8], header), pdu]);
}

export function frameRtu({ unitId, pdu }: Adu): Buffer {
  const body = Buffer.concat([Buffer.from([wholeNumber(unitId, "unitId", 0, 0xff)]), pdu]);
  const crc = CRC(body);
  return Buffer.concat([body, Buffer.from([crc & 0xff, crc >> 8])]);
}

// Register values can look like a header, so after a bad one nothing in this chunk is trusted.
const takeTcp: Take<Adu> = (bytes) => {
  if (bytes.length < MBAP_SIZE) return undefined;
  const protocol = bytes.readUInt16BE(2);
  const pduSize = bytes.readUInt16BE(4) - 1;
  if (protocol !== 0 || pduSize < 1 || pduSize > LONGEST_PDU) {
    return [
      bytes.length,
      invalidAdu(
        `No Modbus TCP header (protocol ${protocol}, length ${pduSize + 1}): ${bytes.length} bytes are left out`,
      ),
    ];
  }
  const size = MBAP_SIZE + pduSize;
  if (bytes.length < size) return undefined;
  return [
    size,
    {
      transactionId: bytes.readUInt16BE(),
      unitId: bytes.readUInt8(6),
      pdu: Buffer.from(bytes.subarray(MBAP_SIZE, size)),
    },
  ];
};

function hasCrc(bytes: Buffer, size: number): boolean {
  return CRC(bytes.subarray(0, size - 2)) === bytes.readUInt16LE(size - 2);
}

/** The size of the frame at the start, going by its function code. */
function calculatedSize(bytes: Buffer, kind: PduKind): number | "incomplete" | "bad" {
  const code = bytes[1];
  if (code === undefined) return "incomplete";
  if (!hasKnownSize(code, kind)) return "bad";
  const dataSize = calculateDataSize({ code, data: bytes.subarray(2, LONGEST_RTU) }, kind);
  if (dataSize > MAX_DATA_SIZE || (dataSize < 0 && bytes.length >= LONGEST_RTU)) return "bad";
  if (dataSize < 0 || bytes.length < dataSize + RTU_OVERHEAD) return "incomplete";
  return hasCrc(bytes, dataSize + RTU_OVERHEAD) ? dataSize + RTU_OVERHEAD : "bad";
}

/** For a code whose size is not known, the frame ends where a CRC first fits. */
function searchedSize(bytes: Buffer): number | undefined {
  for (let size = RTU_OVERHEAD; size <= Math.min(bytes.length, LONGEST_RTU); size++)
    if (hasCrc(bytes, size)) return size;
  return undefined;
}

/** Where a whole frame starts after damage; failing that, where one may be starting. */
function nextStart(bytes: Buffer, kind: PduKind): { whole?: number; possible?: number } {
  let possible: number | undefined;
  for (let at = 1; at < bytes.length; at++) {
    const size = calculatedSize(bytes.subarray(at), kind);
    if (typeof size === "number") return { whole: at };
    if (size === "incomplete") possible ??= at;
  }
  return { possible };
}

/** The pauses that end RTU frames on the wire do not survive a serial driver, so this goes by size and CRC. */
function takeRtu(kind: PduKind): Take<Adu> {
  return (bytes, isEnd) => {
    const code = bytes[1] ?? 0;
    const isOpenEnded = code !== 0 && (OPEN_ENDED.has(code) || !hasKnownSize(code, kind));
    const calculated = calculatedSize(bytes, kind);
    const size = typeof calculated === "number" ? calculated : isOpenEnded ? searchedSize(bytes) : undefined;
    if (size !== undefined)
      return [size, { unitId: bytes.readUInt8(), pdu: Buffer.from(bytes.subarray(1, size - 2)) }];
    if (calculated === "incomplete" && !isEnd) return undefined;
    const { whole, possible } = nextStart(bytes, kind);
    const mayBeUnfinished =
      calculated === "incomplete" || (isOpenEnded && !isEnd && bytes.length < LONGEST_RTU);
    if (whole === undefined && mayBeUnfinished) return undefined;
    const skipped = whole ?? (isEnd ? undefined : possible) ?? bytes.length;
    return [skipped, invalidAdu(`No Modbus RTU ${kind} with a right CRC: ${skipped} bytes are left out`)];
  };
}

/** For one connection. It holds one frame at most. */
export function createSplitter(framing: "tcp" | "rtu", kind: PduKind): Splitter<Adu> {
  return new ChunkSplitter(framing === "tcp" ? takeTcp : takeRtu(kind));
}
