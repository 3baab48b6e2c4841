import { hex } from "../../frame/frame";
import { type AnswerReader, malformed, type Meaning, textOf } from "./answer-reader";
import { type Dtc, readDtc } from "./dtc";
import type { DiagnosticRequest } from "./request";

type Reader = (answer: AnswerReader, request: DiagnosticRequest, hasJ1939Codes: boolean) => Meaning;

const VIN_DID = 0xf190;

function didsOf({ bytes }: DiagnosticRequest): number[] {
  return Array.from({ length: (bytes.length - 1) >> 1 }, (_, index) => bytes.readUInt16BE(1 + index * 2));
}

const readData: Reader = (answer, request) => {
  const asked = didsOf(request);
  const { lengths } = request;
  if (asked.length === 1) {
    const did = answer.number(2);
    const data = answer.bytes(lengths.get(did));
    const text = /^[ -~]+$/.exec(textOf(data))?.[0];
    return { did: hex(did, 4), data, ...(text && { text }), ...(text && did === VIN_DID && { vin: text }) };
  }
  if (!asked.slice(0, -1).every((did) => lengths.has(did))) return { data: answer.bytes() };
  const readItem = (): [string, Buffer] => {
    const did = answer.number(2);
    if (asked.includes(did)) return [hex(did, 4), answer.bytes(lengths.get(did))];
    throw malformed(`identifier ${hex(did, 4)} was not asked for. Check the lengths`);
  };
  return { values: Object.fromEntries([readItem(), ...answer.all(readItem)]) };
};

const readDtcs: Reader = (answer, _request, hasJ1939Codes) => {
  answer.number();
  const availableFlags = answer.number();
  const all = answer.all(() => readDtc(answer.bytes(4), hasJ1939Codes));
  // Some ECUs fill their answer with zeros.
  return { availableFlags, dtcs: all.filter(({ dtc, status }) => dtc !== "000000" || status !== 0) };
};

function readOneDtc(answer: AnswerReader, hasJ1939Codes: boolean): Dtc {
  answer.number();
  return readDtc(answer.bytes(4), hasJ1939Codes);
}

const readSnapshot: Reader = (answer, { lengths }, hasJ1939Codes) => {
  const dtc = readOneDtc(answer, hasJ1939Codes);
  if (lengths.size === 0) return { ...dtc, data: answer.bytes() };
  const readRecord = (): Meaning[] => {
    const record = answer.number();
    return Array.from({ length: answer.number() }, () => {
      const did = answer.number(2);
      if (lengths.has(did)) return { record, did: hex(did, 4), data: answer.bytes(lengths.get(did)) };
      throw malformed(
        `it holds the identifier ${hex(did, 4)}, whose length is not among the request's lengths`,
      );
    });
  };
  return { ...dtc, snapshots: answer.all(readRecord).flat() };
};

const readExtendedData: Reader = (answer, { bytes, recordLength }, hasJ1939Codes) => {
  const dtc = readOneDtc(answer, hasJ1939Codes);
  const asksForSeveral = (bytes[5] ?? 0xff) >= 0xfe;
  if (asksForSeveral && recordLength === undefined) return { ...dtc, data: answer.bytes() };
  return {
    ...dtc,
    extendedData: answer.all(() => ({ record: answer.number(), data: answer.bytes(recordLength) })),
  };
};

export const UDS_ANSWERS: Record<string, Reader> = {
  readData,
  readDtcs,
  supportedDtcs: readDtcs,
  dtcSnapshot: readSnapshot,
  dtcExtendedData: readExtendedData,
  countDtcs(answer) {
    answer.number();
    return { availableFlags: answer.number(), format: answer.number(), dtcCount: answer.number(2) };
  },
  sessionControl(answer) {
    const session = answer.number();
    // ECUs from before 2013 may leave their timing out.
    return answer.left < 4
      ? { session }
      : { session, p2: answer.number(2), p2Extended: answer.number(2) * 10 };
  },
  requestSeed(answer) {
    const level = answer.number();
    const seed = answer.bytes(Math.max(answer.left, 1));
    return { level, seed, unlocked: seed.every((byte) => byte === 0) };
  },
  sendKey: (answer) => ({ level: answer.number() - 1, unlocked: true }),
  writeData: (answer) => ({ did: hex(answer.number(2), 4) }),
  routineControl: (answer) => ({
    action: answer.number(),
    routine: hex(answer.number(2), 4),
    data: answer.bytes(),
  }),
  ecuReset: (answer) => ({
    type: answer.number(),
    ...(answer.left > 0 && { powerDownTime: answer.number() }),
  }),
  communicationControl: (answer) => ({ control: answer.number() }),
  dtcSetting: (answer) => ({ setting: answer.number() }),
  testerPresent: () => ({}),
  clearDtcs: () => ({}),
};
