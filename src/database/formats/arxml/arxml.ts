import { CanError, show } from "../../../base/errors";
import { chooseBus, type DatabaseFormat, type FileContent, type Placed } from "../format";
import { MessageBuilder } from "../message-builder";
import { rootTagOf, type XmlElement } from "../xml";
import { readEcuConfiguration } from "./ecu-configuration";
import { Ecus } from "./ecus";
import { descriptionOf, isTrue, Model, nameOf, requiredNumber } from "./model";
import { PduReader } from "./pdus";
import { SignalTypes } from "./signals";
import { orUnusable, unusable } from "../unusable";

/** AUTOSAR's system descriptions, versions 3 and 4. A cluster is a bus. */

const J1939_CLUSTER = "J-1939-CLUSTER";
const CAN_CLUSTERS = ["CAN-CLUSTER", "TTCAN-CLUSTER", J1939_CLUSTER];

class ClusterReader {
  readonly ecus: Ecus;
  private readonly types: SignalTypes;

  constructor(
    private readonly model: Model,
    private readonly cluster: XmlElement,
    private readonly j1939: boolean | undefined,
  ) {
    this.ecus = new Ecus(model);
    this.types = new SignalTypes(model);
  }

  read(): Placed[] {
    return this.cluster.below("CAN-FRAME-TRIGGERING").flatMap((triggering) => {
      const name = nameOf(this.model.find(triggering.child("FRAME-REF")) ?? triggering);
      const builder = new MessageBuilder(this.model.source, name, triggering.offset);
      const placed = orUnusable(() => this.readMessage(triggering, builder));
      if (placed instanceof CanError) builder.warn(`is left out: ${placed.message}`);
      return placed instanceof CanError ? [] : (placed ?? []);
    });
  }

  private readMessage(triggering: XmlElement, builder: MessageBuilder): Placed | undefined {
    const frame = this.model.follow(triggering.child("FRAME-REF"));
    if (!frame) throw unusable("it has no FRAME-REF");
    const id = requiredNumber(triggering, "IDENTIFIER");
    const size = requiredNumber(frame, "FRAME-LENGTH");
    const content = new PduReader(this.model, this.types, builder);
    content.readFrame(frame);
    const { senders, receivers } = this.ecus.partiesOf(triggering, content.pdus);
    for (const [signal, offset] of content.signals) builder.add({ ...signal, receivers }, offset);
    const behaviour = triggering.child("CAN-FRAME-TX-BEHAVIOR") ?? triggering.child("CAN-FRAME-RX-BEHAVIOR");
    const header = {
      ...{ id, size, cycleTime: content.cycleTime, fill: content.fill, comment: descriptionOf(frame) },
      ext: triggering.child("CAN-ADDRESSING-MODE")?.text === "EXTENDED",
      fd: behaviour?.text === "CAN-FD" || isTrue(triggering.child("CAN-FD-FRAME-SUPPORT")),
      j1939: this.cluster.tag === J1939_CLUSTER,
      transmitter: senders[0],
      transmitters: senders.length > 1 ? senders : undefined,
    };
    return builder.finish(header, this.j1939);
  }
}

function withoutClusters(model: Model, j1939: boolean | undefined): FileContent {
  const { source, elements } = model;
  const isConfiguration = elements.some(({ tag }) => tag === "ECUC-MODULE-CONFIGURATION-VALUES");
  const messages = isConfiguration ? readEcuConfiguration(model, j1939) : [];
  if (messages.length === 0 && (elements.length > 0 || model.hasOtherElements)) {
    const kind = isConfiguration ? "an ECU configuration" : "an ARXML file";
    const cause = `${source.title} is ${kind} without a CAN cluster; ask for the system description, or an extract of it`;
    throw new CanError("CAN_DBC_INVALID", cause);
  }
  source.warn(
    0,
    isConfiguration
      ? "This is an ECU configuration, which has no clusters. Its values are raw, and tools differ on where its big-endian signals start; use the system description if you can"
      : "The file has no CAN cluster, and so no messages",
  );
  return { messages };
}

export const arxmlFormat: DatabaseFormat = {
  recognises: (text) => rootTagOf(text) === "AUTOSAR",
  read(source, { bus, j1939 }) {
    const model = new Model(source);
    const clusters = model.elements.filter(({ tag }) => CAN_CLUSTERS.includes(tag));
    for (const each of model.elements)
      if (each.tag.endsWith("-CLUSTER") && !CAN_CLUSTERS.includes(each.tag))
        source.warn(each.offset, `The ${each.tag} ${show(nameOf(each))} is left out, since it is not CAN`);
    if (clusters.length === 0) return withoutClusters(model, j1939);
    const names = clusters.map(nameOf);
    const buses = new Set(names).size === names.length ? names : clusters.map((each) => model.pathOf(each));
    const cluster = clusters[chooseBus(source, buses, bus)];
    const reader = cluster && new ClusterReader(model, cluster, j1939);
    return {
      messages: reader?.read() ?? [],
      nodes: reader?.ecus.all.map((ecu) => ({
        name: nameOf(ecu),
        ...(descriptionOf(ecu) && { comment: descriptionOf(ecu) }),
      })),
      buses,
    };
  },
};
