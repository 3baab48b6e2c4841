import { element, t } from "./dom";

/**
 * A node that reads either its own bus or frames that are wired to it starts with the flow's only bus, so that it is
 * not green with nothing to read. A wire takes that bus away again, or each frame would be read twice.
 */

interface Link {
  source: { type: string };
  sourcePort: number;
  target: { id: string; bus?: string };
}

/** What Node-RED's typings leave out. */
interface ConfigUsers {
  updateConfigNodeUsers(node: object, options: { action: "add" | "remove" }): void;
}

/** Tells whether an output of a node of this type gives frames. */
export type GivesFrames = (type: string, port: number) => boolean;

const FRAME_SOURCES = ["can-in", "can-replay", "can-reassemble", "can-convert"];
const ANSWER_SOURCES = ["can-j1939", "can-isotp", "can-diagnose"];

/** For a node that takes other messages too. */
export function givesFrames(type: string, port: number): boolean {
  return port === 0 && FRAME_SOURCES.includes(type);
}

export function givesFramesOrAnswers(type: string, port: number): boolean {
  return givesFrames(type, port) || (port === 0 && ANSWER_SOURCES.includes(type));
}

/** The bus that each node was given without being asked. */
const givenBuses = new Map<string, string>();

export function noteGivenBus(nodeId: string, bus: string | undefined): void {
  if (bus) givenBuses.set(nodeId, bus);
  else givenBuses.delete(nodeId);
}

export function hasFramesWired(node: object, isSource: GivesFrames): boolean {
  const links = RED.nodes.filterLinks({ target: node }) as unknown as Link[];
  return links.some(({ source, sourcePort }) => isSource(source.type, sourcePort));
}

export function dropBusOnWire(isSource: GivesFrames): void {
  RED.events.on("links:add", ({ source, sourcePort, target }: Link) => {
    if (!target.bus || givenBuses.get(target.id) !== target.bus || !isSource(source.type, sourcePort)) return;
    givenBuses.delete(target.id);
    const nodes = RED.nodes as unknown as ConfigUsers;
    nodes.updateConfigNodeUsers(target, { action: "remove" });
    target.bus = "";
    nodes.updateConfigNodeUsers(target, { action: "add" });
    RED.notify(element("span", "", t("readsWire")));
  });
}
