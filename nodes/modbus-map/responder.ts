import { type Clock, SYSTEM_CLOCK } from "../../src/base/clock";
import { CanError, orError, toError } from "../../src/base/errors";
import { type SendCallback, withdrawn } from "../../src/bus/transmit-queue";
import type { Bus } from "../../src/engine/bus";
import { Refusal, type RegisterMap, UNUSABLE, type Write } from "../../src/gateway/register-map";
import { parsePdu, type Pdu } from "../../src/modbus";
import { EXCEPTION_FLAG } from "../../src/modbus/pdu";
import { whenCaughtUp } from "../runtime/caught-up";
import type { NodeContext } from "../runtime/define-node";
import { onClose } from "../runtime/lifetime";

type Fields = Record<string, unknown>;

export interface Request {
  pdu: Buffer;
  unitId: number | undefined;
  /** False once nobody waits for the answer. */
  isWanted(): boolean;
  /** Gets each write that has been accepted. */
  onWrite(write: Write): void;
}

export interface Response {
  /** As `modbus-pdu` builds it. */
  fields: Fields;
  /** What lies behind an exception, if the flow should know. */
  error?: Error;
}

const READS = ["readHoldingRegisters", "readInputRegisters"];
const WRITES = ["writeSingleRegister", "writeMultipleRegisters"];
const MOST_WAITING_WRITES = 100;

/** Answers Modbus requests from the map of the database's present version. */
export class Responder {
  map: RegisterMap | undefined;
  readonly clock: Clock;
  private readonly unitId: number | undefined;
  private readonly sendTo: Bus | undefined;
  private readonly caughtUp: (action: () => void) => void;
  /** Writes go one at a time, since each frame holds what the earlier ones wrote. */
  private lastWrite: Promise<unknown> = Promise.resolve();
  private waitingWrites = 0;
  private sending: SendCallback | undefined;
  private isClosed = false;

  constructor({ node, settings }: NodeContext, bus: Bus | undefined) {
    const sendsWrites = settings.flag("sendWrites");
    if (sendsWrites && !bus) throw settings.invalid("bus", "chosen, so that writes can be sent");
    this.sendTo = sendsWrites ? bus : undefined;
    this.unitId = settings.wholeNumber("unitId", 0, 255);
    this.clock = bus?.clock ?? SYSTEM_CLOCK;
    onClose(node, () => {
      this.isClosed = true;
      if (this.sending) bus?.withdraw(this.sending);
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
    if (!WRITES.includes(name)) return new Refusal("illegalFunction");
    if (this.waitingWrites >= MOST_WAITING_WRITES) return new Refusal("serverDeviceBusy");
    this.waitingWrites++;
    const askedAt = performance.now();
    const result = this.lastWrite
      .then(() => this.write(pdu, request, askedAt))
      .finally(() => this.waitingWrites--);
    this.lastWrite = result.catch(() => undefined);
    return result;
  }

  private read(address: number, quantity: number): Promise<Fields | Refusal> {
    return new Promise((resolve) => {
      this.caughtUp(() => {
        const values = this.map?.read(address, quantity, this.clock.now()) ?? UNUSABLE;
        resolve(values instanceof Refusal ? values : { values });
      });
    });
  }

  private async write(
    { address, value, values }: Pdu,
    request: Request,
    askedAt: number,
  ): Promise<Fields | Refusal> {
    const { map, sendTo } = this;
    if (!map || this.isClosed || !request.isWanted()) return UNUSABLE;
    const words = (values ?? [value]) as number[];
    const writes = map.interpret(Number(address), words);
    if (writes instanceof Refusal) return writes;
    // A command that has waited behind others must not move a machine late.
    if (sendTo && performance.now() - askedAt > sendTo.configuration.maxAge)
      return new Refusal("serverDeviceBusy");
    const frames = sendTo ? orError(() => writes.map((write) => map.frameOf(write))) : [];
    if (frames instanceof CanError) return new Refusal("illegalDataValue", frames);
    for (const [index, write] of writes.entries()) {
      const failure = sendTo && (await this.send(sendTo, frames.slice(index, index + 1)));
      if (failure) return new Refusal(UNUSABLE.exception, failure);
      map.accept(write, this.clock.now());
      request.onWrite(write);
    }
    return values === undefined ? { address, value } : { address, quantity: words.length };
  }

  private send(bus: Bus, frames: Parameters<Bus["send"]>[0]): Promise<Error | undefined> {
    if (this.isClosed) return Promise.resolve(withdrawn());
    return new Promise<Error | undefined>((resolve) => bus.send(frames, (this.sending = resolve))).finally(
      () => (this.sending = undefined),
    );
  }
}
