import { ANY_FRAME, type FrameFilter } from "../../src/bus/filter";
import type { CanFrame } from "../../src/frame/frame";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import type { NodeContext } from "./define-node";
import type { FrameSource } from "./frame-source";
import type { InputHandler, Message } from "./message";
import { onClose } from "./lifetime";
import { type Handler, useDatabase } from "./use-database";

/** What a node makes of one version of its database. */
export interface FrameUser {
  input: InputHandler;
  /** The frames of the bus that it needs. Others may come too. */
  filters: readonly FrameFilter[];
  /** A frame that has waited for the database brings its time. */
  hear(frame: CanFrame, time?: number): void;
}

interface FrameOptions {
  /** See `useDatabase`. */
  worksUnasked?: boolean;
  /** Frames of the bus were dropped at this point. */
  onGap?: () => void;
}

/** A frame that waits among the inputs while the database loads. */
class Early {
  constructor(
    readonly frame: CanFrame,
    readonly time: number,
  ) {}
}

const nothing = (): void => undefined;

/** As `useDatabase`, for a node that can take frames straight from a bus, with no message for each. */
export function useFrames(
  context: NodeContext,
  { bus, clock, joiner }: FrameSource,
  prepare: (processor: FrameProcessor) => FrameUser,
  { worksUnasked = bus !== undefined, onGap }: FrameOptions = {},
): InputHandler {
  let unsubscribe: (() => void) | undefined;
  const gap = (): void => {
    joiner.forget();
    onGap?.();
  };
  const subscribe = (filters: readonly FrameFilter[], receive: (frame: CanFrame) => void): void => {
    const earlier = unsubscribe;
    unsubscribe = bus?.subscribe({ filters, receive, gap }, context.node.id);
    // Only now, so that the device's filters never shut out what both ask for.
    earlier?.();
  };
  onClose(context.node, () => unsubscribe?.());
  // A database that fails reports that by itself, and not once for each frame.
  subscribe([ANY_FRAME], (frame) => handle(new Early(frame, clock.now()), nothing, nothing));
  const handle = useDatabase<Message | Early>(
    context,
    (processor) => {
      const user = prepare(processor);
      subscribe(user.filters, (frame) => user.hear(frame));
      // Without a bus no frame is early, and a step is saved for each input.
      if (!bus) return user.input as Handler<Message | Early>;
      return (input, send, done) =>
        input instanceof Early ? user.hear(input.frame, input.time) : user.input(input, send, done);
    },
    { worksUnasked },
  );
  return handle;
}
