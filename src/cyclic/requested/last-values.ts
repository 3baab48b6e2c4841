import { CanError } from "../../base/errors";
import { isRecord } from "../../base/records";
import type { CanFrame } from "../../frame/frame";
import type { EncodeOptions } from "../../signals/codec/message-codec";
import type { MessageDescription } from "../../signals/description/description";
import type { FrameProcessor } from "../../signals/frame-processor";
import type { J1939Address } from "../../signals/j1939";
import type { AskedMessages, GivenValues } from "./requested-messages";
import { goneMessage } from "./value-fit";
import { Rendering } from "./encoded-frames";
import { Sheets } from "./page-encoders";

const MOST_NAMED_PROBLEMS = 5;

function addressKey({ j1939 }: MessageDescription, address: unknown): string {
  const parts = j1939 && isRecord(address) ? [address.source, address.destination] : [undefined, undefined];
  return parts.map((part) => (typeof part === "number" ? part & 0xff : "")).join();
}

/** Encodes with one version of the database, so that signals that are left out keep the last value given. */
export class LastValues {
  /** For messages that were given values, and that this version does not have. */
  readonly gone: CanError[] = [];
  private readonly sheets = new Map<MessageDescription, Sheets>();
  private readonly renderings = new Map<GivenValues, Rendering>();
  private readonly troubled = new Set<Rendering>();

  constructor(
    private readonly processor: FrameProcessor,
    private readonly asked: AskedMessages,
    private readonly options: EncodeOptions,
    private readonly notify: (text: string) => void,
  ) {
    asked.follow(processor.messages);
    for (const { description, valuesByAddress, isKnown } of asked.all.filter((each) => each.hasValues)) {
      if (!isKnown) this.gone.push(goneMessage(description));
      for (const given of isKnown ? valuesByAddress.values() : []) {
        const rendering = this.renderingOf(description, given);
        if (rendering.hasProblems) this.troubled.add(rendering);
      }
    }
  }

  get hasProblems(): boolean {
    return this.troubled.size > 0;
  }

  /** Kept values that have no place in this version. Their messages cannot be encoded until they are replaced. */
  get problems(): CanError[] {
    return [...this.troubled].flatMap(({ problems }) => problems);
  }

  /** If it throws, none of the values is kept. */
  encode(
    nameOrId: string | number,
    values: Record<string, unknown>,
    j1939: Partial<J1939Address> | undefined,
  ): CanFrame {
    const message = this.processor.getMessage(nameOrId);
    const rendering = this.renderingOf(message, this.asked.of(message).values(addressKey(message, j1939)));
    const change = rendering.prepare(values, { j1939 });
    const [[problem], [frame]] = [change.problems, change.frames];
    if (problem || !frame) {
      const causes = change.problems.slice(0, MOST_NAMED_PROBLEMS).map((each) => each.message);
      throw new CanError(problem?.code ?? "CAN_INVALID_VALUE", causes.join(". "));
    }
    change.take();
    this.troubled.delete(rendering);
    return frame;
  }

  private renderingOf(message: MessageDescription, given: GivenValues): Rendering {
    const sheets = this.sheets.get(message) ?? new Sheets(this.processor, message, this.options);
    const rendering = this.renderings.get(given) ?? new Rendering(sheets, given, this.notify);
    this.sheets.set(message, sheets);
    this.renderings.set(given, rendering);
    return rendering;
  }
}
