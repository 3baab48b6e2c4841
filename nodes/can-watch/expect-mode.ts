import { attempt, type CanError, toError } from "../../src/base/errors";
import { Settings } from "../../src/base/settings";
import { ANY_FRAME } from "../../src/bus/filter";
import { Expectations, readCondition, type Verdict } from "../../src/rig/expectation";
import type { FrameProcessor } from "../../src/signals/frame-processor";
import type { NodeContext } from "../runtime/define-node";
import type { InputHandler, Message } from "../runtime/message";
import { onClose } from "../runtime/lifetime";
import { standingErrors } from "../runtime/standing-errors";
import { errorStatus, goodStatus, idleStatus } from "../runtime/status";
import { useBus } from "../runtime/use-bus";
import { useDatabase } from "../runtime/use-database";
import { asStep } from "./step";
import { withoutBigint } from "./without-bigint";

export function setUpExpect(context: NodeContext): InputHandler {
  const { node, settings, status } = context;
  const verdicts = new WeakMap<Message, Verdict>();
  const reported = asStep(context, verdicts);
  const own = Object.fromEntries(
    ["signal", "operator", "value", "tolerance", "timeout"].map((key) => [key, settings.raw(key)]),
  );
  let current: FrameProcessor | undefined;
  const connection = useBus(context, "received");
  const expectations = new Expectations(connection.clock);
  onClose(
    node,
    connection.subscribe({
      filters: [ANY_FRAME],
      receive: (frame) => current && expectations.receive(current, frame),
    }),
  );
  onClose(node, () => expectations.close());

  const reportProblems = standingErrors(node);
  const prepare = (processor: FrameProcessor): InputHandler => {
    current = processor;
    expectations.reread(processor);
    // So that a wrong name shows at deploy. Steps that bring their own condition still work.
    const problems: CanError[] = [];
    if (own.signal !== undefined && own.value !== undefined)
      attempt(problems, () => readCondition(processor, settings));
    reportProblems(problems);
    if (problems[0]) status.set("config", errorStatus(problems[0]));
    return (msg, send, done) => {
      const condition = readCondition(
        processor,
        new Settings({ ...own, ...new Settings(msg, "msg.").record("expect") }),
      );
      expectations.expect(condition, (result) => {
        if (result instanceof Error) return done(result);
        const { passed, elapsedMs } = result;
        verdicts.set(msg, result);
        msg.payload = withoutBigint(result);
        // It was meant for this step, not for the next one along the wire.
        delete msg.expect;
        status.set(
          "activity",
          passed
            ? goodStatus(`passed, ${Math.round(elapsedMs)} ms`)
            : { fill: "red", shape: "dot", text: "failed" },
        );
        try {
          send(passed ? [msg, null] : [null, msg]);
        } catch (thrown) {
          return done(toError(thrown));
        }
        done();
      });
      status.set("activity", idleStatus("waiting"));
    };
  };
  return reported(useDatabase(context, prepare, { worksUnasked: true }));
}
