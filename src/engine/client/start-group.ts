/** A small board takes seconds to start a process, and a flow that sends once at its start must still work there. */
export const START_ALLOWANCE_MS = 10_000;
/** A device that takes longer than this to open does not hold the others up. */
const OPEN_MS = 200;

const group = new Set<StartGroupMember>();

/**
 * Buses that start together. Their engines come up in any order, and they may share a wire, so each waits for the
 * others. Otherwise what one sends at the start of a flow would be lost to another, or be reported as missing.
 */
export class StartGroupMember {
  private phase: "starting" | "opening" | "ready" = "starting";
  private timer = setTimeout(() => this.markReady(), START_ALLOWANCE_MS);

  /** `onAllReady` is called once. */
  constructor(private readonly onAllReady: () => void) {
    group.add(this);
  }

  get mustWait(): boolean {
    return group.has(this) && group.size > 1;
  }

  /** Its engine runs. */
  markOpening(): void {
    if (this.phase !== "starting") return;
    this.phase = "opening";
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.markReady(), OPEN_MS);
  }

  /** It has opened its device, has failed to, or was closed. */
  markReady(): void {
    if (this.phase === "ready") return;
    this.phase = "ready";
    clearTimeout(this.timer);
    const members = [...group];
    if (members.some(({ phase }) => phase !== "ready")) return;
    group.clear();
    for (const member of members) member.onAllReady();
  }
}
