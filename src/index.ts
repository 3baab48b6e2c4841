export { parseDbc } from "./database/build";
export type { Database, DatabaseWarning, NodeDescription, ParseOptions } from "./database/database";
export { formatDbc } from "./database/export/format-dbc";
export { loadDbc } from "./database/load";
export { CanError, type ErrorCode } from "./base/errors";
export { dlcToLength, lengthToDlc, readWord, type WordLayout, writeWord } from "./frame/data-helpers";
export type { FrameFormat } from "./frame/forms/format-settings";
export { type FormatOptions, formatFrame, parseFrame } from "./frame/forms/formats";
export { type QtFrame, qtFrameText, readQtFrame, writeQtFrame } from "./frame/forms/qt-frame";
export type { CanFrame, FrameError } from "./frame/frame";
export { toFrame } from "./frame/to-frame";
export type { LogFrame } from "./logs/log-format";
export { readLog, type ReadLogOptions } from "./logs/read-log";
export * as modbus from "./modbus";
export type { BrokenTransfer, WholeMessage } from "./protocols/parts/transfer";
export { Reassembler, type ReassemblerOptions } from "./protocols/reassembler";
export { DataStreamReader, type StreamStatus } from "./qt/reader";
export type { StreamOptions } from "./qt/stream-options";
export { DataStreamWriter } from "./qt/writer";
export type {
  Attributes,
  DataSource,
  Descriptions,
  Endian,
  MessageDescription,
  RawRange,
  SignalDescription,
  SignalFormat,
  SignalValue,
  SignalValues,
  UniqueIdDescription,
} from "./signals/description/description";
export {
  type Decoded,
  type DecodeOptions,
  FrameProcessor,
  type ProcessorOptions,
} from "./signals/frame-processor";
export type { J1939Address } from "./signals/j1939";
export type { EncodeOptions } from "./signals/codec/message-codec";
export type { RangeMode } from "./signals/plan/to-raw";
