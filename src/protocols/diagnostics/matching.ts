export const POSITIVE = 0x40;
export const REFUSAL = 0x7f;
export const RESPONSE_PENDING = 0x78;
/** In a sub-function: the ECU is to answer only if it refuses. */
export const SUPPRESS = 0x80;

const WITH_SUB_FUNCTION = new Set([
  0x10, 0x11, 0x19, 0x27, 0x28, 0x29, 0x2c, 0x31, 0x3e, 0x83, 0x85, 0x86, 0x87,
]);
/** The size of each item, in services that take a list and answer only those that they have. */
const ITEM_SIZES = new Map([
  [0x01, 1],
  [0x06, 1],
  [0x09, 1],
  [0x22, 2],
]);
/** How many bytes after the service, and after any sub-function, an answer repeats. */
const ECHO_SIZES = new Map([
  [0x02, 1],
  [0x1a, 1],
  [0x21, 1],
  [0x24, 2],
  [0x2e, 2],
  [0x2f, 2],
  [0x31, 2],
  [0x36, 1],
]);
const REPORTS_OF_ONE_DTC = [0x04, 0x06];

export function hasSubFunction(service: number): boolean {
  return WITH_SUB_FUNCTION.has(service);
}

export function isSuppressed([service = 0, subFunction = 0]: Buffer): boolean {
  return hasSubFunction(service) && subFunction >= SUPPRESS;
}

/** As far as both have bytes: an answer that is cut short is still this request's. */
function agree(asked: Buffer, answered: Buffer, length: number): boolean {
  return asked.subarray(0, length).every((byte, index) => (answered[index] ?? byte) === byte);
}

function echoes(request: Buffer, response: Buffer): boolean {
  const [service = 0, first = 0] = request;
  const itemSize = ITEM_SIZES.get(service);
  if (itemSize) {
    for (let at = 1; at < request.length; at += itemSize)
      if (agree(request.subarray(at), response.subarray(1), itemSize)) return true;
    return request.length === 1;
  }
  const size = ECHO_SIZES.get(service) ?? 0;
  if (!hasSubFunction(service)) return agree(request.subarray(1), response.subarray(1), size);
  if (((first ^ (response[1] ?? first)) & ~SUPPRESS) !== 0) return false;
  const isOneDtc = service === 0x19 && REPORTS_OF_ONE_DTC.includes(first & ~SUPPRESS);
  return agree(request.subarray(2), response.subarray(2), isOneDtc ? 3 : size);
}

/** What the response is to the request. Undefined if it belongs to another. */
export function relationOf(request: Buffer, response: Buffer): "answer" | "refusal" | "pending" | undefined {
  const [service = 0] = request;
  if (response[0] === REFUSAL && response[1] === service)
    return response[2] === RESPONSE_PENDING ? "pending" : "refusal";
  return response[0] === service + POSITIVE && echoes(request, response) ? "answer" : undefined;
}
