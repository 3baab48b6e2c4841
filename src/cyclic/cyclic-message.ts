import { CanError, show } from "../base/errors";
import { readSettings } from "../base/setting-declarations";
import type { CanFrame } from "../frame/frame";
import type { FrameProcessor } from "../signals/frame-processor";
import type { RequestedMessage } from "./requested/requested-messages";
import { EncodedFrames } from "./requested/encoded-frames";
import { PageEncoders } from "./requested/page-encoders";
import type { TaskPlan, Fault } from "./periodic-task";
import type { ChosenMessage } from "./message-choice";
import { MissingValues } from "./missing-values";
import { Protection } from "./protection";
import { CONTENT_COLUMNS, type SenderSettings } from "./settings";

/** One message of a cyclic sender, in one version of the database. */
export class CyclicMessage {
  readonly plan: TaskPlan;
  /** What is sent before any value is given. There are none if it waits for values. */
  readonly startFrames: CanFrame[];
  encoded: EncodedFrames;
  private readonly protection: Protection;
  private readonly encoders: PageEncoders;
  private readonly missing: MissingValues | undefined;

  /** Throws if its settings do not suit this version. Given values that do not are problems of `encoded`. */
  constructor(
    processor: FrameProcessor,
    { message, row, period }: ChosenMessage,
    { range, waitForValues }: SenderSettings,
    readonly requested: RequestedMessage,
    notify: (text: string) => void,
  ) {
    const { name, id, size } = message;
    if (period === undefined)
      throw new CanError(
        "CAN_INVALID_SETTING",
        `${show(name)} is not cyclic in the database; give it a cycle time`,
        { field: [...row.place, "cycleTime"], isMissing: true },
      );
    this.protection = new Protection(message, row);
    this.plan = {
      key: requested.key,
      period: Math.max(1, period),
      message: { name, id, size, signals: this.protection.signals },
      row: { ...row.values, values: undefined },
    };
    const { values, rotate } = readSettings(CONTENT_COLUMNS, row);
    this.encoders = new PageEncoders(processor, message, { range, defaults: values }, rotate);
    const atStart = new EncodedFrames(this.encoders, new Map());
    const [problem] = atStart.problems;
    if (problem) throw problem;
    this.missing = waitForValues ? new MissingValues(this.encoders, this.protection.fields) : undefined;
    this.startFrames = this.missing?.in(atStart.frames, new Map()).length ? [] : atStart.frames;
    this.encoded = new EncodedFrames(this.encoders, requested.values(), notify);
  }

  /** The signals that need a value before it can be sent. */
  get waitingFor(): string[] {
    if (!this.missing || this.encoded.hasProblems) return [];
    return this.missing.in(this.encoded.frames, this.requested.values());
  }

  /** After the given values have been forgotten. */
  encodeAgain(): void {
    this.encoded = new EncodedFrames(this.encoders, this.requested.values());
  }

  canInject(fault: Fault): boolean {
    return (
      (fault !== "counter" || this.protection.hasCounter) &&
      (fault !== "checksum" || this.protection.hasChecksum)
    );
  }
}
