import { CanError, codeOrText } from "../../base/errors";
import { ReportOnce } from "../../base/report-once";
import type { ValuesOf } from "../../base/setting-declarations";
import type { FrameFilter } from "../../bus/filter";
import type { CanFrame } from "../../frame/frame";
import { FLOW_CONTROL, frameOf, typeOf } from "../isotp/frames";
import { type IsoTpOptions, isoTpOptionsOf } from "../isotp/options";
import { IsoTpReceiver } from "../isotp/receiver";
import { IsoTpSender } from "../isotp/sender";
import type { Endpoint, Job, Link } from "../endpoints/endpoint";
import { Expiry } from "../../base/expiry";
import { JobQueue } from "../endpoints/job-queue";
import { Step } from "../endpoints/step";
import { EcuTimings } from "./ecu-timings";
import { type DiagnosticReply, Exchange, type Timeouts } from "./exchange";
import { SUPPRESS } from "./matching";
import type { DIAGNOSTIC_SETTINGS } from "./settings";

export interface DiagnosticOptions extends IsoTpOptions, Timeouts {
  /** Milliseconds without a request, after which "tester present" is sent. */
  testerPresentAfter?: number;
}

type DiagnosticJob = Job<Buffer, DiagnosticReply>;

const TESTER_PRESENT = [2, 0x3e, SUPPRESS];

export function diagnosticOptionsOf(settings: ValuesOf<typeof DIAGNOSTIC_SETTINGS>): DiagnosticOptions {
  const { timeout, pendingTimeout, overallTimeout, collect } = settings;
  const testerPresentAfter = settings.testerPresent ? settings.testerPresentInterval : undefined;
  return {
    ...isoTpOptionsOf(settings),
    timeout,
    pendingTimeout,
    overallTimeout,
    collect,
    testerPresentAfter,
  };
}

/** Asks ECUs by UDS or OBD-II, one request at a time. It knows which answer is whose, but not what it means. */
export class DiagnosticClient implements Endpoint<Buffer, DiagnosticReply> {
  readonly filters: readonly FrameFilter[];
  private readonly sender: IsoTpSender;
  private readonly receiver: IsoTpReceiver;
  private readonly queue: JobQueue<DiagnosticJob>;
  /** Times the next "tester present". */
  private readonly step: Step;
  private readonly expiry: Expiry;
  private readonly timings = new EcuTimings();
  private exchange: Exchange | undefined;
  private keepsSession = false;
  private sentAt = 0;
  /** A failure of "tester present" is told once for as long as it lasts. */
  private readonly presenceFailures = new ReportOnce<Error>({
    kindOf: codeOrText,
    onFirst: (error) => this.link.fail(error),
  });

  constructor(
    private readonly link: Link,
    private readonly options: DiagnosticOptions,
  ) {
    this.filters = options.rx;
    this.step = new Step(link);
    this.sender = new IsoTpSender(link, options.tx);
    this.receiver = new IsoTpReceiver(link, options, (broken, start) => {
      this.exchange?.takeBroken(broken, start, link.clock.now());
      // It must not end here, since the frame that broke it may be the start of another.
      this.expiry.watch();
    });
    const deadline = (): number => this.exchange?.deadline(this.receiver.arriving) ?? Infinity;
    this.expiry = new Expiry(link.clock, {
      get earliest() {
        return deadline();
      },
      expire: (now) => {
        if (now >= deadline()) this.conclude();
      },
    });
    this.queue = new JobQueue(link.clock, options.maxWait, (job) => this.ask(job), {
      onIdle: this.rest,
      askForTurn: (granted) => {
        this.step.cancel();
        link.turns.take(this, granted);
      },
    });
  }

  run(isStopped: boolean): void {
    if (!this.keepsSession) this.sentAt = this.link.clock.now();
    this.keepsSession = !isStopped;
    if (this.queue.isIdle) this.rest();
  }

  halt(reason: Error): void {
    this.keepsSession = false;
    this.sender.cancel();
    this.step.cancel();
    this.leaveExchange();
    this.queue.failAll(reason);
    this.link.turns.end(this);
  }

  withdrawJobs(reason: Error): void {
    const { keepsSession } = this;
    this.halt(reason);
    this.keepsSession = keepsSession;
    this.rest();
  }

  receive(frame: CanFrame): void {
    const bytes = this.receiver.bytesOf(frame);
    if (bytes && typeOf(bytes) === FLOW_CONTROL) return this.sender.takeFlowControl(bytes);
    if (bytes) this.timings.take(frame, bytes);
    // Once an ECU has answered, its messages are another tester's, and our flow control would disturb them.
    if (!bytes || !this.exchange?.awaits(frame)) return;
    const message = this.receiver.take(frame);
    if (message) this.exchange.take(message, this.link.clock.now());
    this.review();
  }

  submit(job: DiagnosticJob): void {
    this.queue.add(job);
  }

  private ask(job: DiagnosticJob): void {
    const { options } = this;
    this.sender.send(job.request, (error) => {
      this.sentAt = this.link.clock.now();
      if (error) return this.queue.finish(error);
      const reply = (each: DiagnosticReply): void => job.reply(each);
      const ids = { tx: options.tx, rx: options.rx };
      this.exchange = new Exchange(job.request, ids, this.timings.lengthen(options), reply, this.sentAt);
      this.review();
    });
  }

  private review(): void {
    if (this.exchange?.isOver) this.conclude();
    else this.expiry.watch();
  }

  private conclude(): void {
    this.receiver.dropAll(`it took longer than the overall limit of ${this.options.overallTimeout} ms`);
    this.exchange?.conclude();
    this.leaveExchange();
    this.queue.finish();
  }

  private leaveExchange(): void {
    this.exchange = undefined;
    this.expiry.cancel();
    this.receiver.dropAll("its request has ended");
  }

  private readonly rest = (): void => {
    const after = this.options.testerPresentAfter;
    this.link.turns.end(this);
    if (after === undefined || !this.keepsSession) return;
    this.step.pause(Math.max(0, this.sentAt + after - this.link.clock.now()), this.showPresence);
  };

  private readonly showPresence = (): void => {
    const goOn = (error?: Error): void => {
      this.presenceFailures.replace(error ? [error] : []);
      this.sentAt = this.link.clock.now();
      this.rest();
    };
    const send = (): void => this.step.send([frameOf(this.options.tx, TESTER_PRESENT)], goOn, goOn);
    if (!this.link.isPaused()) return this.link.turns.take(this, send);
    const cause = `"Tester present" was paused, because Node-RED did not respond within the bus's stall limit. The ECU may have left its session`;
    goOn(new CanError("CAN_STALLED", cause));
  };
}
