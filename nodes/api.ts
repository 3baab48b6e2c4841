import type { ErrorDetails } from "../src/base/errors";
import type { BusReport } from "../src/bus/report";
import type { FoundChannel } from "../src/bus/device";
import type { WireBits } from "../src/bus/traffic";
import type { Database } from "../src/database/database";
import type { FoundLog } from "../src/logs/find-logs";

/** What the editor and the admin routes say to each other: see docs/editor.md. */

/** A deployed `can-dbc` node by `id`, or the settings of one that is not. */
export type DatabaseReference = { id: string } | { settings: Record<string, unknown> };

export interface Failure {
  /** `buses` are those that a database has, if one of them must be chosen. */
  error: { code: string; message: string; details?: ErrorDetails; buses?: string[] };
}

export interface ShownValue {
  name: string;
  /** Text where JSON has no such number, and hex for a Buffer. */
  value: number | string;
  /** As many as its step warrants. */
  decimals?: number;
  unit?: string;
  label?: string;
  outOfRange?: boolean;
  /** It has no value, whatever its bits give. The label says why. */
  isAbsent?: boolean;
}

export interface MonitorRow {
  id: string;
  name?: string;
  /** Such as "tx", "FD" and "RTR". */
  marks: string[];
  rate: number;
  count: number;
  /** Since its last frame. */
  ageMs: number;
  /** Hex. */
  data: string;
  /** Indexes of the bytes that changed in the last second. */
  changed: number[];
  values?: ShownValue[];
  /** How often each bit has changed. */
  flips?: number[];
}

export interface PlottedSignal {
  id: string;
  name: string;
}

/** With null, the signal has no value from then on. */
export type PlotPoint = [time: number, value: number | null];

export interface SenderState {
  isRunning: boolean;
  /** Why its frames do not go just now. */
  problem?: string;
}

export interface Routes {
  describe: {
    request: { database: DatabaseReference };
    reply: Database;
  };
  decode: {
    request: { database: DatabaseReference; frame: string };
    reply: { message?: string; short?: boolean; values: ShownValue[] };
  };
  encode: {
    request: { database: DatabaseReference; message: string; settings: Record<string, unknown> };
    reply: { frame: string; data: string };
  };
  check: {
    request: { database?: DatabaseReference; nodes: Record<string, unknown>[] };
    /** For each node, what its settings would fail with. */
    reply: { problems: string[][] };
  };
  export: {
    request: { database: DatabaseReference };
    reply: { text: string };
  };
  play: {
    request: { node: string };
    /** A start is answered once frames flow. `isWaiting` says that none has come yet, and there is no error either. */
    reply: { command: string; isWaiting?: boolean };
  };
  logs: {
    request: Record<string, never>;
    /** The newest first. `unlisted` older ones are left out. */
    reply: { logs: FoundLog[]; unlisted: number };
  };
  send: {
    request: { bus: string; interval?: string } & (
      { frame: string } | { database: string; message: string; values: object }
    );
    /** `replaced` is the sender that repeated the same id until now. */
    reply: { frame: string; sender?: string; replaced?: string };
  };
  sending: {
    /** Lists of the keys that `send` gave as `sender`. */
    request: { keep?: string[]; stop?: string[] };
    reply: { senders: SenderState[] };
  };
  channels: {
    request: { driver: string };
    reply: { channels: FoundChannel[] };
  };
  monitor: {
    request: {
      bus: string;
      database: string;
      /** Any name. One who gives it has a table of their own, which is kept while they do not ask. */
      viewer?: string;
      expanded: string[];
      clear?: boolean;
      /** `session` and `next` of the last reply, to get only what is new. */
      session?: string;
      since?: number;
      trace?: boolean;
      plotted?: PlottedSignal[];
    };
    reply: {
      /** It changes when the bus is made anew, as it is for other settings. */
      busId: string;
      session: string;
      /** Nobody watched for a while since the last reply. */
      hasSlept: boolean;
      next: number;
      time: number;
      /** Lines of a candump log, and the points of each plotted signal. `missed` frames came before them. */
      trace?: string[];
      points?: PlotPoint[][];
      missed: number;
      /** It changes when the database does. */
      databaseVersion?: string;
      report: BusReport;
      bitrate?: number;
      bitsPerSecond: WireBits;
      rows: MonitorRow[];
      unlisted: number;
    };
  };
}
