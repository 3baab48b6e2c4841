import { CanError, show } from "../base/errors";
import { type CanFrame, parseHexId } from "../frame/frame";
import { asKey } from "../base/records";
import { errorWithHint, suggestNearest } from "../base/suggest";
import { bitsNeeded, type Field, readBits, wordBytes } from "./plan/field";
import { PgnIndex } from "./j1939";
import type { MessageCodec } from "./codec/message-codec";
import { frameFormats, idKeyOf } from "./description/message-id";

const DBC_EXTENDED_FLAG = 2 ** 31;

/** Finds messages by frame, name or id. */
export class MessageIndex {
  private readonly standard = new Map<number, MessageCodec>();
  private readonly extended = new Map<number, MessageCodec>();
  private readonly byName = new Map<string, MessageCodec[]>();
  private byPgn: PgnIndex<MessageCodec> | undefined;
  private allByPgn: PgnIndex<MessageCodec> | undefined;

  constructor(
    readonly codecs: readonly MessageCodec[],
    private readonly uniqueId: Field | undefined,
  ) {
    for (const codec of codecs) {
      const { id, name } = codec.description;
      for (const ext of frameFormats(codec.description, uniqueId !== undefined)) {
        (ext ? this.extended : this.standard).set(id, codec);
      }
      if (codec.isJ1939) (this.byPgn ??= new PgnIndex()).add(id, codec);
      const named = this.byName.get(name);
      if (named) named.push(codec);
      else this.byName.set(asKey(name), [codec]);
    }
    for (const codec of codecs) {
      const { shortName } = codec.description;
      if (shortName !== undefined && !this.byName.has(shortName)) this.byName.set(shortName, [codec]);
    }
  }

  /** Undefined if the payload is too short to hold it. */
  uniqueIdOf({ id, data }: CanFrame): number | undefined {
    const field = this.uniqueId;
    if (!field) return id;
    if (field.inId) return readBits(field, wordBytes(id));
    return bitsNeeded(field) <= data.length * 8 ? readBits(field, data) : undefined;
  }

  match(uniqueId: number, ext: boolean): MessageCodec | undefined {
    return ext ? (this.extended.get(uniqueId) ?? this.byPgn?.find(uniqueId)) : this.standard.get(uniqueId);
  }

  /** What an extended id would match if all extended messages were J1939. */
  matchAsJ1939(id: number): MessageCodec | undefined {
    if (!this.allByPgn) {
      this.allByPgn = new PgnIndex();
      if (!this.uniqueId) for (const [each, codec] of this.extended) this.allByPgn.add(each, codec);
    }
    return this.allByPgn.find(id);
  }

  /** Every message that a name, a number or hex text stands for. */
  findAll(nameOrId: unknown): MessageCodec[] {
    const named = typeof nameOrId === "string" ? this.byName.get(nameOrId) : undefined;
    if (named) return named;
    const codec = this.findById(nameOrId);
    return codec ? [codec] : [];
  }

  private findById(id: unknown): MessageCodec | undefined {
    if (typeof id === "number") {
      const flagged = this.uniqueId ? undefined : this.extended.get(id - DBC_EXTENDED_FLAG);
      return this.standard.get(id) ?? this.extended.get(id) ?? flagged;
    }
    const parsed = typeof id === "string" ? parseHexId(id) : undefined;
    if (!parsed) return undefined;
    // A unique id can be large in a standard frame too.
    return (
      (parsed.ext ? this.extended : this.standard).get(parsed.id) ??
      (this.uniqueId && this.findById(parsed.id))
    );
  }

  /** The one message that a name or id stands for, or an error. */
  get(nameOrId: unknown): MessageCodec {
    const found = this.findAll(nameOrId);
    const codec = found[0];
    if (!codec) throw this.unknown(nameOrId);
    if (found.length === 1) return codec;
    const ids = found.slice(0, 8).map(({ description }) => idKeyOf(description));
    const cause = `${found.length} messages are called ${show(nameOrId)}; choose one by its id (${ids.join(", ")})`;
    throw new CanError("CAN_AMBIGUOUS_MESSAGE", cause);
  }

  private unknown(nameOrId: unknown): CanError {
    if (typeof nameOrId === "string") {
      const hint = suggestNearest(nameOrId, this.byName.keys());
      return errorWithHint(
        "CAN_UNKNOWN_MESSAGE",
        `No message has the name or hex id ${show(nameOrId)}.`,
        hint,
      );
    }
    const cause =
      typeof nameOrId === "number"
        ? `No message has the id ${nameOrId} (decimal)`
        : `Expected a message's name or id, not ${show(nameOrId)}`;
    return new CanError("CAN_UNKNOWN_MESSAGE", cause);
  }
}
