import { toBytes } from "../base/bytes";
import { show } from "../base/errors";
import { isRecord } from "../base/records";
import { suggestNearest } from "../base/suggest";
import { EXCEPTIONS, FUNCTIONS } from "./functions";
import { type Fields, readWhole, wholeNumber } from "./parts";
import { EXCEPTION_FLAG, invalidPdu, type PduKind, toPduBytes } from "./pdu";

/** Further fields depend on the function: see docs/modbus.md. */
export interface Pdu extends Fields {
  /** Without the 0x80 of an exception. */
  functionCode: number;
  /** Absent for a custom code. */
  function?: string;
  data: Buffer;
  exceptionCode?: number;
  /** Its name, or "unknown". */
  exception?: string;
}

const FUNCTION_NAMES = new Map([...FUNCTIONS].map(([code, { name }]) => [code, name]));

/** A code given by its name or its number, or by both if they agree. */
function codeOf(
  fields: Fields,
  key: "function" | "exception",
  names: Map<number, string>,
): number | undefined {
  const given = fields[key];
  const numberKey = `${key}Code`;
  const stated =
    fields[numberKey] === undefined
      ? undefined
      : wholeNumber(fields[numberKey], numberKey, key === "function" ? 1 : 0, 255);
  if (given === undefined || (given === "unknown" && stated !== undefined)) return stated;
  const code =
    typeof given === "string"
      ? [...names].find(([, name]) => name === given)?.[0]
      : wholeNumber(given, key, 1, 255);
  if (code === undefined)
    throw invalidPdu(`there is no ${key} ${show(given)}.${suggestNearest(given as string, names.values())}`);
  if (stated !== undefined && stated !== code)
    throw invalidPdu(`${key} ${show(given)} and ${numberKey} ${stated} disagree`);
  return code;
}

/** From named fields if it has any, else from `data`. */
export function buildPdu(fields: Fields, kind: PduKind): Buffer {
  if (!isRecord(fields))
    throw invalidPdu(`expected an object with a function and its fields, not ${show(fields)}`);
  const code = codeOf(fields, "function", FUNCTION_NAMES);
  if (code === undefined) throw invalidPdu("it needs a function or a functionCode");
  const exception = codeOf(fields, "exception", EXCEPTIONS);
  if (exception !== undefined)
    return toPduBytes({ code: code | EXCEPTION_FLAG, data: Buffer.from([exception]) });
  const layout = FUNCTIONS.get(code)?.[kind];
  const isNamed =
    layout && (fields.data === undefined || layout.names.some((name) => fields[name] !== undefined));
  return toPduBytes({
    code,
    data: isNamed ? layout.write(fields) : toBytes(fields.data ?? [], (cause) => invalidPdu(`data ${cause}`)),
  });
}

/** The input must be exactly one PDU. */
export function parsePdu(input: Uint8Array | string, kind: PduKind): Pdu {
  const bytes = toBytes(input, (cause) => invalidPdu(`the input ${cause}`));
  const code = bytes[0] ?? 0;
  const data = Buffer.from(bytes.subarray(1));
  toPduBytes({ code, data });
  const functionCode = code & ~EXCEPTION_FLAG;
  const known = FUNCTIONS.get(functionCode);
  const pdu: Pdu = { functionCode, ...(known && { function: known.name }), data };
  if (code === functionCode) return known ? (readWhole(known[kind], data, pdu) as Pdu) : pdu;
  if (data.length !== 1 || functionCode === 0)
    throw invalidPdu("an exception has a function code and one byte of data");
  return {
    ...pdu,
    exceptionCode: data.readUInt8(),
    exception: EXCEPTIONS.get(data.readUInt8()) ?? "unknown",
  };
}
