import type { NodeAPI } from "node-red";
import { toError } from "../../src/base/errors";
import { isRecord, isValueMap, pick } from "../../src/base/records";
import { type CanFrame, MAX_CLASSIC_LENGTH } from "../../src/frame/frame";
import { asFrameOfAnyLength } from "../../src/frame/to-frame";
import { checkLength } from "../../src/frame/validity";
import { MAX_TIMER_MS } from "../../src/base/clock";
import type { Decoded } from "../../src/signals/frame-processor";
import { select } from "../../src/signals/selection";
import { defineNode, type InputHandler, type Message, type NodeContext } from "../runtime/define-node";
import { onClose } from "../runtime/lifetime";
import { repeatedWarnings } from "../runtime/repeated-warnings";
import { standingErrors } from "../runtime/standing-errors";
import { errorStatus } from "../runtime/status";
import { useDatabase } from "../runtime/use-database";
import { ChangeFilter } from "./change-filter";
import { Output } from "./output";
import { pgnHint } from "./pgn-hint";
import { RateLimit } from "./rate-limit";
import type { Reading } from "./reading";

/** `can-isotp` and `can-diagnose` have their bytes or their meaning in the payload, and the frame beside it. */
function sourceOf({ payload, frame }: Message): unknown {
  if (frame === undefined || !isRecord(frame) || frame.reassembled !== true) return payload;
  const isMeaning = isRecord(payload) && typeof payload.service === "string";
  return isMeaning || (typeof payload === "object" && !isValueMap(payload)) ? frame : payload;
}

/** What a frame that has gone through JSON says of its origin is kept. */
function frameOf(source: unknown): CanFrame {
  const frame = asFrameOfAnyLength(source);
  if (frame === source || !isRecord(source)) return frame;
  return Object.assign(frame, pick(source, ["reassembled", "j1939"]));
}

/** A classic frame with more than 8 bytes is only believable as a message that was reassembled. */
function checkClassicLength(frame: CanFrame, decoded: Decoded | undefined): void {
  if (frame.fd || frame.data.length <= MAX_CLASSIC_LENGTH || "reassembled" in frame) return;
  if (!decoded || (decoded.message.size <= MAX_CLASSIC_LENGTH && !decoded.j1939)) checkLength(frame);
}

function setUp(context: NodeContext): InputHandler {
  const { RED, node, settings, status } = context;
  const [messageNames, signalPaths] = [settings.texts("messages"), settings.texts("signals")];
  const output = new Output(RED, settings);
  const changes = settings.flag("onChange") ? new ChangeFilter() : undefined;
  const interval = settings.number("interval", 0, MAX_TIMER_MS) ?? 0;

  const emit = (reading: Reading): boolean => {
    const changed = changes?.takeChanged(reading);
    const hasNews = !changes || changed !== undefined;
    let error: Error | undefined;
    try {
      if (hasNews) reading.send(output.messagesOf(reading, changed));
    } catch (thrown) {
      error = toError(thrown);
    }
    reading.done(error);
    return hasNews;
  };
  const rateLimit = interval > 0 ? new RateLimit(interval, emit, repeatedWarnings(node)) : undefined;
  onClose(node, () => rateLimit?.flush());

  const reportProblems = standingErrors(node);
  return useDatabase(context, (processor) => {
    const { chosen, errors } = select(processor, messageNames, signalPaths);
    reportProblems(errors);
    if (errors[0]) status.set("config", errorStatus(errors[0]));
    const hint = pgnHint(context, processor);

    return (msg, send, done) => {
      const frame = frameOf(sourceOf(msg));
      const decoded = processor.decode(frame, output.decodeOptions);
      checkClassicLength(frame, decoded);
      const choice = decoded && chosen.get(decoded.message);
      const names =
        decoded && typeof choice === "object"
          ? Object.keys(decoded.signals).filter((name) => choice.has(name))
          : undefined;
      if (!decoded) hint(frame);
      if (!decoded) send([null, msg]);
      if (!decoded || !choice || names?.length === 0) done();
      else if (rateLimit) rateLimit.offer({ msg, send, done, frame, decoded, names });
      else emit({ msg, send, done, frame, decoded, names });
    };
  });
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-decode", setUp);
};
