import { wallClock } from "../../../base/clock";
import { copyFrame } from "../../../frame/frame";
import { arrived, type Device, type DeviceEvents, type Driver } from "../../device";
import type { VIRTUAL_SETTINGS } from "./settings";

const channels = new Map<string, Set<DeviceEvents>>();

function join(channel: string, receiveOwn: boolean, events: DeviceEvents): Device {
  const members = channels.get(channel) ?? new Set();
  channels.set(channel, members.add(events));
  return {
    send(frame) {
      const timestamp = wallClock();
      for (const member of members) {
        const isOwn = member === events;
        if (receiveOwn || !isOwn) member.frame(arrived(copyFrame(frame), timestamp, isOwn));
      }
      return true;
    },
    close() {
      members.delete(events);
      if (members.size === 0) channels.delete(channel);
    },
  };
}

/** A bus inside this process: every connection to a channel hears the others. */
export const driver: Driver<typeof VIRTUAL_SETTINGS> = {
  configure: ({ channel, receiveOwn }) => ({
    capabilities: { fd: true, esi: true, remote: true, filters: false, drops: true },
    open: (events) => join(channel.target, receiveOwn, events),
  }),
  list: () => [...channels.keys()].map((channel) => ({ channel })),
};
