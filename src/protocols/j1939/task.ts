import { toBytes } from "../../base/bytes";
import { show } from "../../base/errors";
import { isWholeNumber } from "../../base/numbers";
import { toFrameOfAnyLength } from "../../frame/to-frame";
import { GLOBAL_ADDRESS, j1939Address } from "../../signals/j1939";
import { invalidRequest } from "../endpoints/endpoint";
import { ACKNOWLEDGEMENT, ADDRESS_CLAIM, NULL_ADDRESS, PGN_FORMS, toPgn, USUAL_PRIORITY } from "./numbers";
import type { J1939Task } from "./participant";
import { ETP_CONTROL, ETP_DATA, LONGEST_TP_MESSAGE, TP_CONTROL, TP_DATA } from "./transport";

type Fields = Record<string, unknown>;

const REQUEST_FIELDS = ["request"];
const MESSAGE_FIELDS = ["pgn", "data"];
const OWN_BUSINESS = [ADDRESS_CLAIM, TP_CONTROL, TP_DATA, ETP_CONTROL, ETP_DATA];

function readNumber(value: unknown, field: string, max: number): number {
  const number = typeof value === "string" && value.trim() !== "" ? Number(value) : value;
  if (isWholeNumber(number, 0, max)) return number;
  throw invalidRequest(`${field} must be a whole number from 0 to ${max}, not ${show(value)}`);
}

function readPgn(value: unknown, field: string): number {
  const pgn = toPgn(value);
  if (pgn === undefined) throw invalidRequest(`${field} must be ${PGN_FORMS}, not ${show(value)}`);
  return pgn;
}

function fromFrame(fields: Fields): J1939Task {
  const { id, ext, rtr, error, data } = toFrameOfAnyLength(fields);
  if (!ext || rtr || error) throw invalidRequest("A J1939 message must be a data frame with a 29-bit id");
  const { pgn, priority, destination } = j1939Address(id);
  return { pgn, priority, destination, data };
}

function fromFields(fields: Fields): J1939Task {
  const isRequest = fields.request !== undefined;
  const known = [...(isRequest ? REQUEST_FIELDS : MESSAGE_FIELDS), "destination", "priority"];
  const unknown = Object.keys(fields).find((key) => !known.includes(key));
  if (unknown !== undefined || (!isRequest && fields.data === undefined)) {
    const cause =
      unknown === undefined
        ? "The payload has no data"
        : `The payload has the unknown field ${show(unknown)}`;
    throw invalidRequest(`${cause}. Give { pgn, data } to send a PGN, or { request } to ask for one`);
  }
  return {
    pgn: isRequest ? readPgn(fields.request, "request") : readPgn(fields.pgn, "pgn"),
    priority: readNumber(fields.priority ?? USUAL_PRIORITY, "priority", 7),
    destination: GLOBAL_ADDRESS,
    ...(!isRequest && { data: toBytes(fields.data, (cause) => invalidRequest(`data ${cause}`)) }),
  };
}

function checkMessage({ pgn, destination }: J1939Task, { length }: Buffer, maxSize: number): void {
  if (OWN_BUSINESS.includes(pgn))
    throw invalidRequest(
      `PGN ${pgn} belongs to address claiming or transport, which the node does by itself`,
    );
  if (length === 0) throw invalidRequest("data must have at least one byte");
  if (length > maxSize) throw invalidRequest(`data has ${length} bytes, and the size limit is ${maxSize}`);
  if (length > LONGEST_TP_MESSAGE && destination === GLOBAL_ADDRESS)
    throw invalidRequest(
      `A message to everyone holds ${LONGEST_TP_MESSAGE} bytes, not ${length}. Give a destination`,
    );
}

/** Reads a request, a message or a frame. `usualDestination` holds unless the fields name one. */
export function toJ1939Task(fields: Fields, usualDestination: unknown, maxSize: number): J1939Task {
  const task = fields.id === undefined ? fromFields(fields) : fromFrame(fields);
  task.destination = readNumber(
    fields.destination ?? usualDestination ?? task.destination,
    "destination",
    255,
  );
  if (task.destination === NULL_ADDRESS)
    throw invalidRequest("destination 254 stands for nodes without an address");
  if (task.data) checkMessage(task, task.data, maxSize);
  else if (task.pgn === ACKNOWLEDGEMENT) throw invalidRequest("An acknowledgement cannot be requested");
  return task;
}
