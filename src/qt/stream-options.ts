import { Settings } from "../base/settings";

export interface StreamOptions {
  /** QDataStream::Version, 1 to 255. Default: 20 (Qt 6.0 to 6.5). */
  version?: number | undefined;
  /** Default: "big". */
  endian?: "big" | "little" | undefined;
  /** From version 12 this decides the size of both floats and doubles. Default: "double". */
  precision?: "double" | "single" | undefined;
}

export const NULL_LENGTH = 0xffffffff;
/** From version 22, a 64-bit length follows this. */
export const EXTENDED_LENGTH = 0xfffffffe;

/** What the options mean for the bytes. */
export class StreamFormat {
  readonly version: number;
  readonly isLittle: boolean;
  private readonly precision: string;

  constructor(options: StreamOptions) {
    const settings = new Settings(options);
    this.version = settings.wholeNumber("version", 1, 255) ?? 20;
    this.isLittle = settings.choice("endian", ["big", "little"]) === "little";
    this.precision = settings.choice("precision", ["double", "single"]);
  }

  /** Before version 6, a 64-bit integer is two 32-bit ones with the high half first. */
  get splitsInt64(): boolean {
    return this.version < 6;
  }

  sizeOf(type: "float" | "double"): 4 | 8 {
    return (this.version >= 12 ? this.precision === "double" : type === "double") ? 8 : 4;
  }
}
