import type { NodeAPI } from "node-red";
import { DeployEvents } from "./deploy-events";
import { Memories } from "./memories";
import { Survivors } from "./survivors";

/** All that has to outlive the nodes of one Node-RED in a deploy. */
export interface Deploys {
  events: DeployEvents;
  memories: Memories;
  survivors: Survivors;
}

const all = new WeakMap<object, Deploys>();

export function deploysOf(RED: NodeAPI): Deploys {
  const known = all.get(RED.events);
  if (known) return known;
  const events = new DeployEvents(RED);
  const deploys = { events, memories: new Memories(RED, events), survivors: new Survivors(events) };
  all.set(RED.events, deploys);
  return deploys;
}
