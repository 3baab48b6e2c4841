import { CanError, show } from "../base/errors";
import type { CanFrame } from "../frame/frame";
import type { FrameProcessor } from "../signals/frame-processor";
import type { RangeMode } from "../signals/plan/to-raw";
import type { AskedMessage } from "./asked/asked-messages";
import { Rendering } from "./asked/rendering";
import { Sheets } from "./asked/sheets";
import type { CyclePlan, Fault } from "./cycle";
import type { ChosenMessage } from "./message-choice";
import { Protection } from "./protection";

/** One message of a cyclic sender, in one version of the database. */
export class CyclicMessage {
  readonly plan: CyclePlan;
  /** What is sent before any value is given. */
  readonly startFrames: CanFrame[];
  rendering: Rendering;
  private readonly protection: Protection;
  private readonly sheets: Sheets;

  /** Throws if its settings do not suit this version. Given values that do not are problems of `rendering`. */
  constructor(
    processor: FrameProcessor,
    { message, row, period }: ChosenMessage,
    range: RangeMode,
    readonly asked: AskedMessage,
    notify: (text: string) => void,
  ) {
    const { name, id, size } = message;
    if (period === undefined)
      throw new CanError(
        "CAN_INVALID_SETTING",
        `${show(name)} is not cyclic in the database; give it a cycle time`,
        { setting: "cycleTime", isMissing: true },
      );
    this.protection = new Protection(message, row);
    this.plan = {
      key: asked.key,
      period: Math.max(1, period),
      message: { name, id, size, signals: this.protection.signals },
      row: { ...row.values, values: undefined },
    };
    this.sheets = new Sheets(
      processor,
      message,
      { range, defaults: row.record("values") },
      row.flag("rotate"),
    );
    const atStart = new Rendering(this.sheets, new Map());
    const [problem] = atStart.problems;
    if (problem) throw problem;
    this.startFrames = atStart.frames;
    this.rendering = new Rendering(this.sheets, asked.values(), notify);
  }

  /** After the given values have been forgotten. */
  renderAgain(): void {
    this.rendering = new Rendering(this.sheets, this.asked.values());
  }

  canInject(fault: Fault): boolean {
    return (
      (fault !== "counter" || this.protection.hasCounter) &&
      (fault !== "checksum" || this.protection.hasChecksum)
    );
  }
}
