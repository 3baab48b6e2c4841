import { CanError, show } from "../base/errors";
import { suggestNearest } from "../base/suggest";
import type { MessageDescription, SignalDescription } from "./description/description";
import type { FrameProcessor } from "./frame-processor";

const MOST_SLASHES = 16;

export interface SignalOfMessage {
  message: MessageDescription;
  signal: SignalDescription;
}

function findSignal({ signals }: MessageDescription, name: string): SignalDescription | undefined {
  return (
    signals.find((signal) => signal.name === name) ?? signals.find((signal) => signal.shortName === name)
  );
}

export function requireSignal(message: MessageDescription, name: string): SignalDescription {
  const signal = findSignal(message, name);
  if (signal) return signal;
  const hint = suggestNearest(
    name,
    message.signals.map((each) => each.name),
  );
  throw new CanError("CAN_UNKNOWN_SIGNAL", `${show(message.name)} has no signal ${show(name)}.${hint}`);
}

/** Splits "Message/Signal". Names may hold slashes themselves, so it takes the first split that names a message. */
export function splitSignalPath(
  processor: FrameProcessor,
  path: string,
): [message: string, signal: string] | undefined {
  for (
    let at = path.indexOf("/"), tries = 0;
    at >= 0 && tries < MOST_SLASHES;
    at = path.indexOf("/", at + 1), tries++
  ) {
    if (processor.findMessages(path.slice(0, at)).length > 0) return [path.slice(0, at), path.slice(at + 1)];
  }
  return undefined;
}

/** The signals that "Message/Signal" names, or that a bare name has among `messages`. Throws if there is none. */
function findSignals(
  processor: FrameProcessor,
  path: string,
  messages = processor.messages,
): SignalOfMessage[] {
  const [messageName, name = path] = splitSignalPath(processor, path) ?? [];
  const candidates = messageName === undefined ? messages : processor.findMessages(messageName);
  const found = candidates.flatMap((message) => {
    const signal = findSignal(message, name);
    return signal ? [{ message, signal }] : [];
  });
  if (found.length > 0) return found;
  const known = candidates.flatMap((message) =>
    message.signals.map((signal) => (path.includes("/") ? `${message.name}/${signal.name}` : signal.name)),
  );
  throw new CanError("CAN_UNKNOWN_SIGNAL", `There is no signal ${show(path)}.${suggestNearest(path, known)}`);
}

/** As `findSignals`, but the name must be that of one signal. */
export function findOneSignal(
  processor: FrameProcessor,
  path: string,
  messages?: MessageDescription[],
): SignalOfMessage {
  const found = findSignals(processor, path, messages);
  if (found.length === 1 && found[0]) return found[0];
  const choices = found.slice(0, 4).map(({ message, signal }) => show(`${message.name}/${signal.name}`));
  throw new CanError(
    "CAN_AMBIGUOUS_MESSAGE",
    `Several messages have a signal ${show(path)}; write ${choices.join(" or ")}`,
  );
}

export interface Selection {
  /** The chosen messages, with the names of their chosen signals, or "all". */
  chosen: Map<MessageDescription, Set<string> | "all">;
  /** For the names that the database does not have. The rest of the choice still holds. */
  errors: CanError[];
}

/** Naming nothing chooses everything. Naming a signal narrows its message to the named ones. */
export function select(
  processor: FrameProcessor,
  messageNames: readonly string[],
  signalPaths: readonly string[],
): Selection {
  const errors: CanError[] = [];
  const attempt = <Item>(find: () => Item[]): Item[] => {
    try {
      return find();
    } catch (thrown) {
      if (!(thrown instanceof CanError)) throw thrown;
      errors.push(thrown);
      return [];
    }
  };
  const named = messageNames.flatMap((name) => {
    const found = processor.findMessages(name);
    return found.length > 0 ? found : attempt(() => [processor.getMessage(name)]);
  });
  const whole = messageNames.length + signalPaths.length === 0 ? processor.messages : named;
  const chosen: Selection["chosen"] = new Map(whole.map((message) => [message, "all"]));
  const scope = messageNames.length > 0 ? named : processor.messages;
  for (const { message, signal } of signalPaths.flatMap((path) =>
    attempt(() => findSignals(processor, path, scope)),
  )) {
    const earlier = chosen.get(message);
    chosen.set(message, (earlier instanceof Set ? earlier : new Set<string>()).add(signal.name));
  }
  return { chosen, errors };
}
