import type { SignalDescription } from "../../../signals/description/description";
import type { Source } from "../../source";

/** What a DBC file says, as it says it. Every `offset` is where the statement starts in the text. */

export interface SignalStatement {
  offset: number;
  signal: SignalDescription;
  /** Marked `M`. */
  isSelector: boolean;
  /** Marked `m3`. */
  selectorValue: number | undefined;
}

export interface MessageStatement {
  offset: number;
  /** With bit 31, where the file has it. */
  id: number;
  name: string;
  size: number;
  transmitter: string | undefined;
  signals: SignalStatement[];
}

export interface MessageTarget {
  kind: "message";
  id: number;
}
export interface SignalTarget {
  kind: "signal";
  id: number;
  name: string;
}
export type Target = { kind: "network" } | { kind: "node"; name: string } | MessageTarget | SignalTarget;

export function isSameTarget(a: Target, b: Target): boolean {
  if (a.kind === "signal") return b.kind === "signal" && a.id === b.id && a.name === b.name;
  return a.kind === "message" && b.kind === "message" && a.id === b.id;
}

export type AttributeValue = string | number;
export type Labels = Record<string, string>;

/** A statement about something that is defined elsewhere. */
export type Annotation = { offset: number } & (
  | { keyword: "CM_"; target: Target; text: string }
  | { keyword: "BA_"; target: Target; name: string; value: AttributeValue }
  | { keyword: "BO_TX_BU_"; target: MessageTarget; transmitters: string[] }
  | { keyword: "VAL_"; target: SignalTarget; labelsOrTable: Labels | string }
  | { keyword: "SIG_VALTYPE_"; target: SignalTarget; valueType: number }
  | { keyword: "SG_MUL_VAL_"; target: SignalTarget; selector: string; ranges: [number, number][] }
);

export interface DbcFile {
  source: Source;
  nodes: string[];
  messages: MessageStatement[];
  annotations: Annotation[];
  valueTables: Map<string, Labels>;
  attributeEnums: Map<string, string[]>;
  attributeDefaults: Map<string, AttributeValue>;
}
