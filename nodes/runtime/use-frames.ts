import { ANY_FRAME, type FrameFilter } from "../../src/bus/filter";
import type { Bus } from "../../src/engine/bus";
import type { CanFrame } from "../../src/frame/frame";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import type { NodeContext } from "./define-node";
import type { InputHandler, Message } from "./message";
import { onClose } from "./lifetime";
import { reportOutages, useBus } from "./use-bus";
import { type Handler, useDatabase } from "./use-database";

/** What a node makes of one version of its database. */
export interface FrameUser {
  input: InputHandler;
  /** The frames of the bus that it needs. Others may come too. */
  filters: readonly FrameFilter[];
  hear(frame: CanFrame): void;
}

/** A frame that waits among the inputs while the database loads. */
class Early {
  constructor(readonly frame: CanFrame) {}
}

const nothing = (): void => undefined;

/** The bus of a node for which choosing one is optional. */
export function optionalBus(context: NodeContext): Bus | undefined {
  if (context.settings.text("bus") === "") return undefined;
  const bus = useBus(context, "received");
  reportOutages(context, bus);
  return bus;
}

/** As `useDatabase`, for a node that can take frames straight from a bus, with no message for each. */
export function useFrames(
  context: NodeContext,
  bus: Bus | undefined,
  prepare: (processor: FrameProcessor) => FrameUser,
  { worksUnasked = bus !== undefined } = {},
): InputHandler {
  let unsubscribe: (() => void) | undefined;
  const subscribe = (filters: readonly FrameFilter[], receive: (frame: CanFrame) => void): void => {
    const earlier = unsubscribe;
    unsubscribe = bus?.subscribe({ filters, receive }, context.node.id);
    // Only now, so that the device's filters never shut out what both ask for.
    earlier?.();
  };
  onClose(context.node, () => unsubscribe?.());
  // A database that fails reports that by itself, and not once for each frame.
  subscribe([ANY_FRAME], (frame) => handle(new Early(frame), nothing, nothing));
  const handle = useDatabase<Message | Early>(
    context,
    (processor) => {
      const user = prepare(processor);
      subscribe(user.filters, (frame) => user.hear(frame));
      // Without a bus no frame is early, and a step is saved for each input.
      if (!bus) return user.input as Handler<Message | Early>;
      return (input, send, done) =>
        input instanceof Early ? user.hear(input.frame) : user.input(input, send, done);
    },
    { worksUnasked },
  );
  return handle;
}
