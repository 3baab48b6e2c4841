import { CanError, orError } from "../../src/base/errors";
import { candumpId } from "../../src/frame/forms/candump";
import type { ClaimState } from "../../src/protocols/j1939/claim";
import { readFaults } from "../../src/protocols/j1939/faults";
import { fieldsOfName, nameText } from "../../src/protocols/j1939/name";
import { ADDRESS_CLAIM, DM1, DM2, NULL_ADDRESS } from "../../src/protocols/j1939/numbers";
import type { J1939Options } from "../../src/protocols/j1939/options";
import type { J1939Event, J1939Task } from "../../src/protocols/j1939/participant";
import type { J1939Message, J1939Reply } from "../../src/protocols/j1939/requester";
import { summariseFaultList, summariseOutcome } from "../../src/protocols/j1939/summary";
import { GLOBAL_ADDRESS } from "../../src/signals/j1939";
import type { NodeContext } from "../runtime/define-node";
import type { Message } from "../runtime/message";
import { repeatedWarnings } from "../runtime/repeated-warnings";
import { warningStatus } from "../runtime/status";
import { withSummaryLine } from "../runtime/summary-line";
import { emit } from "../runtime/use-endpoint";

const MESSAGES = 0;
const FAULTS = 1;
const EVENTS = 2;

/** Makes Node-RED messages of what the J1939 endpoint tells. */
export class Outputs {
  private readonly warn: (text: string) => void;
  private address: number | null = null;

  constructor(
    private readonly context: NodeContext,
    private readonly options: J1939Options,
  ) {
    this.warn = repeatedWarnings(context.node);
  }

  tellState({ phase, address }: ClaimState): void {
    const usable = phase === "claimed" ? (address ?? null) : null;
    if (usable !== this.address) this.tellEvent("address", { address: usable, name: this.options.name });
    this.address = usable;
  }

  forward(event: J1939Event): void {
    if (event.kind === "message") {
      const isWanted = this.options.passesBroadcasts || event.message.j1939.destination !== GLOBAL_ADDRESS;
      this.tellMessage(event.message, isWanted);
    } else if (event.kind === "request") {
      const { pgn, source, destination } = event.request;
      // Where the answer must go, if this message is used to make it.
      const back = destination === GLOBAL_ADDRESS || source >= NULL_ADDRESS ? GLOBAL_ADDRESS : source;
      emit(this.context, EVENTS, {
        topic: "request",
        payload: { pgn, source, destination },
        destination: back,
      });
    } else {
      this.warn(event.broken.text);
      this.tellEvent("broken", event.broken);
    }
  }

  tellReply({ pgn, destination }: J1939Task, reply: J1939Reply, cause: Message | undefined): void {
    if (reply.outcome === "answer") return this.tellMessage(reply.message, true, cause);
    const isTimeout = reply.outcome === "timeout";
    if (reply.outcome !== "acknowledged")
      this.context.status.flash(warningStatus(isTimeout ? "no answer" : `request ${reply.outcome}`));
    const source = isTimeout ? destination : reply.source;
    const summary = summariseOutcome(reply.outcome, pgn, source);
    this.tellEvent(reply.outcome, withSummaryLine(summary, { pgn, source }), cause);
  }

  private tellMessage(message: J1939Message, isWanted: boolean, cause?: Message): void {
    const { j1939, data } = message;
    if (j1939.pgn === ADDRESS_CLAIM && data.length >= 8) return this.tellClaim(message, cause);
    if (j1939.pgn === DM1 || j1939.pgn === DM2) this.tellFaults(message, cause);
    if (isWanted)
      emit(
        this.context,
        MESSAGES,
        { topic: candumpId(message), payload: message, j1939: { ...j1939 } },
        cause,
      );
  }

  private tellFaults({ j1939, data, timestamp }: J1939Message, cause: Message | undefined): void {
    const topic = j1939.pgn === DM1 ? "DM1" : "DM2";
    const faults = orError(() => readFaults(data));
    const { source } = j1939;
    if (!(faults instanceof CanError)) {
      const payload = withSummaryLine(summariseFaultList(faults), { source, ...faults });
      return emit(this.context, FAULTS, { topic, payload, j1939: { ...j1939 }, timestamp }, cause);
    }
    const text = `${topic} from address ${source} was lost: ${faults.message}`;
    this.warn(text);
    this.tellEvent("broken", { j1939: { ...j1939 }, reason: "malformed", text }, cause);
  }

  private tellClaim({ j1939: { source }, data }: J1939Message, cause: Message | undefined): void {
    const name = data.readBigUInt64LE();
    const address = source < NULL_ADDRESS ? source : null;
    this.tellEvent("claim", { address, name: nameText(name), ...fieldsOfName(name) }, cause);
  }

  private tellEvent(topic: string, payload: object, cause?: Message): void {
    emit(this.context, EVENTS, { topic, payload }, cause);
  }
}
