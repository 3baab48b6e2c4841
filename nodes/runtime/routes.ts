import type { NodeAPI } from "node-red";
import { CanError, problemOf, toError } from "../../src/base/errors";
import { getOwn, isRecord } from "../../src/base/records";
import { Settings } from "../../src/base/settings";
import { BusChoiceError } from "../../src/database/formats/format";
import { decimalsFor } from "../../src/signals/digits";
import { signalInFrame } from "../../src/signals/selection";
import type { Decoded } from "../../src/signals/frame-processor";
import type { Failure, Routes, ShownValue } from "../api";

type Reply<Name extends keyof Routes> = Routes[Name]["reply"];

/**
 * A problem with what the user has typed so far is an answer rather than a failed request, so it comes back with
 * status 200 and an `error`.
 */
export async function replyOf<Answer>(answer: () => Answer | Promise<Answer>): Promise<Answer | Failure> {
  try {
    return await answer();
  } catch (thrown) {
    const error = toError(thrown);
    const code = error instanceof CanError ? error.code : "unexpected_error";
    const buses = error instanceof BusChoiceError && { buses: error.buses };
    return { error: { ...problemOf(error), code, ...buses } };
  }
}

/** Adds `POST can-dbc/<name>` to the admin API. */
export function addRoute<Name extends keyof Routes>(
  RED: NodeAPI,
  name: Name,
  permissionFor: (body: Settings) => string,
  answer: (body: Settings) => Reply<Name> | Promise<Reply<Name>>,
): void {
  const bodyOf = ({ body }: { body: unknown }): Settings => new Settings(isRecord(body) ? body : {});
  RED.httpAdmin.post(
    `/can-dbc/${name}`,
    (request, response, next) => {
      RED.auth.needsPermission(permissionFor(bodyOf(request)))(request, response, next);
    },
    (request, response, next) => {
      replyOf(() => answer(bodyOf(request)))
        .then((reply) => response.json(reply))
        .catch(next);
    },
  );
}

export const SHOW_ALL = { labels: true, units: true, outOfRange: true, notAvailable: true };

/** The signals of a frame that was decoded with `SHOW_ALL`. */
export function shownValues(decoded: Decoded): ShownValue[] {
  const { signals, labels, units, outOfRange, notAvailable } = decoded;
  return Object.entries(signals).map(([name, value]) => {
    const signal = signalInFrame(decoded, name);
    const isNumber = typeof value === "number" && Number.isFinite(value);
    const number = isNumber && signal.format === "float" ? Number(value.toPrecision(7)) : value;
    return {
      name,
      value: isNumber ? Number(number) : Buffer.isBuffer(value) ? value.toString("hex") : String(value),
      decimals: decimalsFor(signal) || undefined,
      unit: getOwn(units, name),
      label: getOwn(labels, name) ?? getOwn(notAvailable, name),
      outOfRange: outOfRange?.includes(name),
      isAbsent: getOwn(notAvailable, name) && true,
    };
  });
}
