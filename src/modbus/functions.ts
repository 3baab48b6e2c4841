import {
  bits,
  bytes,
  constant,
  counted,
  type Fields,
  flag,
  number,
  type Part,
  register,
  registers,
  repeated,
  sequence,
  take,
  takeNumber,
  wholeNumber,
} from "./parts";
import { DEVICE_IDENTIFICATION, invalidPdu, pack } from "./pdu";

/** The standard function codes, with the limits of the Modbus application protocol. */

export interface ModbusFunction {
  name: string;
  request: Part;
  response: Part;
}

const address = number("address", 16);
const nothing = sequence();
const quantity = (max: number, name = "quantity"): Part => number(name, 16, 1, max);

/** A count of the items in the list `name`, which follows from the list and must agree with it. */
function withCount(name: string, width: 8 | 16, list: Part): Part {
  const lengthIn = (fields: Fields): number => (Array.isArray(fields[name]) ? fields[name].length : 0);
  return {
    names: list.names,
    read(reader, fields) {
      const count = takeNumber(reader, width);
      list.read(reader, fields);
      if (count !== lengthIn(fields))
        throw invalidPdu(`it counts ${count} ${name}, but has ${lengthIn(fields)}`);
    },
    write(fields) {
      const written = list.write(fields);
      return Buffer.concat([pack([width], [lengthIn(fields)]), written]);
    },
  };
}

function checkQuantity({ quantity: stated, values }: Fields): void {
  if (stated !== undefined && Array.isArray(values) && stated !== values.length)
    throw invalidPdu("quantity is not the number of values");
}

/** The last byte can hold more bits than there are coils, so here the quantity is needed. */
function coilsToWrite(): Part {
  const count = quantity(1968);
  const packed = counted(bits(1968));
  const check = (stated: unknown, byteCount: number): number =>
    wholeNumber(stated, `quantity, with ${byteCount} bytes of values,`, byteCount * 8 - 7, byteCount * 8);
  return {
    names: ["quantity", "values"],
    read(reader, fields) {
      sequence(count, packed).read(reader, fields);
      const values = fields.values as boolean[];
      fields.values = values.slice(0, check(fields.quantity, values.length / 8));
    },
    write(fields) {
      const written = packed.write(fields);
      const stated = Array.isArray(fields.values) ? fields.values.length : fields.quantity;
      checkQuantity(fields);
      return Buffer.concat([count.write({ quantity: check(stated, written.length - 1) }), written]);
    },
  };
}

function registersToWrite(max: number): Part {
  const part = withCount("values", 16, counted(registers(1, max)));
  return {
    names: part.names,
    read(reader, fields) {
      part.read(reader, fields);
      fields.quantity = (fields.values as number[]).length;
    },
    write(fields) {
      checkQuantity(fields);
      return part.write(fields);
    },
  };
}

/** What follows the MEI type depends on it. */
function encapsulated(identification: Part): Part {
  const type = number("meiType", 8);
  const other = bytes("bytes");
  const bodyOf = (fields: Fields): Part =>
    fields.meiType === DEVICE_IDENTIFICATION ? identification : other;
  return {
    names: ["meiType", ...identification.names, ...other.names],
    read(reader, fields) {
      type.read(reader, fields);
      bodyOf(fields).read(reader, fields);
    },
    write: (fields) => sequence(type, bodyOf(fields)).write(fields),
  };
}

const text: Part = {
  names: ["value"],
  read: (reader, fields) => void (fields.value = take(reader, reader.remaining).toString("latin1")),
  write(fields) {
    const { value } = fields;
    if (typeof value !== "string") return bytes("value").write(fields);
    if (Buffer.from(value, "latin1").toString("latin1") !== value)
      throw invalidPdu("an object's value must have one byte for each character");
    return Buffer.from(value, "latin1");
  },
};

const identificationResponse = sequence(
  number("readCode", 8),
  number("conformity", 8),
  flag("moreFollows", 8, 0xff),
  number("nextObjectId", 8),
  withCount("objects", 8, repeated("objects", sequence(number("id", 8), counted(text)), 0)),
);

const reference = constant("the reference type", 6);
const fileRecord = sequence(reference, number("file", 16), number("record", 16));
const recordsToWrite = counted(repeated("records", sequence(fileRecord, counted(registers(1, 122), 16, 2))));

const readBits = (name: string): ModbusFunction => ({
  name,
  request: sequence(address, quantity(2000)),
  response: counted(bits(2000)),
});
const readRegisters = (name: string): ModbusFunction => ({
  name,
  request: sequence(address, quantity(125)),
  response: counted(registers(1, 125)),
});
const echoed = (name: string, part: Part): ModbusFunction => ({ name, request: part, response: part });
const eventCounts = sequence(number("status", 16), number("eventCount", 16));

export const FUNCTIONS = new Map<number, ModbusFunction>([
  [0x01, readBits("readCoils")],
  [0x02, readBits("readDiscreteInputs")],
  [0x03, readRegisters("readHoldingRegisters")],
  [0x04, readRegisters("readInputRegisters")],
  [0x05, echoed("writeSingleCoil", sequence(address, flag("value", 16, 0xff00)))],
  [0x06, echoed("writeSingleRegister", sequence(address, register("value")))],
  [0x07, { name: "readExceptionStatus", request: nothing, response: number("status", 8) }],
  [0x08, echoed("diagnostics", sequence(number("subFunction", 16), registers(0, 125)))],
  [0x0b, { name: "getCommEventCounter", request: nothing, response: eventCounts }],
  [
    0x0c,
    {
      name: "getCommEventLog",
      request: nothing,
      response: counted(sequence(eventCounts, number("messageCount", 16), bytes("events"))),
    },
  ],
  [
    0x0f,
    {
      name: "writeMultipleCoils",
      request: sequence(address, coilsToWrite()),
      response: sequence(address, quantity(1968)),
    },
  ],
  [
    0x10,
    {
      name: "writeMultipleRegisters",
      request: sequence(address, registersToWrite(123)),
      response: sequence(address, quantity(123)),
    },
  ],
  [0x11, { name: "reportServerId", request: nothing, response: counted(bytes("bytes")) }],
  [
    0x14,
    {
      name: "readFileRecord",
      request: counted(repeated("records", sequence(fileRecord, quantity(124)))),
      response: counted(repeated("records", counted(sequence(reference, registers(1, 124))))),
    },
  ],
  [0x15, echoed("writeFileRecord", recordsToWrite)],
  [0x16, echoed("maskWriteRegister", sequence(address, number("andMask", 16), number("orMask", 16)))],
  [
    0x17,
    {
      name: "readWriteMultipleRegisters",
      request: sequence(
        number("readAddress", 16),
        quantity(125, "readQuantity"),
        number("writeAddress", 16),
        registersToWrite(121),
      ),
      response: counted(registers(1, 125)),
    },
  ],
  [
    0x18,
    {
      name: "readFifoQueue",
      request: address,
      response: counted(withCount("values", 16, registers(0, 31)), 16),
    },
  ],
  [
    0x2b,
    {
      name: "encapsulatedInterfaceTransport",
      request: encapsulated(sequence(number("readCode", 8), number("objectId", 8))),
      response: encapsulated(identificationResponse),
    },
  ],
]);

export const EXCEPTIONS = new Map([
  [0x01, "illegalFunction"],
  [0x02, "illegalDataAddress"],
  [0x03, "illegalDataValue"],
  [0x04, "serverDeviceFailure"],
  [0x05, "acknowledge"],
  [0x06, "serverDeviceBusy"],
  [0x07, "negativeAcknowledge"],
  [0x08, "memoryParityError"],
  [0x0a, "gatewayPathUnavailable"],
  [0x0b, "gatewayTargetDeviceFailedToRespond"],
]);
