import type { NodeAPI } from "node-red";
import { wallClock } from "../../src/base/clock";
import { shortCount } from "../../src/base/numbers";
import { candumpId } from "../../src/frame/forms/candump";
import { asFrameOfAnyLength } from "../../src/frame/to-frame";
import { Reassembler, type ReassemblerOptions } from "../../src/protocols/reassembler";
import { defineNode, type NodeContext } from "../runtime/define-node";
import type { InputHandler, Message } from "../runtime/message";
import { holdInputs } from "../runtime/frame-inputs";
import { repeatedWarnings } from "../runtime/repeated-warnings";
import { goodStatus, warningStatus } from "../runtime/status";

function setUp(context: NodeContext): InputHandler {
  const { node, settings, status } = context;
  holdInputs(context, () => undefined);
  const warn = repeatedWarnings(node);
  const reports: Message[] = [];
  const reassembler = new Reassembler({
    ...(settings.values as ReassemblerOptions),
    onBroken(broken) {
      warn(broken.text);
      reports.push({ topic: broken.reason, payload: broken });
    },
  });
  const showCounts = (hasJustLost: boolean): void => {
    const { whole, broken } = reassembler.counts;
    const text =
      broken > 0 ? `${shortCount(whole)} ok, ${shortCount(broken)} lost` : `${shortCount(whole)} joined`;
    status.set("activity", whole > 0 ? goodStatus(text) : warningStatus(text));
    if (hasJustLost) status.flash(warningStatus(text));
  };

  return (msg, send, done) => {
    const frame = asFrameOfAnyLength(msg.payload);
    const isAsGiven = frame === msg.payload;
    // A frame that has gone through JSON is read afresh, and that keeps only what every frame has.
    const isJoined = !isAsGiven && (msg.payload as { reassembled?: unknown }).reassembled === true;
    if (!isAsGiven && typeof msg.channel === "string") Object.assign(frame, { channel: msg.channel });
    const [message] = isJoined
      ? []
      : reassembler.push(frame, frame.timestamp === undefined ? wallClock() : undefined);
    if (message || reports.length > 0) showCounts(reports.length > 0);
    if (reports.length > 0) send([null, reports.splice(0)]);
    if (message) send(Object.assign(msg, { topic: candumpId(message), payload: message }));
    else if (isJoined || !reassembler.isPart(frame)) send(msg);
    done();
  };
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-reassemble", setUp);
};
