import { CanError, toError } from "../../../base/errors";
import type { CanFrame } from "../../../frame/frame";
import { type Device, deviceError, type DeviceEvents } from "../../device";
import type { FrameFilter } from "../../filter";
import type { PassThruChannel } from "./channel";

const IDLE_POLL_MS = 1;

/** Polls an open channel, since the API has no way to announce a frame. */
export class PassThruDevice implements Device {
  private isOpen = true;

  constructor(
    private readonly channel: PassThruChannel,
    private readonly events: DeviceEvents,
  ) {
    setImmediate(this.poll);
  }

  private readonly poll = (): void => {
    if (!this.isOpen) return;
    this.orLose(() => {
      if (this.channel.read(this.events) > 0) setImmediate(this.poll);
      else setTimeout(this.poll, IDLE_POLL_MS);
    });
  };

  private orLose(action: () => void): void {
    try {
      action();
    } catch (thrown) {
      this.events.lost(thrown instanceof CanError ? thrown : deviceError(toError(thrown).message));
    }
  }

  send(frame: CanFrame): boolean {
    try {
      return this.channel.write(frame);
    } catch (thrown) {
      // An outage first, so that the frame's failure is not taken for a second fault.
      if (thrown instanceof CanError && thrown.code === "CAN_BUS_UNAVAILABLE") this.events.lost(thrown);
      throw thrown;
    }
  }

  setFilters(filters: readonly FrameFilter[] | undefined): void {
    this.orLose(() => this.channel.filters.set(filters));
  }

  close(): void {
    this.isOpen = false;
    this.channel.close();
  }
}
