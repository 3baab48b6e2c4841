import type { CanFrame } from "../../../frame/frame";
import type { ControllerState, DeviceEvents } from "../../device";

/** What the kernel knows of an interface. Each gives undefined where it cannot be told. */
export interface LinkFacts {
  hasCarrier(): boolean | undefined;
  /** After the carrier is back, the kernel discards frames until it has set the transmit queue going again. */
  isOperating(): boolean;
  controllerState(): ControllerState | undefined;
  overruns(): number | undefined;
}

const CARRIER_CHECK_MS = 1;
const RX_OVERFLOW = 0x01;
/** Each good frame lowers an error counter by one, and no counter passes 256. */
const FRAMES_TO_RECOVER = 256;
/** A controller that keeps its carrier restarts by itself, within 1,408 bits of a quiet bus. */
const RESTART_MS = 2000;

/**
 * Follows a CAN controller's state and overruns. Error frames alone do not tell them: a socket that was opened
 * later has missed them, and `mcp251x` reports its recovery in one that no socket is given.
 */
export class Controller {
  private state: ControllerState = "active";
  private hasLostCarrier = false;
  private carrierCheckedAt = -Infinity;
  /** The last error frame, and the good frames since. */
  private readonly trouble = { at: 0, goodFrames: 0 };
  private overflowFrames = 0;
  private countedOverruns = 0;
  private readonly firstOverruns: number | undefined;

  constructor(
    private readonly link: LinkFacts,
    private readonly events: Pick<DeviceEvents, "controller" | "dropped">,
    private readonly now: () => number = () => performance.now(),
  ) {
    this.firstOverruns = link.overruns();
    this.checkCarrier();
    if (!this.hasLostCarrier) this.setState(link.controllerState() ?? "active");
  }

  /** During bus off, the kernel accepts frames and discards them. */
  canSend(): boolean {
    if (this.now() - this.carrierCheckedAt >= CARRIER_CHECK_MS) this.checkCarrier();
    return this.state !== "bus-off";
  }

  see({ error, data }: CanFrame): void {
    if (!error) {
      this.trouble.goodFrames++;
      return;
    }
    this.trouble.at = this.now();
    this.trouble.goodFrames = 0;
    if (error.classes.includes("controller") && (data[1] ?? 0) & RX_OVERFLOW) this.overflowFrames++;
    if (error.state === undefined || error.state === this.state) return;
    this.checkCarrier();
    if (!this.hasLostCarrier) this.setState(error.state as ControllerState);
  }

  /** To be called a few times a second. */
  check(): void {
    this.countOverruns();
    this.checkCarrier();
    if (this.state === "active" || this.hasLostCarrier) return;
    this.setState(this.link.controllerState() ?? this.likelyState());
  }

  private likelyState(): ControllerState {
    const { at, goodFrames } = this.trouble;
    const hasRecovered =
      this.state === "bus-off"
        ? goodFrames > 0 || this.now() - at > RESTART_MS
        : goodFrames >= FRAMES_TO_RECOVER;
    return hasRecovered ? "active" : this.state;
  }

  private checkCarrier(): void {
    this.carrierCheckedAt = this.now();
    const hasCarrier = this.link.hasCarrier();
    if (hasCarrier === false) {
      this.hasLostCarrier = true;
      this.setState("bus-off");
    } else if (hasCarrier && this.hasLostCarrier && this.link.isOperating()) {
      this.hasLostCarrier = false;
      this.setState("active");
    }
  }

  // Most drivers tell of an overrun both ways, and some only one way.
  private countOverruns(): void {
    const inStatistics = (this.link.overruns() ?? 0) - (this.firstOverruns ?? Infinity);
    const total = Math.max(inStatistics, this.overflowFrames);
    if (total <= this.countedOverruns) return;
    this.events.dropped(total - this.countedOverruns);
    this.countedOverruns = total;
  }

  private setState(state: ControllerState): void {
    if (state === this.state) return;
    this.state = state;
    this.events.controller(state);
  }
}
