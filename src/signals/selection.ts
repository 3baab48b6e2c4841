import { attempt, CanError, show } from "../base/errors";
import { addTo } from "../base/records";
import { errorWithHint, suggestNearest } from "../base/suggest";
import type { MessageDescription, RawRange, SignalDescription } from "./description/description";
import { inRanges } from "./description/multiplex";
import type { Decoded, FrameProcessor } from "./frame-processor";
import { planSignal } from "./plan/signal-plan";
import { toRaw } from "./plan/to-raw";

const MOST_SLASHES = 16;
/** Each suggestion takes a look at every name, and the wrong database can make a thousand names unknown. */
const MOST_SUGGESTIONS = 10;

export interface SignalOfMessage {
  message: MessageDescription;
  signal: SignalDescription;
}

const signalsByName = new WeakMap<MessageDescription, Map<string, SignalDescription>>();

/** By name, and by short name where that is no other signal's name. */
function namesIn({ signals }: MessageDescription): Map<string, SignalDescription> {
  const names = new Map(signals.map((signal) => [signal.name, signal]));
  for (const signal of signals)
    if (signal.shortName !== undefined && !names.has(signal.shortName)) names.set(signal.shortName, signal);
  return names;
}

function findSignal(message: MessageDescription, name: string): SignalDescription | undefined {
  const names = signalsByName.get(message) ?? namesIn(message);
  signalsByName.set(message, names);
  return names.get(name);
}

export function requireSignal(message: MessageDescription, name: string): SignalDescription {
  const signal = findSignal(message, name);
  if (signal) return signal;
  const hint = suggestNearest(
    name,
    message.signals.map((each) => each.name),
  );
  throw errorWithHint("CAN_UNKNOWN_SIGNAL", `${show(message.name)} has no signal ${show(name)}.`, hint, {
    name,
  });
}

/** As `requireSignal`. Of signals that share the name, it is the one that the frame holds. */
export function signalInFrame({ message, signals }: Decoded, name: string): SignalDescription {
  const signal = requireSignal(message, name);
  if (!signal.sharesName) return signal;
  const holds = ([selector, ranges]: [string, RawRange[]]): boolean =>
    Object.hasOwn(signals, selector) &&
    inRanges(ranges, toRaw(planSignal(requireSignal(message, selector)), signals[selector], "ignore"));
  return (
    message.signals.find((each) => each.name === name && Object.entries(each.multiplex ?? {}).every(holds)) ??
    signal
  );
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

/** Finds signals by "Message/Signal", or by a bare name among `scope`, in a time that does not grow with it. */
export class SignalFinder {
  private byBareName: Map<string, SignalOfMessage[]> | undefined;

  constructor(
    private readonly processor: FrameProcessor,
    private readonly scope: readonly MessageDescription[] = processor.messages,
    /** The only bare names that will be asked for, if that is known. */
    private readonly wanted?: ReadonlySet<string>,
  ) {}

  find(path: string): SignalOfMessage[] {
    const [messageName, name = path] = splitSignalPath(this.processor, path) ?? [];
    if (messageName === undefined) return (this.byBareName ??= this.index()).get(path) ?? [];
    return this.processor.findMessages(messageName).flatMap((message) => {
      const signal = findSignal(message, name);
      return signal ? [{ message, signal }] : [];
    });
  }

  /** Throws unless the name is that of exactly one signal. */
  one(path: string): SignalOfMessage {
    const [first, ...others] = this.find(path);
    if (!first) throw unknownSignal(path, this.suggest(path));
    if (others.length === 0) return first;
    const choices = [first, ...others.slice(0, 3)].map(({ message, signal }) =>
      show(`${message.name}/${signal.name}`),
    );
    throw new CanError(
      "CAN_AMBIGUOUS_MESSAGE",
      `Several messages have a signal ${show(path)}; write ${choices.join(" or ")}`,
    );
  }

  suggest(path: string): string {
    const [messageName] = splitSignalPath(this.processor, path) ?? [];
    const candidates = messageName === undefined ? this.scope : this.processor.findMessages(messageName);
    const known = candidates.flatMap((message) =>
      message.signals.map((signal) => (path.includes("/") ? `${message.name}/${signal.name}` : signal.name)),
    );
    return suggestNearest(path, known);
  }

  private index(): Map<string, SignalOfMessage[]> {
    const index = new Map<string, SignalOfMessage[]>();
    for (const message of new Set(this.scope)) {
      for (const signal of message.signals) {
        const { name, shortName = name } = signal;
        if (this.wanted && !this.wanted.has(name) && !this.wanted.has(shortName)) continue;
        if (signal.sharesName && findSignal(message, name) !== signal) continue;
        addTo(index, name, { message, signal });
        if (shortName !== name && findSignal(message, shortName) === signal)
          addTo(index, shortName, { message, signal });
      }
    }
    return index;
  }
}

function unknownSignal(path: string, hint: string): CanError {
  return errorWithHint("CAN_UNKNOWN_SIGNAL", `There is no signal ${show(path)}.`, hint, {
    summary: "Unknown signal",
  });
}

/** The one message of this name or id. If there is none, an error joins `errors`. */
export function attemptMessage(
  processor: FrameProcessor,
  nameOrId: string | number,
  errors: CanError[],
): MessageDescription | undefined {
  if (errors.length < MOST_SUGGESTIONS || processor.findMessages(nameOrId).length > 0)
    return attempt(errors, () => processor.getMessage(nameOrId));
  errors.push(new CanError("CAN_UNKNOWN_MESSAGE", `No message has the name or id ${show(nameOrId)}.`));
  return undefined;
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
  const named = messageNames.flatMap((name) => {
    const found = processor.findMessages(name);
    return found.length > 0 ? found : (attemptMessage(processor, name, errors) ?? []);
  });
  const whole = messageNames.length + signalPaths.length === 0 ? processor.messages : named;
  const chosen: Selection["chosen"] = new Map(whole.map((message) => [message, "all"]));
  const finder = new SignalFinder(
    processor,
    messageNames.length > 0 ? named : undefined,
    new Set(signalPaths),
  );
  for (const path of signalPaths) {
    const found = finder.find(path);
    if (found.length === 0)
      errors.push(unknownSignal(path, errors.length < MOST_SUGGESTIONS ? finder.suggest(path) : ""));
    for (const { message, signal } of found) {
      const earlier = chosen.get(message);
      chosen.set(message, (earlier instanceof Set ? earlier : new Set<string>()).add(signal.name));
    }
  }
  return { chosen, errors };
}
