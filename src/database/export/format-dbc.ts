import { CanError, show } from "../../base/errors";
import { MAX_STANDARD_ID } from "../../frame/frame";
import type {
  Descriptions,
  MessageDescription,
  SignalDescription,
} from "../../signals/description/description";
import { sendersOf } from "../../signals/description/send-type";
import { validateDescriptions } from "../../signals/description/validate";
import { isFd } from "../../signals/plan/message-plan";
import type { Database, NodeDescription } from "../database";
import { FILL_BYTE } from "../formats/dbc/attributes";
import { AttributeTable } from "./dbc-attributes";
import { Multiplexing, NO_NODE, signalAttributes, signalLine } from "./dbc-signals";
import { Identifiers, quoted, quotedLine } from "./dbc-text";

type Input = Descriptions & Partial<Pick<Database, "nodes" | "comment" | "attributes">>;

const EXTENDED_FLAG = 2 ** 31;
const SYMBOLS = "CM_ BA_DEF_ BA_ VAL_ BA_DEF_DEF_ SIG_VALTYPE_ BO_TX_BU_ SG_MUL_VAL_".split(" ");
const VALUE_TYPES = new Map([
  ["float", 1],
  ["double", 2],
]);

function isExtended({ id, ext }: MessageDescription): boolean {
  return ext ?? id > MAX_STANDARD_ID;
}

function refuseInexpressible({ uniqueId, messages }: Descriptions): void {
  const fail = (what: string): CanError =>
    new CanError("CAN_UNSUPPORTED", `A DBC cannot express ${what}. Keep these descriptions as JSON`);
  if (uniqueId) throw fail("a uniqueId");
  for (const { name, signals } of messages) {
    const inId = signals.find(({ source }) => source === "frameId");
    const negative = signals.find(({ multiplex = {} }) =>
      Object.values(multiplex)
        .flat(2)
        .some((value) => value < 0),
    );
    if (inId) throw fail(`a signal in the frame's id, as ${show(inId.name)} of ${show(name)} is`);
    if (negative) throw fail(`a negative multiplexer value, as ${show(negative.name)} of ${show(name)} has`);
  }
}

class DbcWriter {
  private readonly definitions: string[] = [];
  private readonly transmitters: string[] = [];
  private readonly comments: string[] = [];
  private readonly attributes = new AttributeTable();
  private readonly labels: string[] = [];
  private readonly valueTypes: string[] = [];
  private readonly conditions: string[] = [];
  private readonly nodeNames = new Map<string, string>();
  /** Whether frames need their format stated. */
  private readonly hasFormats: boolean;

  constructor({ messages, nodes = [], comment, attributes }: Input) {
    const extended = messages.filter(isExtended);
    const isJ1939 = extended.length > 0 && extended.every(({ j1939 }) => j1939);
    const stated = String(attributes?.ProtocolType ?? "");
    const saysJ1939 = /J1939|11783|NMEA/i.test(stated);
    const ProtocolType = isJ1939 === saysJ1939 ? stated : isJ1939 && "J1939";
    const BusType = messages.some(isFd) ? "CAN FD" : attributes?.BusType;
    this.hasFormats = messages.some((message) => message.j1939 || isFd(message));
    this.attributes.add("", "", { ...attributes, BusType, ProtocolType: ProtocolType || undefined });
    this.comment("", comment);
    this.addNodes(nodes, messages);
    const names = new Identifiers(messages.map(({ name }) => name));
    for (const message of messages) this.addMessage(message, names.of(message));
  }

  get text(): string {
    const head = ['VERSION ""', "", "NS_ :", ...SYMBOLS.map((symbol) => `\t${symbol}`), "", "BS_:", ""];
    const { definitions, transmitters, comments, attributes, labels, valueTypes, conditions } = this;
    const nodes = `BU_: ${[...this.nodeNames.values()].join(" ")}`;
    return [
      head,
      nodes,
      definitions,
      "",
      transmitters,
      comments,
      attributes.lines(),
      labels,
      valueTypes,
      conditions,
      "",
    ]
      .flat()
      .join("\n");
  }

  private comment(target: string, text: string | undefined): void {
    if (text) this.comments.push(`CM_ ${target && `${target} `}${quoted(text)};`);
  }

  private addNodes(listed: readonly NodeDescription[], messages: readonly MessageDescription[]): void {
    const named = messages.flatMap((message) => [
      ...sendersOf(message),
      ...message.signals.flatMap(({ receivers = [] }) => receivers),
    ]);
    const all = new Map<string, NodeDescription>(listed.map((node) => [node.name, node]));
    for (const name of named) if (!all.has(name)) all.set(name, { name });
    const names = new Identifiers([...all.keys()]);
    for (const node of all.values()) {
      const name = names.of(node);
      this.nodeNames.set(node.name, name);
      this.comment(`BU_ ${name}`, node.comment);
      this.attributes.add("BU_", name, {
        ...node.attributes,
        SystemNodeLongSymbol: name === node.name ? undefined : node.name,
      });
    }
  }

  private nodesOf(names: readonly string[]): string[] {
    return [...new Set(names)].flatMap((name) => this.nodeNames.get(name) ?? []);
  }

  private addMessage(message: MessageDescription, name: string): void {
    const ext = isExtended(message);
    const fd = isFd(message);
    const senders = this.nodesOf(sendersOf(message));
    const id = message.id + (ext ? EXTENDED_FLAG : 0);
    const format = message.j1939 && !fd ? "J1939PG" : `${ext ? "Extended" : "Standard"}CAN${fd ? "_FD" : ""}`;
    this.definitions.push("", `BO_ ${id} ${name}: ${message.size} ${senders[0] ?? NO_NODE}`);
    if (senders.length > 1) this.transmitters.push(`BO_TX_BU_ ${id} : ${senders.join(",")};`);
    this.comment(`BO_ ${id}`, message.comment);
    this.attributes.add("BO_", String(id), {
      ...message.attributes,
      VFrameFormat: this.hasFormats ? format : undefined,
      CANFD_BRS: fd ? Number(message.brs ?? false) : undefined,
      GenMsgCycleTime: message.cycleTime,
      GenMsgSendType: message.sendType,
      SystemMessageLongSymbol: name === message.name ? undefined : message.name,
      [FILL_BYTE]: message.fill,
    });
    const identifiers = new Identifiers(message.signals.map((signal) => signal.name));
    const names = new Map(message.signals.map((signal) => [signal, identifiers.of(signal)]));
    const selectorNames = new Map([...names].map(([signal, short]) => [signal.name, short]));
    const multiplexing = new Multiplexing(message);
    for (const [signal, short] of names) {
      this.definitions.push(
        signalLine(signal, short, multiplexing.markOf(signal), this.nodesOf(signal.receivers ?? [])),
      );
      this.annotate(signal, short, `${id} ${short}`);
      for (const condition of multiplexing.conditionsOf(
        signal,
        (selector) => selectorNames.get(selector) ?? selector,
      ))
        this.conditions.push(`SG_MUL_VAL_ ${id} ${short} ${condition};`);
    }
  }

  private annotate(signal: SignalDescription, name: string, target: string): void {
    const labels = Object.entries(signal.labels ?? {}).map(([raw, label]) => `${raw} ${quotedLine(label)}`);
    const valueType = VALUE_TYPES.get(signal.format ?? "");
    this.comment(`SG_ ${target}`, signal.comment);
    this.attributes.add("SG_", target, signalAttributes(signal, name));
    if (labels.length > 0) this.labels.push(`VAL_ ${target} ${labels.join(" ")} ;`);
    if (valueType) this.valueTypes.push(`SIG_VALTYPE_ ${target} : ${valueType};`);
  }
}

/** Writes descriptions, or a whole database, as the text of a DBC file. It throws if a DBC cannot express them. */
export function formatDbc(database: Input): string {
  validateDescriptions(database);
  refuseInexpressible(database);
  return new DbcWriter(database).text;
}
