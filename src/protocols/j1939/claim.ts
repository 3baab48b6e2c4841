import { CanError } from "../../base/errors";
import type { CanFrame } from "../../frame/frame";
import { GLOBAL_ADDRESS } from "../../signals/j1939";
import type { Link } from "../endpoints/endpoint";
import { Step } from "../endpoints/step";
import { fieldsOfName, nameText } from "./name";
import { ADDRESS_CLAIM, NULL_ADDRESS, USUAL_PRIORITY } from "./numbers";
import { paddedFrame } from "./transport";

/** The addresses that a node may choose for itself. */
const FIRST_FREE = 128;
const FREE_COUNT = 120;
const OBJECTION_MS = 250;
/** Rivals that follow each other within this time get one answer, well before they may use the address. */
const DEFENCE_GAP_MS = 50;
const RETRY_MS = 1000;
const LONGEST_DELAY_MS = 153;

export interface ClaimOptions {
  /** Sixteen hex digits. */
  name: string;
  address: number;
  keepsAddress: boolean;
}

export interface ClaimState {
  phase: "silent" | "claiming" | "claimed" | "lost";
  address?: number;
}

export interface ClaimEvents {
  gained(): void;
  /** The address may not be used from now on. */
  lost(error: Error): void;
}

export function noAddress(cause: string): CanError {
  return new CanError("CAN_NO_ADDRESS", `No J1939 address: ${cause}`);
}

/** Claims an address, and defends it or gives way. */
export class AddressClaim {
  phase: ClaimState["phase"] = "silent";
  /** Why there is no address, unless one is being claimed. */
  error: Error | undefined;
  private wanted: number;
  private readonly name: bigint;
  /** The NAMEs of other nodes by their addresses. */
  private readonly others = new Map<number, bigint>();
  private readonly step: Step;
  private isCannotClaimDue = false;
  private readonly defence: Step;
  /** When the address was last defended, or is about to be. */
  private defendedAt = -Infinity;

  constructor(
    private readonly link: Link<never, ClaimState>,
    private readonly options: ClaimOptions,
    private readonly events: ClaimEvents,
  ) {
    this.wanted = options.address;
    this.name = BigInt(`0x${options.name}`);
    this.step = new Step(link);
    this.defence = new Step(link);
  }

  /** Undefined until it may be used. */
  get address(): number | undefined {
    return this.phase === "claimed" ? this.wanted : undefined;
  }

  start(): void {
    if (this.phase !== "silent" && this.phase !== "lost") return;
    this.others.clear();
    this.claim(this.options.address);
  }

  fallSilent(error: Error): void {
    this.step.cancel();
    this.enter("silent", error);
  }

  takeClaim(source: number, name: bigint): void {
    for (const [address, each] of this.others) if (each === name) this.others.delete(address);
    if (source >= NULL_ADDRESS) return;
    const isContested = source === this.wanted && (this.phase === "claiming" || this.phase === "claimed");
    if (isContested && name > this.name) return this.defend();
    this.others.set(source, name);
    if (isContested) this.giveWay(name);
  }

  /** Someone asks who has this address, or who is there at all. */
  takeRequest(destination: number): void {
    if (this.phase === "lost" && destination === GLOBAL_ADDRESS) this.sayCannotClaim();
    const isAsked = destination === GLOBAL_ADDRESS || destination === this.wanted;
    if (isAsked && (this.phase === "claiming" || this.phase === "claimed")) this.repeat();
  }

  private claim(address: number): void {
    const gain = (): void => {
      this.enter("claimed");
      this.events.gained();
    };
    // Alone on the bus, nobody acknowledges the frame until another node is switched on.
    const retry = (error: Error): void => {
      if (!this.error) this.link.fail(error);
      this.error = error;
      this.events.lost(error);
      this.step.pause(RETRY_MS, send);
    };
    const send = (): void => this.step.send([this.frameFrom(address)], wait, retry);
    const wait = (): void => {
      this.error = undefined;
      this.step.waitAtMost(OBJECTION_MS, gain);
    };
    this.wanted = address;
    this.enter("claiming");
    send();
  }

  /** Each claim provokes all other nodes that want the address, so answering every one would flood the bus. */
  private defend(): void {
    const now = this.link.clock.now();
    if (this.defendedAt > now) return;
    this.defendedAt = Math.max(now, this.defendedAt + DEFENCE_GAP_MS);
    if (this.defendedAt === now) this.repeat();
    else this.defence.pause(this.defendedAt - now, () => this.repeat());
  }

  private repeat(): void {
    const { wanted } = this;
    const isWanted = (): boolean =>
      this.wanted === wanted && this.phase !== "lost" && this.phase !== "silent";
    this.link.send([this.frameFrom(wanted)], () => undefined, isWanted);
  }

  private giveWay(rival: bigint): void {
    const isTwin = rival === this.name;
    const error = noAddress(
      isTwin
        ? `another node on address ${this.wanted} has the same NAME. Give one of them a NAME of its own`
        : `${this.wanted} went to the node with the NAME ${nameText(rival)}`,
    );
    const next = isTwin ? undefined : this.nextFree();
    const wasInUse = this.phase === "claimed";
    if (next !== undefined) this.claim(next);
    else {
      this.enter("lost", error);
      this.link.fail(error);
      this.sayCannotClaim();
    }
    if (wasInUse || next === undefined) this.events.lost(error);
  }

  private nextFree(): number | undefined {
    if (this.options.keepsAddress || !fieldsOfName(this.name).arbitraryAddress) return undefined;
    const isAmongFree = this.wanted >= FIRST_FREE && this.wanted < FIRST_FREE + FREE_COUNT;
    const from = isAmongFree ? this.wanted - FIRST_FREE : 0;
    const all = Array.from({ length: FREE_COUNT }, (_, index) => FIRST_FREE + ((from + index) % FREE_COUNT));
    const free = all.filter((address) => !this.others.has(address));
    if (this.wanted === this.options.address || free.length === 0) return free[0];
    // It has lost again. A crowd that moved on together would meet again at every address.
    return free[Number(this.name % BigInt(free.length))];
  }

  /** After a random delay, since all nodes without an address send this with the same id. */
  private sayCannotClaim(): void {
    // Further requests must not put it off.
    if (this.isCannotClaimDue) return;
    this.isCannotClaimDue = true;
    const end = (): void => void (this.isCannotClaimDue = false);
    const send = (): void => this.step.send([this.frameFrom(NULL_ADDRESS)], end, end);
    this.step.pause(Math.random() * LONGEST_DELAY_MS, send);
  }

  private frameFrom(source: number): CanFrame {
    const address = { pgn: ADDRESS_CLAIM, priority: USUAL_PRIORITY, source, destination: GLOBAL_ADDRESS };
    const frame = paddedFrame(address, []);
    frame.data.writeBigUInt64LE(this.name);
    return frame;
  }

  private enter(phase: ClaimState["phase"], error?: Error): void {
    this.phase = phase;
    this.error = error;
    this.isCannotClaimDue = false;
    if (phase !== "claimed") {
      this.defence.cancel();
      this.defendedAt = -Infinity;
    }
    this.link.show(error ? { phase } : { phase, address: this.wanted });
  }
}
