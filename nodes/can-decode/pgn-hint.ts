import { candumpId } from "../../src/frame/forms/candump";
import type { CanFrame } from "../../src/frame/frame";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import type { NodeContext } from "../runtime/define-node";
import { warningStatus } from "../runtime/status";
import type { DatabaseNode } from "../runtime/use-database";

const HINT = warningStatus("turn J1939 on");

/** Returns a function for the frames that match no message. It says so if they would by their PGN. */
export function pgnHint(context: NodeContext, processor: FrameProcessor): (frame: CanFrame) => void {
  const database: DatabaseNode | undefined = context.configNode("database");
  const isTurnedOff = database?.live?.options.j1939 === false;
  let hasWarned = false;
  return (frame) => {
    const message = isTurnedOff ? undefined : processor.messageByPgn(frame);
    if (!message) return;
    context.status.flash(HINT);
    if (hasWarned) return;
    hasWarned = true;
    context.node.warn(
      `Turn J1939 on in the database: the frame ${candumpId(frame)} matches no message, but it has the PGN of ${message.name}. If this is no J1939 bus, turn J1939 off to end this hint`,
    );
  };
}
