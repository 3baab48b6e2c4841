import { CanError, toError } from "../../../base/errors";
import { PassThruChannel } from "./channel";
import type { FromHost, Problem, ToHost } from "./messages";

/** The process in which a vendor's library runs: there it can block, hang or crash, and Node-RED goes on. */

const IDLE_POLL_MS = 1;
const HEARTBEAT_MS = 500;

let channel: PassThruChannel | undefined;
let lastToldAt = 0;

function tell(message: FromHost, then?: () => void): void {
  lastToldAt = performance.now();
  process.send?.(message, () => then?.());
}

function problemOf(thrown: unknown): Problem {
  return {
    code: thrown instanceof CanError ? thrown.code : "CAN_DEVICE_ERROR",
    message: toError(thrown).message,
  };
}

function guarded(action: () => void): void {
  try {
    action();
  } catch (thrown) {
    tell({ type: "lost", problem: problemOf(thrown) });
  }
}

function poll(): void {
  guarded(() => {
    const warnings = new Set<string>();
    const frames = channel?.read((text) => warnings.add(text)) ?? [];
    for (const message of warnings) tell({ type: "warning", problem: { code: "CAN_DEVICE_ERROR", message } });
    // Reading on only once the message is out keeps memory bounded when Node-RED stalls.
    if (frames.length > 0 || performance.now() - lastToldAt > HEARTBEAT_MS)
      tell({ type: "frames", frames }, () => setImmediate(poll));
    else setTimeout(poll, IDLE_POLL_MS);
  });
}

function handle(message: ToHost): void {
  if (message.type === "open") {
    channel = new PassThruChannel(message.settings);
    tell({ type: "opened" }, poll);
  } else if (message.type === "filters") {
    channel?.filters.set(message.filters);
  } else {
    try {
      tell({ type: "sent", taken: Date.now() <= message.deadline && channel?.write(message.frame) === true });
    } catch (thrown) {
      tell({ type: "sent", taken: false, problem: problemOf(thrown) });
    }
  }
}

function exit(): void {
  channel?.close();
  process.exit();
}

process.on("message", (message: ToHost) => {
  guarded(() => {
    handle(message);
  });
});
// Ctrl-C reaches this process too, and the device must be closed either way.
process.on("disconnect", exit).on("SIGINT", exit).on("SIGTERM", exit);
