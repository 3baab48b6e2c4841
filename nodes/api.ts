import type { BusReport } from "../src/bus/report";
import type { FoundChannel } from "../src/bus/device";
import type { WireBits } from "../src/bus/traffic";
import type { Database } from "../src/database/database";

/** What the editor and the admin routes say to each other: see docs/editor.md. */

/** A deployed `can-dbc` node by `id`, or the settings of one that is not. */
export type DatabaseReference = { id: string } | { settings: Record<string, unknown> };

export interface Failure {
  /** `buses` are those that a database has, if one of them must be chosen. */
  error: { code: string; message: string; buses?: string[] };
}

export interface ShownValue {
  name: string;
  /** Text where JSON has no such number, and hex for a Buffer. */
  value: number | string;
  unit?: string;
  label?: string;
  outOfRange?: boolean;
}

export interface MonitorRow {
  id: string;
  name?: string;
  /** Such as "tx", "FD" and "RTR". */
  marks: string[];
  rate: number;
  count: number;
  /** Hex. */
  data: string;
  /** Indexes of the bytes that changed in the last second. */
  changed: number[];
  values?: ShownValue[];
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
  channels: {
    request: { driver: string };
    reply: { channels: FoundChannel[] };
  };
  monitor: {
    request: { bus: string; database: string; expanded: string[]; clear?: boolean };
    reply: {
      report: BusReport;
      bitrate?: number;
      bitsPerSecond: WireBits;
      rows: MonitorRow[];
      unlisted: number;
    };
  };
}
