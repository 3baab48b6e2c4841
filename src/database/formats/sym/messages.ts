import { CanError, show } from "../../../base/errors";
import { setOwn } from "../../../base/records";
import { MAX_CLASSIC_LENGTH, MAX_STANDARD_ID } from "../../../frame/frame";
import type { RawRange, SignalDescription } from "../../../signals/description/description";
import type { Source } from "../../source";
import type { Placed } from "../format";
import { MessageBuilder } from "../message-builder";
import { numberIn, requiredNumberIn, startBitOf } from "../numbers";
import { type Enums, fieldsOf, placed, readSignal, type Unplaced, withHexPrefix } from "./signals";
import { type Statement, unquoted, wordsOf } from "./statements";
import { orUnusable, unusable } from "../unusable";

const KEYS = new Set("id type len dlc brs cycletime timeout mininterval color var sig".split(" "));
const MOST_IDS = 65_536;
const MESSAGE_BYTES = 1500;
const SIGNAL_BYTES = 20;

/** From a `[Name]` to the next. A multiplexed message has one for each branch. */
export interface Block {
  head: Statement;
  statements: Statement[];
}

export interface Definitions {
  source: Source;
  enums: Enums;
  /** Those under `{SIGNALS}`, or why they cannot be used. */
  signals: Map<string, Unplaced | CanError>;
  j1939: boolean | undefined;
}

type Conditions = Record<string, RawRange[]>;

export class MessageReader {
  private readonly builder: MessageBuilder;
  private readonly isMultiplexed: boolean;
  /** By their place. Branches normally agree on one. */
  private readonly selectors = new Map<string, SignalDescription & { labels: Record<string, string> }>();

  constructor(
    private readonly blocks: readonly [Block, ...Block[]],
    private readonly definitions: Definitions,
  ) {
    const { value, offset } = blocks[0].head;
    this.builder = new MessageBuilder(definitions.source, value, offset);
    this.isMultiplexed = this.all("mux").length > 0;
  }

  read(): Placed[] {
    const messages = orUnusable(() => this.readWhole());
    if (!(messages instanceof CanError)) return messages;
    this.builder.warn(`is left out: ${messages.message}`);
    return [];
  }

  private all(...keys: string[]): Statement[] {
    return this.blocks.flatMap(({ statements }) => statements.filter(({ key }) => keys.includes(key)));
  }

  private readWhole(): Placed[] {
    const { builder, definitions } = this;
    const [id] = this.all("id");
    const [type] = this.all("type");
    const [cycleTime] = this.all("cycletime");
    const ends = id?.value.split("-").map((end) => end.trim()) ?? [];
    const first = requiredNumberIn(withHexPrefix(ends[0]), "ID");
    const last = numberIn(withHexPrefix(ends[1]), "ID") ?? first;
    if (!(last >= first && last - first < MOST_IDS))
      throw unusable(`its range of ids is reversed, or has more than ${MOST_IDS}`);
    if (type && !/^(?:FD)?(?:Standard|Extended)$/i.test(type.value))
      throw unusable(`its Type ${show(type.value)} is not known`);

    const branches = this.blocks.map((block) => [block, this.conditionsOf(block)] as const);
    for (const selector of this.selectors.values()) builder.add(selector);
    for (const [{ statements }, conditions] of branches)
      for (const each of conditions ? statements : [])
        if (each.key === "var" || each.key === "sig") this.add(each, conditions);
    const sizes = new Set(this.all("len", "dlc").map(({ value }) => requiredNumberIn(value, "length")));
    if (sizes.size > 1) builder.warn("has branches of different lengths; it is sent with the longest");
    const one = builder.finish(
      {
        id: last,
        ext: type
          ? /extended/i.test(type.value)
          : last > MAX_STANDARD_ID || /^[0-9a-f]{8}h$/i.test(ends[0] ?? ""),
        size: sizes.size > 0 ? Math.max(...sizes) : MAX_CLASSIC_LENGTH,
        fd: /^FD/i.test(type?.value ?? ""),
        brs: /^true$/i.test(this.all("brs")[0]?.value ?? ""),
        cycleTime: numberIn(wordsOf(cycleTime?.value ?? "")[0], "CycleTime") || undefined,
        comment: id?.comment ?? this.blocks[0].head.comment,
      },
      definitions.j1939,
    );
    if (!one || first === last) return one ? [one] : [];
    return Array.from({ length: last - first + 1 }, (_, step) => {
      definitions.source.memory.use(MESSAGE_BYTES + one.message.signals.length * SIGNAL_BYTES);
      return { ...one, message: { ...one.message, id: first + step, sharesName: true } };
    });
  }

  /** Undefined if it cannot be told when the branch applies. Its signals must not pass for those of every frame. */
  private conditionsOf({ head, statements }: Block): Conditions | undefined {
    const conditions: Conditions = {};
    const muxes = statements.filter(({ key }) => key === "mux");
    const error = orUnusable(() => {
      const hasStrayLine = statements.some(({ key }) => !KEYS.has(key));
      if (muxes.length === 0 && hasStrayLine && this.isMultiplexed)
        throw unusable("it has no Mux, and a line that is not understood");
      for (const mux of muxes) this.addCondition(mux, conditions);
    });
    if (!(error instanceof CanError)) return conditions;
    this.builder.warn(`loses a branch with its signals: ${error.message}`, head.offset);
    return undefined;
  }

  /** `Mux=label start,length value` */
  private addCondition(mux: Statement, conditions: Conditions): void {
    const [label = "", place = "", valueText, ...words] = fieldsOf(mux);
    const [start, length] = place.split(",");
    const bitLength = requiredNumberIn(length, "Mux length");
    if (bitLength === 0) return;
    const isBig = words.includes("-m");
    const startBit = startBitOf(requiredNumberIn(start, "Mux start"), isBig);
    const value = requiredNumberIn(withHexPrefix(valueText), "Mux value");
    if (!Number.isSafeInteger(value))
      throw unusable(`its Mux value ${show(valueText)} is not a whole number of up to 53 bits`);
    // Within one byte, the byte order makes no difference.
    const lowest = isBig && (startBit % 8) + 1 >= bitLength ? startBit + 1 - bitLength : undefined;
    const key = [lowest ?? startBit, bitLength, isBig && lowest === undefined].join();
    const name = `${this.builder.name}_Mux${this.selectors.size > 0 ? this.selectors.size + 1 : ""}`;
    const selector = this.selectors.get(key) ?? {
      name,
      startBit,
      bitLength,
      endian: isBig ? "big" : "little",
      format: "unsigned",
      factor: 1,
      offset: 0,
      labels: {},
    };
    this.selectors.set(key, selector);
    if (!(value in selector.labels)) selector.labels[value] = label;
    setOwn<RawRange[]>(conditions, selector.name, [[value, value]]);
  }

  /** `Var=name type start,length …`, or `Sig=name start` for one that is defined under `{SIGNALS}`. */
  private add(statement: Statement, conditions: Conditions = {}): void {
    const [name = "", second = "", place = "", ...words] = fieldsOf(statement);
    const signal = orUnusable(() => {
      const [start, length] = place.split(",");
      if (statement.key === "var")
        return placed(
          readSignal([name, unquoted(second)], length, words, statement, this.definitions.enums),
          start,
        );
      const defined = this.definitions.signals.get(name) ?? unusable("it is not defined under {SIGNALS}");
      if (defined instanceof CanError) throw defined;
      return placed(defined, second);
    });
    if (signal instanceof CanError)
      return this.builder.warnOfSignal(name, `is left out: ${signal.message}`, statement.offset);
    const multiplex = Object.keys(conditions).length > 0 ? conditions : undefined;
    this.builder.add({ ...signal, multiplex }, statement.offset);
  }
}
