const groups = new Map<string, Set<StartGroupMember>>();

/**
 * Buses that start together on one channel. Their engines come up in any order, and what one sends at the start of
 * a flow must not go before the others listen.
 */
export class StartGroupMember {
  private isOpening = true;
  private readonly group: Set<StartGroupMember>;

  constructor(
    private readonly key: string,
    private readonly onChange: () => void,
  ) {
    this.group = (groups.get(key) ?? new Set()).add(this);
    groups.set(key, this.group);
  }

  get mustWait(): boolean {
    for (const member of this.group) if (member !== this && member.isOpening) return true;
    return false;
  }

  /** It has opened its device, has failed to, or was closed. */
  finishOpening(): void {
    if (!this.isOpening) return;
    this.isOpening = false;
    const members = [...this.group];
    if (!this.mustWait) {
      groups.delete(this.key);
      this.group.clear();
    }
    for (const member of members) member.onChange();
  }
}
