import { addTo } from "../../../base/records";
import type { XmlElement } from "../xml";
import { type Model, nameOf } from "./model";

export interface Parties {
  senders: string[];
  receivers: string[];
}

interface Role {
  ecu: string;
  sends: boolean;
}

const sends = (holder: XmlElement): boolean => holder.child("COMMUNICATION-DIRECTION")?.text === "OUT";

/** Who sends and who receives. A file tells that by the ports of a frame, or by the groups of PDUs that an ECU has. */
export class Ecus {
  readonly all: XmlElement[];
  private readonly byPdu = new Map<XmlElement | undefined, Role[]>();

  constructor(private readonly model: Model) {
    this.all = model.elements.filter(({ tag }) => tag === "ECU-INSTANCE");
    for (const ecu of this.all) {
      const references =
        ecu.child("ASSOCIATED-COM-I-PDU-GROUP-REFS", "ASSOCIATED-I-PDU-GROUP-REFS")?.children ?? [];
      for (const group of new Set(references.flatMap((reference) => model.find(reference) ?? []))) {
        const role = { ecu: nameOf(ecu), sends: sends(group) };
        for (const pdu of [...group.below("I-SIGNAL-I-PDU-REF"), ...group.below("I-PDU-REF")]) {
          model.source.memory.use(100);
          addTo(this.byPdu, model.find(pdu), role);
        }
      }
    }
  }

  partiesOf(triggering: XmlElement, pdus: readonly XmlElement[]): Parties {
    const byPorts = triggering.below("FRAME-PORT-REF").flatMap((reference): Role[] => {
      const port = this.model.find(reference);
      let ecu = port;
      while (ecu && ecu.tag !== "ECU-INSTANCE") ecu = ecu.parent;
      return port && ecu ? [{ ecu: nameOf(ecu), sends: sends(port) }] : [];
    });
    const roles = byPorts.length > 0 ? byPorts : pdus.flatMap((pdu) => this.byPdu.get(pdu) ?? []);
    const named = (wanted: boolean): string[] => [
      ...new Set(roles.filter((role) => role.sends === wanted).map(({ ecu }) => ecu)),
    ];
    return { senders: named(true), receivers: named(false) };
  }
}
