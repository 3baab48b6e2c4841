import { ANY_FRAME, type FrameFilter } from "../../bus/filter";
import type { CanFrame } from "../../frame/frame";
import { GLOBAL_ADDRESS, type J1939Address, j1939Address, pgnOf } from "../../signals/j1939";
import { FastPacketListener, isFastPacket } from "../nmea2000/fast-packets";
import { fastPgns } from "../nmea2000/fast-pgns";
import type { BrokenTransfer } from "../parts/transfer";
import type { Endpoint, Job, Link } from "../endpoints/endpoint";
import { Expiry } from "../../base/expiry";
import { WaitingJobs } from "../endpoints/waiting-jobs";
import { AddressClaim, type ClaimState, noAddress } from "./claim";
import { isTransportFrame } from "./listener";
import { ACKNOWLEDGEMENT, ADDRESS_CLAIM, DM1, DM2, REQUEST, USUAL_PRIORITY } from "./numbers";
import type { J1939Options } from "./options";
import { Outbox } from "./outbox";
import { TransportReceiver } from "./receiver";
import { type J1939Message, type J1939Reply, Requester } from "./requester";
import { bytesOf, ETP_CONTROL, paddedFrame, TP_CONTROL } from "./transport";

/** With `data` it sends the PGN, and without it requests it. */
export type J1939Task = Omit<J1939Address, "source"> & { data?: Buffer };

export type J1939Event =
  | { kind: "message"; message: J1939Message }
  /** Another node wants a PGN that the flow answers. */
  | { kind: "request"; request: J1939Address }
  | { kind: "broken"; broken: BrokenTransfer };

type J1939Job = Job<J1939Task, J1939Reply>;

const REFUSED = 1;
const ALWAYS_TOLD = [DM1, DM2, ADDRESS_CLAIM];

/** A node on a J1939 or NMEA 2000 bus. Until it has an address, it sends only its claim. */
export class J1939Participant implements Endpoint<J1939Task, J1939Reply> {
  readonly filters: readonly FrameFilter[] = [{ ...ANY_FRAME, format: "extended", type: "data" }];
  private readonly claim: AddressClaim;
  private readonly receiver: TransportReceiver;
  private readonly fastPgns: ReadonlySet<number>;
  private readonly packets: FastPacketListener;
  private readonly packetExpiry: Expiry;
  private readonly outbox: Outbox;
  private readonly requester: Requester;
  /** Until the address is ours. */
  private readonly held: WaitingJobs<J1939Job>;

  constructor(
    private readonly link: Link<J1939Event, ClaimState>,
    private readonly options: J1939Options,
  ) {
    const { maxSize, maxWait } = options;
    const onBroken = (broken: BrokenTransfer): void => {
      // Any node that joins a busy bus hears the end of some message.
      if (broken.reason !== "no start") link.tell({ kind: "broken", broken });
    };
    this.held = new WaitingJobs(link.clock, { maxWait, cause: "the address was still being claimed" });
    this.claim = new AddressClaim(link, options, {
      gained: () => this.releaseHeld(),
      lost: (error) => this.loseAddress(error),
    });
    this.receiver = new TransportReceiver(link, maxSize, () => this.claim.address, onBroken);
    this.fastPgns = options.fastPgns ? fastPgns(options.fastPgns) : new Set();
    this.packets = new FastPacketListener(maxSize, { broken: onBroken });
    this.packetExpiry = new Expiry(link.clock, this.packets.transfers);
    this.outbox = new Outbox(link, this.fastPgns, maxWait);
    this.requester = new Requester(link, maxWait, () => this.receiver.open);
  }

  run(isStopped: boolean): void {
    if (isStopped) this.claim.fallSilent(noAddress('the node is stopped until it gets "start"'));
    else this.claim.start();
  }

  halt(reason: Error): void {
    const cause = `receiving was ended (${reason.message})`;
    this.claim.fallSilent(reason);
    this.loseAddress(reason);
    this.receiver.dropAll(cause);
    this.packets.transfers.breakAll("ended", cause);
    this.packetExpiry.cancel();
  }

  submit(job: J1939Job): void {
    const { address: source, error } = this.claim;
    const { data, ...rest } = job.request;
    if (error) job.done(error);
    else if (source === undefined) this.held.add(job);
    else if (data) this.outbox.send({ ...job, address: { ...rest, source }, data });
    else this.requester.ask({ ...job, request: { ...rest, source } });
  }

  receive(frame: CanFrame): void {
    const j1939 = j1939Address(frame.id);
    const { pgn, source, destination } = j1939;
    const wanted =
      pgn === REQUEST && frame.data.length >= 3 ? pgnOf(frame.data.readUIntLE(0, 3) << 8) : undefined;
    if (pgn === ADDRESS_CLAIM && frame.data.length >= 8)
      this.claim.takeClaim(source, frame.data.readBigUInt64LE());
    if (wanted === ADDRESS_CLAIM) return this.claim.takeRequest(destination);
    if (destination !== GLOBAL_ADDRESS && destination !== this.claim.address) return;
    if (wanted !== undefined) return this.takeRequest({ ...j1939, pgn: wanted });
    if (destination !== GLOBAL_ADDRESS && (pgn === TP_CONTROL || pgn === ETP_CONTROL))
      this.outbox.takeControl(source, frame.data);
    const whole = this.wholeOf(frame);
    if (whole) this.pass({ j1939, ...whole });
  }

  private releaseHeld(): void {
    while (this.claim.address !== undefined) {
      const next = this.held.takeNext();
      if (!next) return;
      this.submit({ ...next.job, waited: next.waited });
    }
  }

  private wholeOf(frame: CanFrame): CanFrame | undefined {
    if (isTransportFrame(frame)) return this.receiver.take(frame);
    if (!isFastPacket(this.fastPgns, frame)) return frame;
    const message = this.packets.take(frame, this.link.clock.now());
    this.packetExpiry.watch();
    return message;
  }

  private pass(message: J1939Message): void {
    const { pgn, destination } = message.j1939;
    const isReply =
      pgn === ACKNOWLEDGEMENT
        ? this.requester.takeAcknowledgement(message, this.claim.address)
        : this.requester.takeAnswer(message);
    const isWanted =
      this.options.passesBroadcasts || destination !== GLOBAL_ADDRESS || ALWAYS_TOLD.includes(pgn);
    if (!isReply && isWanted) this.link.tell({ kind: "message", message });
  }

  private takeRequest(request: J1939Address): void {
    const source = this.claim.address;
    if (source === undefined) return;
    if (this.options.answers.includes(request.pgn)) return this.link.tell({ kind: "request", request });
    if (request.destination === GLOBAL_ADDRESS) return;
    const address = { pgn: ACKNOWLEDGEMENT, priority: USUAL_PRIORITY, source, destination: GLOBAL_ADDRESS };
    const frame = paddedFrame(address, [
      REFUSED,
      0xff,
      0xff,
      0xff,
      request.source,
      ...bytesOf(request.pgn, 3),
    ]);
    this.link.send(
      [frame],
      () => undefined,
      () => this.claim.address === source,
    );
  }

  withdrawJobs(error: Error): void {
    for (const job of this.held.takeAll()) job.done(error);
    this.outbox.failAll(error);
    this.requester.failAll(error);
  }

  private loseAddress(error: Error): void {
    this.withdrawJobs(error);
    this.receiver.dropAddressed(`receiving was ended (${error.message})`);
  }
}
