import type { NodeAPI } from "node-red";
import { readSettings, type ValuesOf } from "../../src/base/setting-declarations";
import { candumpId } from "../../src/frame/forms/candump";
import { codecOf, type FrameCodec } from "../../src/frame/forms/formats";
import { toFrames } from "../../src/frame/to-frame";
import { defineNode, type NodeContext } from "../runtime/define-node";
import type { InputHandler } from "../runtime/message";
import { Reassembly } from "../runtime/reassembly";
import { SETTINGS } from "./settings";

const STREAM_TIMEOUT_MS = 10_000;

function formatting(codec: FrameCodec, isStream: boolean): InputHandler {
  return (msg, send, done) => {
    const forms = toFrames(msg.payload).map((frame) => codec.format(frame));
    const texts = forms.filter((form) => typeof form === "string");
    msg.payload =
      texts.length > 0 ? texts.join("\n") + (isStream ? "\n" : "") : Buffer.concat(forms as Buffer[]);
    if (forms.length > 0) send(msg);
    done();
  };
}

function parsing(
  context: NodeContext,
  codec: FrameCodec,
  { stream: isStream, batch }: ValuesOf<typeof SETTINGS>,
): InputHandler {
  const reassembly = new Reassembly(
    context,
    () => codec.splitter(isStream),
    isStream ? STREAM_TIMEOUT_MS : undefined,
    batch
      ? { together: (frames, msg): void => context.send({ ...msg, payload: frames }) }
      : // A topic from MQTT says which gateway the frame came from, so it stays.
        (frame, msg): void => context.send({ ...msg, topic: msg.topic || candumpId(frame), payload: frame }),
  );
  return (msg, _send, done) => reassembly.push(msg, codec.bytesOf(msg.payload), done);
}

function setUp(context: NodeContext): InputHandler {
  const settings = readSettings(SETTINGS, context.settings);
  const codec = codecOf(settings);
  return settings.action === "parse" ? parsing(context, codec, settings) : formatting(codec, settings.stream);
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-convert", setUp);
};
