import type { NodeAPI } from "node-red";
import { type LoadedDatabase, loadSource } from "../../src/database/live-database";
import type { Database } from "../../src/database/database";
import { formatDbc } from "../../src/database/export/format-dbc";
import { reserveMemory } from "../../src/database/memory";
import { CanError } from "../../src/base/errors";
import { formatCandump } from "../../src/frame/forms/candump";
import { parseTypedFrame } from "../../src/frame/forms/typed-text";
import { isRecord } from "../../src/base/records";
import { readSettings } from "../../src/base/setting-declarations";
import { Settings } from "../../src/base/settings";
import { FrameProcessor } from "../../src/signals/frame-processor";
import { ENCODING_SETTINGS } from "../can-encode/settings";
import { withSummary } from "../runtime/error-summary";
import { addRoute, SHOW_ALL, shownValues } from "../runtime/routes";
import type { DatabaseNode } from "../runtime/use-database";
import { CHECKED_TYPES, problemsOf } from "./checks";
import { sourceOf } from "./database-settings";
import { SETTINGS } from "./settings";

const MOST_PROBLEMS = 5;
const DEFAULT_REQUEST_LIMIT = "5mb";

/** Node-RED's `apiMaxLength` in bytes. It bounds a deploy too, and so the text that a flow can hold. */
export function requestLimit(RED: NodeAPI): number {
  const setting = new Settings(RED.settings).text("apiMaxLength", DEFAULT_REQUEST_LIMIT);
  const unit = /([kmg])b\s*$/i.exec(setting)?.[1]?.toLowerCase();
  return parseFloat(setting) * 1024 ** (unit ? "kmg".indexOf(unit) + 1 : 0);
}

/** Whoever may name a path could deploy a File node as well. */
function permissionFor(body: Settings): string {
  const reference = body.raw("database");
  const settings = isRecord(reference) ? reference.settings : undefined;
  const namesNoPath = settings === undefined || (isRecord(settings) && settings.source === "text");
  return namesNoPath ? "can-dbc.read" : "can-dbc.write";
}

/** At a deploy, Node-RED replaces "${NAME}". Only those who may name a path get the same here. */
function withVariables(settings: Settings): Settings {
  if (settings.raw("source") === "text") return settings;
  const replaced = (value: string): string => process.env[/^\$[{(](.+)[})]$/.exec(value)?.[1] ?? ""] ?? value;
  const [encoding, bus] = ["encoding", "bus"].map((key) => replaced(settings.text(key)));
  return new Settings({ ...settings.values, files: settings.texts("files").map(replaced), encoding, bus });
}

async function databaseOf(RED: NodeAPI, body: Settings): Promise<LoadedDatabase> {
  const reference = new Settings(body.record("database"));
  if (reference.raw("settings") !== undefined) {
    const stored = withVariables(new Settings(reference.record("settings")));
    const { source, options } = sourceOf(RED, readSettings(SETTINGS, stored));
    return loadSource(source, options);
  }
  const live = (RED.nodes.getNode(reference.text("id")) as DatabaseNode | null)?.live;
  if (live?.current) return live.current;
  throw live?.error ?? new CanError("CAN_CLOSED", "The database is not deployed");
}

/** Message by message, so that finding it out takes no memory. */
function lengthAsJson({ messages }: Database): number {
  const lengths = new Map<object | undefined, number>();
  let sum = 0;
  for (const { signals, ...message } of messages) {
    sum += JSON.stringify(message).length;
    for (const { labels, ...signal } of signals) {
      // Many signals can share one long list of labels.
      if (labels && !lengths.has(labels)) lengths.set(labels, JSON.stringify(labels).length);
      sum += JSON.stringify(signal).length + (lengths.get(labels) ?? 0);
    }
  }
  return sum;
}

export function addDatabaseRoutes(RED: NodeAPI): void {
  addRoute(RED, "describe", permissionFor, async (body) => {
    const { database } = await databaseOf(RED, body);
    // The answer is made as one text, in pieces that are then joined.
    reserveMemory(lengthAsJson(database) * 4, "The database's description for the editor");
    return database;
  });

  addRoute(RED, "export", permissionFor, async (body) => {
    const { database } = await databaseOf(RED, body);
    reserveMemory(lengthAsJson(database) * 6, "The database as a DBC");
    return { text: formatDbc(database) };
  });

  addRoute(RED, "check", permissionFor, async (body) => {
    const processor =
      body.raw("database") === undefined ? new FrameProcessor() : (await databaseOf(RED, body)).processor;
    const problems = body.rows("nodes").map((node) => {
      const type = node.choice("type", CHECKED_TYPES);
      const errors = problemsOf(type, processor, new Settings(node.values)).slice(0, MOST_PROBLEMS);
      return errors.map((error) => withSummary(error, type, node.values).message);
    });
    return { problems };
  });

  addRoute(RED, "decode", permissionFor, async (body) => {
    const frame = parseTypedFrame(body.text("frame"));
    const decoded = (await databaseOf(RED, body)).processor.decode(frame, SHOW_ALL);
    return decoded
      ? { message: decoded.message.name, short: decoded.short, values: shownValues(decoded) }
      : { values: [] };
  });

  addRoute(RED, "encode", permissionFor, async (body) => {
    const {
      values: defaults,
      range,
      fill,
    } = readSettings(ENCODING_SETTINGS, new Settings(body.record("settings")));
    const frame = (await databaseOf(RED, body)).processor.encode(
      body.text("message"),
      {},
      { defaults, range, fill },
    );
    return { frame: formatCandump(frame), data: frame.data.toString("hex") };
  });
}
