/** Descriptions are plain data, the same whether a DBC or a person wrote them: see docs/descriptions.md. */

export type DataSource = "payload" | "frameId";
export type Endian = "little" | "big";
export type SignalFormat = "signed" | "unsigned" | "float" | "double" | "ascii";
export type Attributes = Record<string, string | number>;

/** Raw values from and to, both included. */
export type RawRange = [from: number, to: number];

export interface SignalDescription {
  name: string;
  /** The lowest bit if little endian, the highest if big endian, as in a DBC. */
  startBit: number;
  bitLength: number;
  /** Default: "payload". */
  source?: DataSource;
  /** Default: "big". */
  endian?: Endian;
  /** Default: "signed". */
  format?: SignalFormat;
  /** physical = scaling × (raw × factor + offset) */
  factor?: number;
  offset?: number;
  scaling?: number;
  min?: number;
  max?: number;
  unit?: string;
  receivers?: string[];
  comment?: string;
  /** Text by raw value. */
  labels?: Record<string, string>;
  /** Raw. Decimal text where a number would not be exact; for an ASCII signal, its text. */
  startValue?: number | string;
  /** The signal is present when each of these selectors is in one of its ranges. */
  multiplex?: Record<string, RawRange[]>;
  /** Its value tells senders of the message apart, as an engine's or a battery's instance does. */
  key?: boolean;
  /** The name that a DBC uses in place of a long one. Encoding accepts both. */
  shortName?: string;
  attributes?: Attributes;
  /** Permits the signal to reach past the message's size, as in some DBC files. */
  pastEnd?: boolean;
  /** Permits a name that signals on other multiplexed pages have too, as in SYM files. */
  sharesName?: boolean;
}

export interface MessageDescription {
  name: string;
  /** The frame id, or the value of the unique id where the database has one. */
  id: number;
  size: number;
  signals: SignalDescription[];
  ext?: boolean;
  fd?: boolean;
  brs?: boolean;
  /** Frames match by PGN, whatever their priority and addresses. */
  j1939?: boolean;
  transmitter?: string;
  /** All senders, where there are several. */
  transmitters?: string[];
  comment?: string;
  /** Milliseconds. */
  cycleTime?: number;
  sendType?: string;
  /** The byte for bits that get no value. Default: 0, and 0xFF for J1939. */
  fill?: number;
  shortName?: string;
  attributes?: Attributes;
  /** Permits a name that another message has too, as in some DBC files. Such messages are encoded by id. */
  sharesName?: boolean;
}

/** The bits that tell messages apart, for protocols in which that is not the whole frame id. */
export interface UniqueIdDescription {
  /** Default: "frameId". */
  source?: DataSource;
  startBit: number;
  bitLength: number;
  /** Default: "little". */
  endian?: Endian;
}

export interface Descriptions {
  messages: MessageDescription[];
  uniqueId?: UniqueIdDescription;
}

/** A Buffer for integers over 64 bits, a bigint for unscaled ones over 53, text for ASCII. */
export type SignalValue = number | bigint | string | Buffer;
export type SignalValues = Record<string, SignalValue>;

export const MAX_MESSAGE_SIZE = 65535;
export const MAX_MULTIPLEX_DEPTH = 32;
