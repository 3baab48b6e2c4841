import type { Reading } from "../../src/readings/reading";
import { ChosenBits } from "../../src/signals/changes/chosen-bits";
import { Comparison } from "../../src/signals/changes/comparison";
import type { Deadbands } from "../../src/signals/changes/deadband";
import type { StreamChanges } from "../../src/signals/changes/stream-changes";
import type { MessageDescription } from "../../src/signals/description/description";
import type { DecodeOptions } from "../../src/signals/frame-processor";
import type { Result } from "./result";

/** A chosen message in one version of the database. It plans on first use, so quiet messages cost nothing. */
export class Choice {
  readonly messageId: number;
  /** The `ChangeFilter`'s shortcut. */
  lastStream: StreamChanges | undefined;
  private planned: ChosenBits | undefined;
  private compared: Comparison | undefined;

  /** Without `names`, all its signals are chosen. */
  constructor(
    private readonly message: MessageDescription,
    private readonly names: ReadonlySet<string> | undefined,
    private readonly deadbands: Deadbands | undefined,
  ) {
    this.messageId = message.id;
  }

  get bits(): ChosenBits {
    return (this.planned ??= new ChosenBits(this.message, this.names));
  }

  get comparison(): Comparison {
    return (this.compared ??= new Comparison(this.bits, this.deadbands));
  }

  /** Undefined if the frame holds none of the chosen signals. */
  decode(reading: Reading, options: DecodeOptions): Result | undefined {
    const decoded = reading.decode(options);
    const chosen = this.names;
    const names = chosen && Object.keys(decoded.signals).filter((name) => chosen.has(name));
    return names?.length === 0 ? undefined : { reading, decoded, names, changed: undefined };
  }
}
