import { randomUUID } from "node:crypto";
import { CanError, problemOf } from "../../src/base/errors";
import { refusalOf } from "../../src/bus/configure";
import type { Bus } from "../../src/engine/bus";
import { candumpId } from "../../src/frame/forms/candump";
import type { CanFrame } from "../../src/frame/frame";
import { CyclicHandle } from "../../src/engine/services/cyclic/handle";
import type { SenderState } from "../api";

/** An editor asks for more time every second at the least, even from a tab in the background. */
const LEASE_MS = 3000;
const MOST_SENDERS = 32;

interface Sender {
  bus: Bus;
  frameId: string;
  runner: CyclicHandle;
  endsAt: number;
  timer: NodeJS.Timeout;
}

/** Frames that someone repeats from the editor. The bus's engine ends each unless its editor keeps asking for it. */
export class ManualSenders {
  private readonly all = new Map<string, Sender>();

  /** Gives the key to keep it going, or to stop it. Two senders of one id would contradict each other, so it replaces one. */
  start(bus: Bus, frame: CanFrame, period: number): { sender: string; replaced: string | undefined } {
    const refusal = refusalOf(bus.configuration, frame) ?? bus.error;
    if (refusal) throw refusal;
    const frameId = candumpId(frame);
    const [replaced] = [...this.all].find(([, each]) => each.bus === bus && each.frameId === frameId) ?? [];
    if (replaced !== undefined) void this.stop(replaced);
    if (this.all.size >= MOST_SENDERS)
      throw new CanError("CAN_QUEUE_FULL", `${MOST_SENDERS} frames are being repeated from editors already`);
    const key = randomUUID();
    const runner = bus.services.add(CyclicHandle, () => undefined);
    const message = { name: frameId, id: frame.id, size: frame.data.length, signals: [] };
    runner.load([{ key, period, message, row: {} }], [{ key, frames: [frame], isRunning: true }], LEASE_MS);
    const timer = setTimeout(() => void this.stop(key), LEASE_MS).unref();
    this.all.set(key, { bus, frameId, runner, timer, endsAt: performance.now() + LEASE_MS });
    return { sender: key, replaced };
  }

  /** One that has ended never begins again. */
  keep(key: string): SenderState {
    const sender = this.all.get(key);
    if (!sender || sender.bus.state === "closed" || performance.now() >= sender.endsAt) {
      void this.stop(key);
      return { isRunning: false };
    }
    sender.endsAt = performance.now() + LEASE_MS;
    sender.timer.refresh();
    sender.runner.change([], LEASE_MS);
    const problem = sender.bus.error ?? sender.runner.problem;
    return { isRunning: true, problem: problem && problemOf(problem).message };
  }

  /** It settles once no further frame can go. */
  async stop(key: string): Promise<void> {
    const sender = this.all.get(key);
    if (!sender) return;
    this.all.delete(key);
    clearTimeout(sender.timer);
    sender.runner.close();
    await new Promise<void>((resolve) => sender.runner.whenObeyed(resolve));
  }
}
