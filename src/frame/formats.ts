import { isUint8Array } from "node:util/types";
import { CanError, show } from "../errors";
import { getOwn } from "../records";
import { formatCandump, parseCandump } from "./candump";
import { type CanFrame, invalidFrame } from "./frame";
import { toFrame } from "./to-frame";

interface Codec {
  format(frame: CanFrame): string | Buffer;
  parse(input: unknown): CanFrame;
}

function asText(input: unknown): string {
  if (isUint8Array(input)) return Buffer.from(input).toString("latin1");
  if (typeof input !== "string") throw invalidFrame(`expected text, not ${show(input)}`);
  return input;
}

const CODECS = {
  candump: { format: formatCandump, parse: (input) => parseCandump(asText(input)) },
} satisfies Record<string, Codec>;

export type FrameFormat = keyof typeof CODECS;

function codecOf(format: string): Codec {
  const codec = getOwn<Codec>(CODECS, format);
  if (codec) return codec;
  const known = Object.keys(CODECS).join(", ");
  throw new CanError("CAN_INVALID_SETTING", `Unknown frame format ${show(format)}; known: ${known}`);
}

export function formatFrame(frame: CanFrame, format: FrameFormat = "candump"): string | Buffer {
  return codecOf(format).format(toFrame(frame));
}

export function parseFrame(input: string | Uint8Array, format: FrameFormat = "candump"): CanFrame {
  return codecOf(format).parse(input);
}
