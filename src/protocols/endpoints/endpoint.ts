import type { Clock } from "../../base/clock";
import { CanError, type ErrorDetails } from "../../base/errors";
import type { FrameFilter } from "../../bus/filter";
import type { SendCallback } from "../../bus/transmit-queue";
import type { CanFrame } from "../../frame/frame";
import type { Turns } from "./turns";

/** All that an endpoint knows of the world. */
export interface Link<Event = never, State = never> {
  readonly clock: Clock;
  /** Shared by the endpoints of the bus. */
  readonly turns: Pick<Turns, "take" | "end">;
  /** Calls back once the device has taken all the frames. They are withdrawn once `isWanted` gives false. */
  send(frames: readonly CanFrame[], done: SendCallback, isWanted?: () => boolean): void;
  /** The flow has been silent for longer than the bus's stall limit. */
  isPaused(): boolean;
  /** For what no job has asked for. If the flow falls far behind, the oldest is lost. */
  tell(event: Event): void;
  /** For an error that no job has caused. */
  fail(error: Error): void;
  /** For the endpoint's state. The latest always arrives. */
  show(state: State): void;
}

/** Something that the flow has asked an endpoint to do. */
export interface Job<Request, Reply = never> {
  readonly request: Request;
  /** Milliseconds of its `maxWait` that have passed before it was submitted. */
  readonly waited?: number;
  reply(reply: Reply): void;
  /** Called exactly once, after the replies. */
  done: SendCallback;
}

/** One side of a protocol: a state machine over frames and a clock. */
export interface Endpoint<Request, Reply = never> {
  readonly filters: readonly FrameFilter[];
  /** The bus works. After a stop, the endpoint sends nothing of its own accord. */
  run(isStopped: boolean): void;
  /** Fails all jobs and drops all transfers. Nothing is called after it but `run`. */
  halt(reason: Error): void;
  /** Fails all jobs, and goes on with the rest: receiving, and what it does of its own accord. */
  withdrawJobs(reason: Error): void;
  receive(frame: CanFrame): void;
  submit(job: Job<Request, Reply>): void;
}

export interface Limits {
  /** Bytes in one message. */
  maxSize: number;
  /** Milliseconds that a job may wait for those before it. */
  maxWait: number;
}

/** A peer that keeps saying "wait" is given up on after this long without progress. */
export const LONGEST_HOLD_MS = 30_000;

export function stopped(): CanError {
  return new CanError("CAN_CLOSED", "Not finished: the node has stopped");
}

export function transferFailed(cause: string): CanError {
  return new CanError("CAN_TRANSFER_FAILED", cause);
}

export function invalidRequest(cause: string, details?: ErrorDetails): CanError {
  return new CanError("CAN_INVALID_REQUEST", cause, details);
}
