import type { EventEmitter } from "node:events";
import type { Clock } from "../base/clock";
import type { BusConfiguration } from "../bus/configure";
import type { ConnectionEvents } from "../bus/connection";
import type { Receiver } from "../bus/receivers";
import type { BusReport, ConnectionState } from "../bus/report";
import type { SendCallback, SendOptions } from "../bus/transmit-queue";
import type { CanFrame } from "../frame/frame";
import type { ServiceHandles } from "./services/service-handles";
import type { DeployHandover } from "./deploy-handover";

/** A bus as nodes use it, whether its `Connection` is in the engine or in this process. */
export interface Bus extends EventEmitter<ConnectionEvents> {
  readonly configuration: BusConfiguration;
  readonly state: ConnectionState;
  /** Why nothing can be sent: the device is away, or off the bus. */
  readonly error: Error | undefined;
  /** For judging when frames came. It is not misled by a stall of this process. */
  readonly clock: Clock;
  /** Cyclic sending, and protocols that must answer in time. They run beside the connection. */
  readonly services: Pick<ServiceHandles, "add" | "pause">;
  /** Keeps the frames that come during a deploy for the new nodes. */
  readonly handover: Pick<DeployHandover, "pause" | "begin" | "end">;
  /** Opens the device, unless that has begun already. With `isFree`, the device is not touched until that settles. */
  start(isFree?: Promise<unknown>): void;
  /** Returns the function that ends the subscription. `owner` names its node, and so the node's successor. */
  subscribe(receiver: Receiver, owner?: string): () => void;
  /** Calls back once the device has taken all the frames. If one of them can never be sent, none is. */
  send(frames: readonly CanFrame[], done: SendCallback, options?: Pick<SendOptions, "waited">): void;
  /** Fails what still waits of the frames that were sent with this callback, or with one of these. */
  withdraw(done: SendCallback | ReadonlySet<SendCallback>): void;
  report(): BusReport;
  /** The counters of `report` begin again at 0. */
  restartCounts(): void;
  close(): Promise<void>;
}
