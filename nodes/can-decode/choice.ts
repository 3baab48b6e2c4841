import type { CanFrame } from "../../src/frame/frame";
import { ChosenBits } from "../../src/signals/changes/chosen-bits";
import { Comparison } from "../../src/signals/changes/comparison";
import type { Deadbands } from "../../src/signals/changes/deadband";
import type { StreamChanges } from "../../src/signals/changes/stream-changes";
import type { MessageDescription } from "../../src/signals/description/description";
import type { DecodeOptions, FrameProcessor } from "../../src/signals/frame-processor";
import type { Result } from "./result";

/** A chosen message in one version of the database. It plans on first use, so quiet messages cost nothing. */
export class Choice {
  readonly messageId: number;
  readonly isJ1939: boolean;
  /** The `ChangeFilter`'s shortcut. */
  lastStream: StreamChanges | undefined;
  private planned: ChosenBits | undefined;
  private compared: Comparison | undefined;

  /** Without `names`, all its signals are chosen. */
  constructor(
    private readonly processor: FrameProcessor,
    private readonly message: MessageDescription,
    private readonly names: ReadonlySet<string> | undefined,
    private readonly deadbands: Deadbands | undefined,
  ) {
    this.messageId = message.id;
    this.isJ1939 = message.j1939 ?? false;
  }

  get bits(): ChosenBits {
    return (this.planned ??= new ChosenBits(this.message, this.names));
  }

  get comparison(): Comparison {
    return (this.compared ??= new Comparison(this.bits, this.deadbands));
  }

  /** Undefined if the frame holds none of the chosen signals. */
  decode(frame: CanFrame, options: DecodeOptions): Result | undefined {
    const decoded = this.processor.decode(frame, options);
    if (!decoded) return undefined;
    const chosen = this.names;
    const names = chosen && Object.keys(decoded.signals).filter((name) => chosen.has(name));
    return names?.length === 0 ? undefined : { frame, decoded, names, changed: undefined };
  }
}
