import { type CanFrame, copyFrame } from "../frame/frame";
import { type FrameFilter, matcherOf } from "./filter";

export interface Receiver {
  /** A frame must pass one of them. */
  filters: readonly FrameFilter[];
  /** The frame is the receiver's to keep and change. */
  receive(frame: CanFrame): void;
  /** Each frame that the device has taken from this bus, whatever the filters. It is only lent. */
  sent?(frame: CanFrame, sender?: object): void;
  /** Frames were dropped at this point because Node-RED did not take them, so the silence is not the bus's. */
  gap?(): void;
}

/** Hands each frame to the receivers that asked for it. */
export class Receivers {
  private all: readonly Receiver[] = [];
  private matchers: readonly { receiver: Receiver; wants: (frame: CanFrame) => boolean }[] = [];

  constructor(private readonly onFault: (thrown: unknown) => void) {}

  add(receiver: Receiver): void {
    this.all = [...this.all, receiver];
    this.matchers = [...this.matchers, { receiver, wants: matcherOf(receiver.filters) }];
  }

  remove(receiver: Receiver): void {
    this.all = this.all.filter((each) => each !== receiver);
    this.matchers = this.matchers.filter((each) => each.receiver !== receiver);
  }

  get wantsSent(): boolean {
    return this.all.some((receiver) => receiver.sent !== undefined);
  }

  get wanted(): FrameFilter[] {
    return this.all.flatMap((receiver) => receiver.filters);
  }

  /** What a device must let through, error frames aside; undefined for everything. */
  get filters(): FrameFilter[] | undefined {
    const filters = this.wanted.filter(({ type }) => type !== "error");
    const isOpen = filters.some(({ mask, format, type }) => mask === 0 && format === "any" && type === "any");
    return isOpen || this.all.length === 0 ? undefined : filters;
  }

  deliver(frame: CanFrame): void {
    // One behind, so that the last receiver gets the frame itself and only the others need copies.
    let previous: Receiver | undefined;
    for (const { receiver, wants } of this.matchers) {
      if (!wants(frame)) continue;
      if (previous) this.hand(previous, copyFrame(frame));
      previous = receiver;
    }
    if (previous) this.hand(previous, frame);
  }

  tellSent(frame: CanFrame, sender?: object): void {
    for (const receiver of this.all) receiver.sent?.(frame, sender);
  }

  tellGap(): void {
    for (const receiver of this.all) receiver.gap?.();
  }

  // An exception that reached a native callback would end the process.
  private hand(receiver: Receiver, frame: CanFrame): void {
    try {
      receiver.receive(frame);
    } catch (thrown) {
      this.onFault(thrown);
    }
  }
}
