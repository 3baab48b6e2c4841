import type { NodeAPI } from "node-red";
import { formatCandump } from "../../src/frame/forms/candump";
import { type CanFrame, copyBytes } from "../../src/frame/frame";
import { getOwn, pick, setOwn } from "../../src/base/records";
import { ANYONE, type Sender } from "../../src/readings/senders";
import type { MessageDescription, SignalValue } from "../../src/signals/description/description";
import type { Decoded, DecodeOptions } from "../../src/signals/frame-processor";
import type { Message, Send } from "../runtime/message";
import type { Result } from "./result";
import type { DecodeSettings } from "./settings";

type Values = Record<string, SignalValue | null>;

/** Shapes decoded frames into Node-RED messages. */
export class Output {
  readonly decodeOptions: DecodeOptions;
  readonly isPerSignal: boolean;
  private readonly labelsReplaceValues: boolean;
  private readonly keepsBigints: boolean;
  private readonly frameForm: "object" | "text" | "none";
  private readonly omitsAbsent: boolean;
  private readonly namesSenders: boolean;
  private readonly wideSignals = new WeakMap<MessageDescription, string[]>();

  constructor(
    private readonly RED: NodeAPI,
    settings: DecodeSettings,
  ) {
    const { labels, notAvailable, units, outOfRange } = settings;
    this.omitsAbsent = notAvailable === "omit";
    this.decodeOptions = {
      notAvailable: notAvailable !== "keep",
      labels: labels !== "none",
      units,
      outOfRange,
    };
    this.frameForm = settings.frame;
    this.isPerSignal = settings.output === "signal";
    this.namesSenders = settings.senders === "each";
    this.labelsReplaceValues = labels === "replace";
    this.keepsBigints = settings.bigints === "bigint";
  }

  /** What to send for a frame that came in `msg`. */
  messagesOf(msg: Message, result: Result): Parameters<Send>[0] {
    if (!this.isPerSignal) return this.whole(msg, result);
    const rest = { ...msg, payload: undefined };
    return [this.perSignal(() => this.RED.util.cloneMessage(rest), result), null];
  }

  /** The same properties, as items of an array. */
  addResults(results: Message[], result: Result): void {
    if (!this.isPerSignal) results.push(this.whole({}, result));
    else for (const item of this.perSignal(() => ({}), result)) results.push(item);
  }

  /** One message with the chosen signals. */
  private whole(msg: Message, { reading, decoded, names }: Result): Message {
    const values = this.valuesOf(decoded);
    msg.topic = decoded.message.name;
    msg.payload = names ? pick(values, names) : values;
    this.attach(msg, reading.frame);
    if (this.namesSenders) nameSender(msg, reading.sender);
    return describe(msg, decoded, names);
  }

  /** One message for each of the chosen signals, or of those that have changed. */
  private perSignal(create: () => Message, { reading, decoded, names: chosen, changed }: Result): Message[] {
    const { frame } = reading;
    const sender = this.namesSenders ? reading.sender : ANYONE;
    const messageName = sender.qualify(decoded.message.name);
    const names = changed ?? chosen ?? Object.keys(decoded.signals);
    const values = this.valuesOf(decoded);
    const present = decoded.notAvailable ? names.filter((name) => Object.hasOwn(values, name)) : names;
    return present.map((name) => {
      const copy = create();
      copy.topic = `${messageName}/${name}`;
      copy.payload = values[name];
      // Node-RED's clone of a Buffer shares its bytes.
      this.attach(copy, this.frameForm === "object" ? { ...frame, data: copyBytes(frame.data) } : frame);
      if (this.namesSenders) nameSender(copy, sender);
      if (decoded.labels) setOrClear(copy, "label", getOwn(decoded.labels, name));
      if (decoded.units) setOrClear(copy, "unit", getOwn(decoded.units, name));
      return describe(copy, decoded, [name]);
    });
  }

  /** A Buffer anywhere in a message breaks the connection of a dashboard's chart. */
  private attach(msg: Message, frame: CanFrame): void {
    if (msg.timestamp === undefined && frame.timestamp !== undefined) msg.timestamp = frame.timestamp;
    if (this.frameForm === "object") return void (msg.frame = frame);
    const isText = this.frameForm === "text";
    setOrClear(msg, "frame", isText ? formatCandump(frame) : undefined);
    for (const key of "reassembled" in frame ? ["request", "response"] : []) {
      const bytes = msg[key];
      if (Buffer.isBuffer(bytes))
        setOrClear(msg, key, isText ? bytes.toString("hex").toUpperCase() : undefined);
    }
  }

  private valuesOf({ message, signals, labels, notAvailable }: Decoded): Values {
    // The MQTT and JSON nodes throw on a bigint.
    for (const name of this.keepsBigints ? [] : this.wideSignalsOf(message)) {
      const value = getOwn(signals, name);
      if (typeof value === "bigint") setOwn<SignalValue>(signals, name, String(value));
    }
    const values: Values = this.labelsReplaceValues ? { ...signals, ...labels } : signals;
    for (const name in notAvailable) {
      if (this.omitsAbsent) Reflect.deleteProperty(values, name);
      else setOwn<SignalValue | null>(values, name, null);
    }
    return values;
  }

  private wideSignalsOf(message: MessageDescription): string[] {
    let names = this.wideSignals.get(message);
    if (!names) {
      names = message.signals.filter(({ bitLength }) => bitLength > 53).map(({ name }) => name);
      this.wideSignals.set(message, names);
    }
    return names;
  }
}

/** What an earlier decoder left on the message must not seem to describe this frame. */
function setOrClear(msg: Message, key: string, value: unknown): void {
  if (value !== undefined) msg[key] = value;
  else if (msg[key] !== undefined) Reflect.deleteProperty(msg, key);
}

function nameSender(msg: Message, sender: Sender): void {
  setOrClear(msg, "sender", sender.name === "" ? undefined : sender.toRecord());
}

function describe(
  msg: Message,
  { labels, units, outOfRange, notAvailable, j1939, short }: Decoded,
  names: readonly string[] | undefined,
): Message {
  if (labels) msg.labels = names ? pick(labels, names) : labels;
  if (units) msg.units = names ? pick(units, names) : units;
  if (outOfRange?.length === 0) msg.outOfRange = names ? [] : outOfRange;
  else if (outOfRange)
    msg.outOfRange = outOfRange.filter(
      (name) => (names?.includes(name) ?? true) && !getOwn(notAvailable, name),
    );
  if (notAvailable || msg.notAvailable !== undefined)
    setOrClear(msg, "notAvailable", notAvailable && names ? pick(notAvailable, names) : notAvailable);
  if (j1939 || msg.j1939 !== undefined) setOrClear(msg, "j1939", j1939 && { ...j1939 });
  if (short || msg.short !== undefined) setOrClear(msg, "short", short || undefined);
  return msg;
}
