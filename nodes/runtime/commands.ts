import { CanError, show } from "../../src/base/errors";
import { isRecord } from "../../src/base/records";
import type { NodeContext } from "./define-node";
import type { Message } from "./message";
import type { MemoryOptions } from "./memories";

/** Room for any command with blanks around it. Frames come by here too, and must not be decoded as text. */
const LONGEST_COMMAND = 256;

/** Bytes count as text, since that is how TCP, UDP, serial and MQTT nodes often deliver it. */
export function textOf(value: unknown): string | undefined {
  if (typeof value === "string") return value;
  // A Buffer that went through JSON.
  const bytes = isRecord(value) && value.type === "Buffer" ? value.data : value;
  const isBytes = ArrayBuffer.isView(bytes) || (bytes !== value && Array.isArray(bytes));
  if (!isBytes || !((bytes as Uint8Array).length <= LONGEST_COMMAND)) return undefined;
  return Buffer.from(
    Array.from(bytes as ArrayLike<unknown>, (byte) => (typeof byte === "number" ? byte : 0xff)),
  ).toString();
}

function wordOf(value: unknown): string | undefined {
  const text = textOf(value);
  return text && text.length <= LONGEST_COMMAND ? text.replaceAll("\0", "").trim().toLowerCase() : undefined;
}

function find<Command extends string>(msg: Message, commands: readonly Command[]): Command | undefined {
  const [named, carried] = [msg.command, msg.payload].map(wordOf);
  // A `command` that is meant for some other node must not keep a stop from being obeyed.
  const isCarried = (command: string): boolean =>
    command === carried && (msg.command == null || command === "stop");
  return commands.find((each) => each === named) ?? commands.find(isCarried);
}

/** The command in `msg.command`, or in a payload that is just its name. Case and blanks around it do not matter. */
export function commandOf<const Command extends string>(
  msg: Message,
  commands: readonly Command[],
): Command | undefined {
  const command = find(msg, commands);
  if (command !== undefined || msg.command === undefined) return command;
  throw new CanError(
    "CAN_INVALID_COMMAND",
    `msg.command must be one of ${commands.join(", ")}, not ${show(msg.command)}`,
  );
}

/** As `commandOf`, but it never throws. */
export function isStop(msg: Message, commands: readonly string[]): boolean {
  return find(msg, commands) === "stop";
}

export interface StopMemory {
  isStopped: boolean;
  /** Hears of a stop that comes while the node cannot work, for what runs on without it. */
  onStop?: () => void;
}

/** For a node that starts by itself at deploy: after a stop, a partial deploy must not start it again. */
export function rememberStop(
  context: NodeContext,
  commands: readonly string[],
  { holdsInputs }: Pick<MemoryOptions<StopMemory>, "holdsInputs"> = {},
): StopMemory {
  const noteStop = (memory: StopMemory, msg: Message): boolean => {
    if (!isStop(msg, commands)) return false;
    memory.isStopped = true;
    memory.onStop?.();
    return true;
  };
  return context.remember<StopMemory>(() => ({ isStopped: false }), {
    noteStop,
    holdsInputs,
    inFullDeploy: (memory) => (memory.isStopped = false),
  });
}
