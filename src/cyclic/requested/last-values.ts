import { CanError } from "../../base/errors";
import { isRecord } from "../../base/records";
import type { CanFrame } from "../../frame/frame";
import type { EncodeOptions } from "../../signals/codec/message-codec";
import type { MessageDescription } from "../../signals/description/description";
import type { FrameProcessor } from "../../signals/frame-processor";
import type { J1939Address } from "../../signals/j1939";
import type { RequestedMessages, RequestedValues } from "./requested-messages";
import { goneMessage } from "./value-fit";
import { EncodedFrames } from "./encoded-frames";
import { PageEncoders } from "./page-encoders";

const MOST_NAMED_PROBLEMS = 5;

function addressKey({ j1939 }: MessageDescription, address: unknown): string {
  const parts = j1939 && isRecord(address) ? [address.source, address.destination] : [undefined, undefined];
  return parts.map((part) => (typeof part === "number" ? part & 0xff : "")).join();
}

/** Encodes with one version of the database, so that signals that are left out keep the last value given. */
export class LastValues {
  /** For messages that were given values, and that this version does not have. */
  readonly gone: CanError[] = [];
  private readonly encoders = new Map<MessageDescription, PageEncoders>();
  private readonly encodedByValues = new Map<RequestedValues, EncodedFrames>();
  private readonly troubled = new Set<EncodedFrames>();

  constructor(
    private readonly processor: FrameProcessor,
    private readonly requested: RequestedMessages,
    private readonly options: EncodeOptions,
    private readonly notify: (text: string) => void,
  ) {
    requested.follow(processor.messages);
    for (const { description, valuesByAddress, isKnown } of requested.all.filter((each) => each.hasValues)) {
      if (!isKnown) this.gone.push(goneMessage(description));
      for (const given of isKnown ? valuesByAddress.values() : []) {
        const encoded = this.encodedOf(description, given);
        if (encoded.hasProblems) this.troubled.add(encoded);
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
    const encoded = this.encodedOf(message, this.requested.of(message).values(addressKey(message, j1939)));
    const change = encoded.prepare(values, { j1939 });
    const [problem] = change.problems;
    const [frame] = change.frames;
    if (problem || !frame) {
      const causes = change.problems.slice(0, MOST_NAMED_PROBLEMS).map((each) => each.message);
      throw new CanError(problem?.code ?? "CAN_INVALID_VALUE", causes.join(". "));
    }
    change.take();
    this.troubled.delete(encoded);
    return frame;
  }

  private encodedOf(message: MessageDescription, given: RequestedValues): EncodedFrames {
    const encoders = this.encoders.get(message) ?? new PageEncoders(this.processor, message, this.options);
    const encoded = this.encodedByValues.get(given) ?? new EncodedFrames(encoders, given, this.notify);
    this.encoders.set(message, encoders);
    this.encodedByValues.set(given, encoded);
    return encoded;
  }
}
