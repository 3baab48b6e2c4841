import type { FrameFilter } from "../../bus/filter";
import type { CanFrame } from "../../frame/frame";
import type { WholeMessage } from "../parts/transfer";
import { type Endpoint, type Job, type Link, transferFailed } from "../endpoints/endpoint";
import { JobQueue } from "../endpoints/job-queue";
import { FLOW_CONTROL, SINGLE, typeOf } from "./frames";
import { keyOfId } from "./ids";
import { filterOf, type IsoTpOptions } from "./options";
import { IsoTpReceiver } from "./receiver";
import { IsoTpSender } from "./sender";

export interface IsoTpEvent {
  message: WholeMessage;
  /** It was a request to all ECUs. */
  isFunctional: boolean;
}

/** Sends and receives ISO-TP messages on a pair of ids, both at once if need be. */
export class IsoTpEndpoint implements Endpoint<Buffer> {
  readonly filters: readonly FrameFilter[];
  private readonly sender: IsoTpSender;
  private readonly receiver: IsoTpReceiver;
  private readonly queue: JobQueue<Job<Buffer>>;
  private readonly functionalKey: number | undefined;

  constructor(
    private readonly link: Link<IsoTpEvent>,
    options: IsoTpOptions,
  ) {
    const { tx, rx, functional, maxWait } = options;
    this.filters = functional ? [...rx, filterOf(functional)] : rx;
    this.functionalKey = functional && keyOfId(functional);
    this.sender = new IsoTpSender(link, tx);
    this.receiver = new IsoTpReceiver(link, options, ({ text }) => link.fail(transferFailed(text)));
    this.queue = new JobQueue(link.clock, maxWait, ({ request }) =>
      this.sender.send(request, this.queue.finish),
    );
  }

  run(): void {
    // It sends nothing of its own accord.
  }

  withdrawJobs(reason: Error): void {
    this.sender.cancel();
    this.queue.failAll(reason);
  }

  halt(reason: Error): void {
    this.withdrawJobs(reason);
    this.receiver.dropAll(`receiving was ended (${reason.message})`);
  }

  receive(frame: CanFrame): void {
    const bytes = this.receiver.bytesOf(frame);
    const isFunctional = keyOfId(frame) === this.functionalKey;
    if (!bytes || (isFunctional && typeOf(bytes) !== SINGLE)) return;
    if (typeOf(bytes) === FLOW_CONTROL) return this.sender.takeFlowControl(bytes);
    const message = this.receiver.take(frame);
    if (message) this.link.tell({ message, isFunctional });
  }

  submit(job: Job<Buffer>): void {
    this.queue.add(job);
  }
}
