import type { CanFrame } from "../frame/frame";
import { hasIdAndData, toFrameOfAnyLength } from "../frame/to-frame";
import type {
  Descriptions,
  MessageDescription,
  SignalValues,
  UniqueIdDescription,
} from "./description/description";
import { type Field, uniqueIdField } from "./plan/field";
import { type J1939Address, j1939Address } from "./j1939";
import { type EncodeOptions, MessageCodec } from "./codec/message-codec";
import type { Absence } from "./codec/not-available";
import { messageKeys } from "./description/message-id";
import { MessageIndex } from "./message-index";
import { validateDescriptions, validateDistinct } from "./description/validate";

export interface ProcessorOptions {
  /** False keeps to the general path, as a runtime that forbids code generation does by itself. */
  compile?: boolean;
}

/** Each adds the property of its name to the result. */
export interface DecodeOptions {
  labels?: boolean;
  units?: boolean;
  outOfRange?: boolean;
  notAvailable?: boolean;
}

export interface Decoded {
  message: MessageDescription;
  /** The frame id, or the bits that the database names as its unique id. */
  uniqueId: number;
  signals: SignalValues;
  /** The frame had fewer bytes than the message; `signals` has those that it held whole. */
  short: boolean;
  j1939?: J1939Address;
  labels?: Record<string, string>;
  units?: Record<string, string>;
  /** Names of the signals outside their min and max. */
  outOfRange?: string[];
  /** The signals of a J1939 message whose bits stand for no value, with what they say instead. */
  notAvailable?: Record<string, Absence>;
}

const NO_OPTIONS: EncodeOptions = {};

/** Turns frames into named signals and back. Descriptions must not be changed once it has them. */
export class FrameProcessor {
  readonly uniqueId: UniqueIdDescription | undefined;
  private readonly uniqueIdField: Field | undefined;
  private readonly compile: boolean;
  private index: MessageIndex;

  constructor(descriptions: Descriptions = { messages: [] }, { compile = true }: ProcessorOptions = {}) {
    validateDescriptions(descriptions);
    this.uniqueId = descriptions.uniqueId;
    this.uniqueIdField = this.uniqueId && uniqueIdField(this.uniqueId);
    this.compile = compile;
    this.index = this.indexOf([], descriptions.messages);
  }

  private indexOf(kept: readonly MessageCodec[], added: readonly MessageDescription[]): MessageIndex {
    const codecs = added.map((message) => new MessageCodec(message, this.uniqueIdField, this.compile));
    return new MessageIndex([...kept, ...codecs], this.uniqueIdField);
  }

  get messages(): MessageDescription[] {
    return this.index.codecs.map(({ description }) => description);
  }

  /** Adds messages; one with the id of an earlier one replaces it. On an error nothing changes. */
  addMessages(messages: MessageDescription[]): void {
    validateDescriptions({ messages, uniqueId: this.uniqueId });
    const hasUniqueId = this.uniqueId !== undefined;
    const replaced = new Set(messages.flatMap((message) => messageKeys(message, hasUniqueId)));
    const kept = this.index.codecs.filter(
      ({ description }) => !messageKeys(description, hasUniqueId).some((key) => replaced.has(key)),
    );
    validateDistinct([...kept.map(({ description }) => description), ...messages], hasUniqueId);
    this.index = this.indexOf(kept, messages);
  }

  /** Replaces all messages. On an error nothing changes. */
  setMessages(messages: MessageDescription[]): void {
    validateDescriptions({ messages, uniqueId: this.uniqueId });
    this.index = this.indexOf([], messages);
  }

  clearMessages(): void {
    this.setMessages([]);
  }

  /** The messages with this name or id: none, one, or several that share a name. */
  findMessages(nameOrId: string | number): MessageDescription[] {
    return this.index.findAll(nameOrId).map(({ description }) => description);
  }

  /** The message that `encode` would take for this name or id. It throws as `encode` does. */
  getMessage(nameOrId: string | number): MessageDescription {
    return this.index.get(nameOrId).description;
  }

  /** The message that a frame's id, or unique id, stands for. */
  messageOf(frame: CanFrame): MessageDescription | undefined {
    const uniqueId = frame.error ? undefined : this.index.uniqueIdOf(frame);
    return uniqueId === undefined ? undefined : this.index.match(uniqueId, frame.ext)?.description;
  }

  /** The message that a frame would have if all extended messages were J1939, and so matched by PGN. */
  messageByPgn(frame: CanFrame): MessageDescription | undefined {
    return frame.ext && !frame.error && !frame.rtr
      ? this.index.matchAsJ1939(frame.id)?.description
      : undefined;
  }

  /** Undefined for a frame without a description, a remote request and an error frame. */
  decode(input: CanFrame | string | object, options?: DecodeOptions): Decoded | undefined {
    const frame = hasIdAndData(input) ? input : toFrameOfAnyLength(input);
    if (frame.rtr || frame.error) return undefined;
    const uniqueId = this.index.uniqueIdOf(frame);
    if (uniqueId === undefined) return undefined;
    // A message that came by J1939 says so, whether or not the database does.
    const address = frame.ext ? (input as { j1939?: unknown }).j1939 : undefined;
    const codec =
      this.index.match(uniqueId, frame.ext) ?? (address ? this.index.matchAsJ1939(frame.id) : undefined);
    if (!codec) return undefined;

    const signals = codec.signals(frame);
    const decoded: Decoded = {
      message: codec.description,
      uniqueId,
      signals,
      short: frame.data.length < codec.size,
    };
    if (codec.isJ1939 || address) decoded.j1939 = j1939Address(frame.id);
    if (options?.labels) decoded.labels = codec.labels(frame);
    if (options?.units) decoded.units = codec.units(frame);
    if (options?.outOfRange) decoded.outOfRange = codec.outOfRange(frame);
    if (options?.notAvailable && decoded.j1939)
      decoded.notAvailable = codec.notAvailable(frame, signals, decoded.j1939.pgn);
    return decoded;
  }

  /** `nameOrId` is a name, an id, or an id as hex text. Throws a `CanError` rather than send something else. */
  encode(
    nameOrId: string | number,
    signals: Record<string, unknown>,
    options: EncodeOptions = NO_OPTIONS,
  ): CanFrame {
    return this.index.get(nameOrId).encode(signals, options);
  }
}
