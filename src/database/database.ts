import type { Attributes, Descriptions } from "../signals/description/description";

export interface DatabaseWarning {
  file?: string;
  line: number;
  text: string;
  /** The text there could not be read, as opposed to saying something odd. */
  syntax?: true;
}

/** An ECU. */
export interface NodeDescription {
  name: string;
  shortName?: string;
  comment?: string;
  attributes?: Attributes;
}

export interface Database extends Descriptions {
  nodes: NodeDescription[];
  /** All buses of a file that can describe several. The messages are those of one. */
  buses?: string[];
  warnings: DatabaseWarning[];
  comment?: string;
  attributes?: Attributes;
}

export interface ParseOptions {
  /** The name to use in warnings and errors. */
  file?: string | undefined;
  /** For bytes without a byte-order mark, such as "gbk" or "shift_jis". Default: UTF-8 if valid, else Windows-1252. */
  encoding?: string | undefined;
  /** Which one, in a file that describes several. */
  bus?: string | undefined;
  /** Whether extended messages are J1939. Default: as the file says. */
  j1939?: boolean | undefined;
}

export const MAX_FILE_BYTES = 64 * 1024 * 1024;
