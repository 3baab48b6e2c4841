import { ReportOnce } from "../../src/base/report-once";
import { candumpId } from "../../src/frame/forms/candump";
import type { CanFrame } from "../../src/frame/frame";
import type { MessageDescription } from "../../src/signals/description/description";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import type { NodeContext } from "./define-node";
import { warningStatus } from "./status";
import type { DatabaseNode } from "./use-database";

const HINT = warningStatus("turn J1939 on");

interface NearMiss {
  frame: CanFrame;
  message: MessageDescription;
}

function adviceFor({ frame, message }: NearMiss): string {
  return `Turn J1939 on in the database: the frame ${candumpId(frame)} matches no message, but it has the PGN of ${message.name}. If this is no J1939 bus, turn J1939 off to end this hint`;
}

/** Returns a function for the frames that match no message. It says so if they would by their PGN. */
export function pgnHint(context: NodeContext, processor: FrameProcessor): (frame: CanFrame) => void {
  const database: DatabaseNode | undefined = context.configNode("database");
  const isTurnedOff = database?.live?.options.j1939 === false;
  const nearMisses = new ReportOnce<NearMiss>({
    // One setting cures them all, so one warning is enough.
    kindOf: () => "J1939 is off",
    onFirst: (miss) => context.node.warn(adviceFor(miss)),
  });
  return (frame) => {
    const message = isTurnedOff ? undefined : processor.messageByPgn(frame);
    if (!message) return;
    context.status.flash(HINT);
    nearMisses.add({ frame, message });
  };
}
