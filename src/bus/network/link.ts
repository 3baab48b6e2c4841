import { getOwn } from "../../base/records";

/** A connection to a peer on the network. */
export interface Link {
  /** Settles once it is connected, or lost. */
  readonly opened: Promise<void>;
  hasRoom(): boolean;
  write(bytes: string | Buffer): void;
  /** With `discard`, what has not reached the peer never will. */
  close(discard: boolean): Promise<void>;
}

export interface LinkEvents {
  data(chunk: Buffer): void;
  /** `cause` is a few words. It may be called more than once. */
  lost(cause: string): void;
}

export function causeOf(error: NodeJS.ErrnoException): string {
  return error.code ?? error.message;
}

export const TIMED_OUT = "timed out";
export const CLOSED = "it was closed";

const UNREACHABLE = "Check the address, that the device is on, and that this computer is on its network";
const HUNG_UP = "It may have restarted, or may allow only one connection at a time";

const ADVICE: Record<string, string> = {
  ECONNREFUSED:
    "Nothing listens on that port. Check the port's number, whether it is TCP or UDP, and that the server runs",
  ENOTFOUND: "No computer has that name. Check its spelling, or give its IP address",
  EAI_AGAIN: "The name could not be looked up. Check the network, or give the IP address",
  EHOSTUNREACH: UNREACHABLE,
  ENETUNREACH: UNREACHABLE,
  ETIMEDOUT: UNREACHABLE,
  [TIMED_OUT]: `${UNREACHABLE}. A firewall can cause this too`,
  ECONNRESET: HUNG_UP,
  EPIPE: HUNG_UP,
  [CLOSED]: HUNG_UP,
  EADDRINUSE: "Another program or bus uses the local port. Choose another one",
  EACCES:
    "This computer does not allow it. A local port below 1024 needs root, and a firewall may forbid the address",
};

/** The peer has ended the connection. */
export function isHangUp(cause: string): boolean {
  return getOwn(ADVICE, cause) === HUNG_UP;
}

/** Says what happened to a link, and what to check. `peer` is such as "converter at 10.0.0.7:20001". */
export function describeLoss(peer: string, cause: string): string {
  const advice = getOwn(ADVICE, cause);
  const loss = `No connection to the ${peer} (${cause})`;
  return advice === undefined ? loss : `${loss}. ${advice}`;
}
