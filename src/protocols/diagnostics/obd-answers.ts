import { hex } from "../../frame/frame";
import { type AnswerReader, malformed, type Meaning, textOf } from "./answer-reader";
import { obdCode } from "./dtc";
import { PIDS, type Scale, SUPPORT_RANGE } from "./pids";
import type { DiagnosticRequest } from "./request";
import { VEHICLE_INFO } from "./services";

const STATUS_PID = 0x01;
const SUPPORT_SIZE = 4;
const VIN_LENGTH = 17;

function supportedAfter(pid: number, bits: Buffer): string[] {
  const all = Array.from({ length: SUPPORT_RANGE }, (_, index) => index);
  return all.filter((index) => bits.readUInt32BE() << index < 0).map((index) => hex(pid + index + 1, 2));
}

function valueOf({ bytes, times = 1, by = 1, plus = 0, at = 0, isSigned }: Scale, data: Buffer): number {
  // One division at the end, so that 0.1 steps come out as they are written.
  return ((isSigned ? data.readIntBE(at, bytes) : data.readUIntBE(at, bytes)) * times + plus * by) / by;
}

function readPid(answer: AnswerReader, pid: number): Meaning & { name: string } {
  const known = PIDS.get(pid);
  const named = { pid: hex(pid, 2) };
  if (pid % SUPPORT_RANGE === 0)
    return { ...named, name: "supportedPids", supported: supportedAfter(pid, answer.bytes(SUPPORT_SIZE)) };
  const name = known?.name ?? `pid${named.pid}`;
  const data = answer.bytes(known?.size);
  if (known?.scale) return { ...named, name, value: valueOf(known.scale, data), unit: known.scale.unit };
  if (pid !== STATUS_PID) return { ...named, name, data };
  const [first = 0, second = 0] = data;
  return {
    ...named,
    name,
    mil: first > 0x7f,
    dtcCount: first & 0x7f,
    ignition: second & 8 ? "compression" : "spark",
  };
}

export function readCurrentData(answer: AnswerReader, { bytes }: DiagnosticRequest): Meaning {
  const asked = [...bytes.subarray(1)];
  // Engines with four banks add a byte to some PIDs, so one PID's answer may be longer than the table says.
  if (asked.length === 1) return readPid(answer, answer.number());
  if (answer.left === 0) throw malformed("it holds no PID");
  const items = answer.all(() => {
    const pid = answer.number();
    if (asked.includes(pid)) return readPid(answer, pid);
    throw malformed(
      `PID ${hex(pid, 2)} was not asked for, so the one before has another length than expected`,
    );
  });
  const values: Meaning = {};
  const units: Meaning = {};
  for (const { name, value, unit, ...rest } of items.filter((item) => !item.supported)) {
    values[name] = value ?? rest;
    if (unit !== undefined) units[name] = unit;
  }
  const supported = items.flatMap((item) => (item.supported ?? []) as string[]);
  if (items.every((item) => item.supported)) return { name: "supportedPids", supported };
  return { values, units, ...(supported.length > 0 && { supported }) };
}

export function readFaultCodes(answer: AnswerReader): Meaning {
  const count = answer.number();
  const codes = answer.all(() => answer.number(2));
  if (codes.length < count) throw malformed(`it announces ${count} fault codes and holds ${codes.length}`);
  return { dtcs: codes.filter((code) => code !== 0).map(obdCode) };
}

export function readVehicleInfo(answer: AnswerReader): Meaning {
  const pid = answer.number();
  const name = Object.entries(VEHICLE_INFO).find(([, each]) => each === pid)?.[0];
  const named = { pid: hex(pid, 2), ...(name && { name }) };
  if (pid % SUPPORT_RANGE === 0)
    return { ...named, supported: supportedAfter(pid, answer.bytes(SUPPORT_SIZE)) };
  if (!name) return { ...named, data: answer.bytes() };
  const count = answer.number();
  const items = (size: number): Buffer[] => Array.from({ length: count }, () => answer.bytes(size));
  if (name === "calibrationIds") return { ...named, calibrationIds: items(16).map(textOf) };
  if (name === "cvns") return { ...named, cvns: items(4).map((bytes) => hex(bytes.readUInt32BE(), 8)) };
  const text = textOf(answer.bytes(Math.max(answer.left, name === "vin" ? VIN_LENGTH : 1)));
  return { ...named, [name]: text, value: text.replaceAll("\0", "") };
}
