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
