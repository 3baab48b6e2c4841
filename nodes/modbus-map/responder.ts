import type { Node } from "node-red";
import { type Clock, SYSTEM_CLOCK } from "../../src/base/clock";
import { CanError, orError, toError } from "../../src/base/errors";
import type { Bus } from "../../src/engine/bus";
import { Refusal, type RegisterMap, UNUSABLE } from "../../src/gateway/register-map";
import { parsePdu, type Pdu } from "../../src/modbus";
import { EXCEPTION_FLAG } from "../../src/modbus/pdu";
import { whenCaughtUp } from "../runtime/caught-up";
import type { MapSettings } from "./settings";
import { type WriteOrigin, Writer } from "./writer";

type Fields = Record<string, unknown>;

export interface Request extends WriteOrigin {
  pdu: Buffer;
  unitId: number | undefined;
}

export interface Response {
  /** As `modbus-pdu` builds it. */
  fields: Fields;
  /** What lies behind an exception, if the flow should know. */
  error?: Error;
}

const READS = ["readHoldingRegisters", "readInputRegisters"];
const WRITES = ["writeSingleRegister", "writeMultipleRegisters"];
/** As a bus has it by default. */
const MAX_AGE_WITHOUT_BUS_MS = 1000;

/** Answers Modbus requests from the map of the database's present version. */
export class Responder {
  map: RegisterMap | undefined;
  readonly clock: Clock;
  private readonly unitId: number | undefined;
  private readonly writer: Writer;
  private readonly caughtUp: (action: () => void) => void;

  constructor(node: Node, { sendWrites, unitId }: MapSettings, bus: Bus | undefined) {
    this.unitId = unitId;
    this.clock = bus?.clock ?? SYSTEM_CLOCK;
    this.writer = new Writer(node, {
      map: () => this.map,
      clock: this.clock,
      maxAge: bus?.configuration.maxAge ?? MAX_AGE_WITHOUT_BUS_MS,
      sendTo: sendWrites ? bus : undefined,
    });
    this.caughtUp = whenCaughtUp(node, bus);
  }

  /** It never rejects. */
  async respond(request: Request): Promise<Response> {
    const functionCode = (request.pdu[0] ?? 0) & ~EXCEPTION_FLAG || 1;
    const result = await this.resultOf(request).catch(
      (thrown: unknown) => new Refusal(UNUSABLE.exception, toError(thrown)),
    );
    return result instanceof Refusal
      ? { fields: { functionCode, exception: result.exception }, error: result.error }
      : { fields: { functionCode, ...result } };
  }

  private async resultOf(request: Request): Promise<Fields | Refusal> {
    if (this.unitId !== undefined && (request.unitId ?? this.unitId) !== this.unitId)
      return new Refusal("gatewayPathUnavailable");
    const pdu = orError(() => parsePdu(request.pdu, "request"));
    if (pdu instanceof CanError) return new Refusal("illegalDataValue");
    const name = pdu.exception === undefined ? (pdu.function ?? "") : "";
    if (READS.includes(name)) return this.read(Number(pdu.address), Number(pdu.quantity));
    return WRITES.includes(name) ? this.write(pdu, request) : new Refusal("illegalFunction");
  }

  private read(address: number, quantity: number): Promise<Fields | Refusal> {
    return new Promise((resolve) => {
      this.caughtUp(() => {
        const values = this.map?.read(address, quantity, this.clock.now()) ?? UNUSABLE;
        resolve(values instanceof Refusal ? values : { values });
      });
    });
  }

  private async write({ address, value, values }: Pdu, request: Request): Promise<Fields | Refusal> {
    const words = (values ?? [value]) as number[];
    const refusal = await this.writer.write(Number(address), words, request);
    return refusal ?? (values === undefined ? { address, value } : { address, quantity: words.length });
  }
}
