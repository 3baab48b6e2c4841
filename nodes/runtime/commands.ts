import { CanError, show } from "../../src/base/errors";
import type { Message } from "./define-node";

/** The command in `msg.command`, or in a payload that is just its name. */
export function commandOf<const Command extends string>(
  msg: Message,
  commands: readonly Command[],
): Command | undefined {
  const command = commands.find((each) => each === (msg.command ?? msg.payload));
  if (command !== undefined || msg.command === undefined) return command;
  throw new CanError(
    "CAN_INVALID_COMMAND",
    `msg.command must be one of ${commands.join(", ")}, not ${show(msg.command)}`,
  );
}
