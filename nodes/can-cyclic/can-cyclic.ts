import type { NodeAPI } from "node-red";
import { CanError, show } from "../../src/base/errors";
import { isValueMap } from "../../src/base/records";
import { FAULTS } from "../../src/rig/cycle";
import { CyclicSender } from "../../src/rig/cyclic-sender";
import { Settings } from "../../src/base/settings";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import { commandOf } from "../runtime/commands";
import {
  defineNode,
  type InputHandler,
  type Message,
  type NodeContext,
  onClose,
} from "../runtime/define-node";
import { useDatabase } from "../runtime/use-database";
import { busRunner, wireRunner } from "./runners";
import { followSender } from "./sender-status";

/** Returns the command that the message had, if any. */
function handle(sender: CyclicSender, processor: FrameProcessor, msg: Message): "start" | "stop" | undefined {
  const properties = new Settings(msg, "msg.");
  const given = properties.raw("topic");
  const topic = typeof given === "number" || given === undefined ? given : properties.text("topic");
  // With a signal in the topic, "start" can be one of its labels.
  const namesSignal = typeof topic === "string" && processor.findMessages(topic).length === 0;
  const command = namesSignal && msg.command === undefined ? undefined : commandOf(msg, ["start", "stop"]);
  const { payload } = msg;
  if (isValueMap(payload)) {
    sender.setValues(payload, topic);
  } else if (command === undefined && msg.fault === undefined) {
    if (!namesSignal)
      throw new CanError(
        "CAN_INVALID_COMMAND",
        `msg.payload is ${show(payload)}. Give signal values, "start" or "stop", or set msg.fault`,
      );
    sender.setValues({ [topic]: payload });
  }
  if (msg.fault !== undefined) {
    sender.inject(
      properties.choice("fault", FAULTS),
      properties.wholeNumber("cycles", 1, Number.MAX_SAFE_INTEGER),
      topic,
    );
  }
  if (command) sender.setRunning(command === "start", topic);
  return command;
}

function setUp(context: NodeContext): InputHandler {
  const { node, settings } = context;
  const runner = settings.text("bus") ? busRunner(context) : wireRunner(context);
  const sender = new CyclicSender(settings, runner);
  onClose(node, () => {
    runner.close();
    return new Promise<void>((resolve) => runner.whenObeyed(resolve));
  });
  const showState = followSender(context, sender, runner);

  return useDatabase(context, (processor) => {
    sender.load(processor);
    showState();
    return (msg, _send, done) => {
      const command = handle(sender, processor, msg);
      showState();
      // A stop is complete only when no further frame can go.
      if (command === "stop") runner.whenObeyed(done);
      else done();
    };
  });
}

export = (RED: NodeAPI): void => {
  defineNode(RED, "can-cyclic", setUp);
};
