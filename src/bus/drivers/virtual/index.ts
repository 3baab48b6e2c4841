import { wallClock } from "../../../base/clock";
import { copyFrame } from "../../../frame/frame";
import { arrived, type CommonSettings, type Device, type DeviceEvents, type Driver } from "../../device";

const channels = new Map<string, Set<DeviceEvents>>();

function join({ channel, receiveOwn }: CommonSettings, events: DeviceEvents): Device {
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
export const virtualDriver: Driver = {
  defaultChannel: "can0",
  isInProcess: true,
  configure: (common) => ({
    capabilities: {
      fd: true,
      esi: true,
      remote: true,
      echo: true,
      filters: false,
      bitrate: false,
      drops: true,
    },
    open: (events) => join(common, events),
  }),
  list: () => [...channels.keys()].map((channel) => ({ channel })),
};
