import { isUint8Array } from "node:util/types";
import { toBytes } from "../../base/bytes";
import { ChunkSplitter, type Splitter, type Take } from "../../base/chunk-splitter";
import { wallClock } from "../../base/clock";
import { CanError, show } from "../../base/errors";
import type { StreamOptions } from "../../qt/stream-options";
import { DataStreamWriter } from "../../qt/writer";
import { readSettings, type ValuesOf } from "../../base/setting-declarations";
import { Settings } from "../../base/settings";
import { formatCandump, formatCandumpLine, parseCandump } from "./candump";
import { formatCanpie, takeCanpie, type Trailer } from "./canpie";
import { formatCanpieText, parseCanpieText, type TEXT_VERSIONS } from "./canpie-text";
import { formatEthernet, takeEthernet } from "./ethernet";
import { FORMAT_SETTINGS, type FrameFormat } from "./format-settings";
import { type CanFrame, invalidFrame } from "../frame";
import { parseQtText, takeQtFrame } from "./qt-forms";
import { qtFrameText, toQtFrame, writeQtFrame } from "./qt-frame";
import { TextSplitter } from "./text-splitter";
import { toFrame } from "../to-frame";

export interface FormatOptions {
  /** "candump" and "canpie-text": write the frame's time too. */
  time?: boolean;
  /** "qt-stream": the byte order, the stream's version, and the frame's (0 to 2; default 2). */
  endian?: "big" | "little";
  streamVersion?: number;
  frameVersion?: number;
  /** "canpie". Reading takes "constant" and "checksum" alike. */
  trailer?: Trailer;
  /** "canpie-text": where long data is broken into lines. */
  textVersion?: (typeof TEXT_VERSIONS)[number];
}

/** A form of frames, with its options read. */
export interface FrameCodec {
  format(frame: CanFrame): string | Buffer;
  /** What a payload of this form holds, as bytes. */
  bytesOf(input: unknown): Buffer;
  splitter(isStream: boolean): Splitter<CanFrame>;
}

function textCodec(format: FrameCodec["format"], parse: (text: string) => CanFrame): FrameCodec {
  const bytesOf = (input: unknown): Buffer => {
    if (typeof input === "string" || isUint8Array(input)) return Buffer.from(input);
    throw invalidFrame(`expected text, not ${show(input)}`);
  };
  return { format, bytesOf, splitter: (isStream) => new TextSplitter(parse, isStream) };
}

function binaryCodec(format: FrameCodec["format"], take: Take<CanFrame>): FrameCodec {
  return {
    format,
    bytesOf: (input) => toBytes(input, (cause) => invalidFrame(`the input ${cause}`)),
    splitter: () => new ChunkSplitter(take),
  };
}

export function codecOf(settings: ValuesOf<typeof FORMAT_SETTINGS>): FrameCodec {
  const { time: withTime, trailer, textVersion, frameVersion } = settings;
  switch (settings.format) {
    case "candump":
      return textCodec(
        withTime
          ? (frame): string => formatCandumpLine(frame, frame.timestamp ?? wallClock(), "can0")
          : formatCandump,
        parseCandump,
      );
    case "qt-text":
      return textCodec((frame) => qtFrameText(toQtFrame(frame, 2)), parseQtText);
    case "qt-stream": {
      const stream: StreamOptions = { endian: settings.endian, version: settings.streamVersion };
      return binaryCodec(
        (frame) => writeQtFrame(new DataStreamWriter(stream), toQtFrame(frame, frameVersion)).toBuffer(),
        takeQtFrame(stream),
      );
    }
    case "canpie":
      return binaryCodec((frame) => formatCanpie(frame, trailer), takeCanpie(trailer));
    case "canpie-text":
      return textCodec((frame) => formatCanpieText(frame, textVersion, withTime), parseCanpieText);
    case "ethernet":
      return binaryCodec(formatEthernet, takeEthernet);
  }
}

const SETTING_NAMES = Object.keys(FORMAT_SETTINGS);

/** Reading the options takes longer than a frame does, and a caller mostly gives the same ones again. */
const latestByFormat = new Map<FrameFormat, { given: Record<string, unknown>; codec: FrameCodec }>();

/** Throws if the options are wrong. */
export function readCodec(format: FrameFormat, options: FormatOptions): FrameCodec {
  const given: Record<string, unknown> = { ...options, format };
  const latest = latestByFormat.get(format);
  if (latest && SETTING_NAMES.every((name) => given[name] === latest.given[name])) return latest.codec;
  const codec = codecOf(readSettings(FORMAT_SETTINGS, new Settings(given)));
  latestByFormat.set(format, { given, codec });
  return codec;
}

export function formatFrame(
  frame: CanFrame,
  format: FrameFormat = "candump",
  options: FormatOptions = {},
): string | Buffer {
  return readCodec(format, options).format(toFrame(frame));
}

/** The input must be exactly one frame. */
export function parseFrame(
  input: string | Uint8Array,
  format: FrameFormat = "candump",
  options: FormatOptions = {},
): CanFrame {
  const codec = readCodec(format, options);
  const splitter = codec.splitter(false);
  const results = [...splitter.push(codec.bytesOf(input)), ...splitter.end()];
  const [first] = results;
  if (first instanceof CanError) throw first;
  if (first && results.length === 1) return first;
  throw first
    ? new CanError("CAN_CORRUPT_DATA", "More data follows the frame")
    : new CanError("CAN_TRUNCATED", "The input is empty");
}
