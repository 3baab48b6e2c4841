import type { Device, DeviceEvents } from "../../device";
import { Controller } from "./controller";
import { linkProblem, LinkStatus } from "./link";

/** Often enough to catch a restart soon, since frames wait for that. */
const CHECK_MS = 100;

/** Opens either binding's socket, and adds what sockets do not tell about the interface and its controller. */
export function openWatched(
  name: string,
  events: DeviceEvents,
  openSocket: (events: DeviceEvents) => Device & Required<Pick<Device, "setFilters">>,
): Device {
  const problem = linkProblem(name);
  if (problem) throw problem;
  const socket = openSocket({
    ...events,
    frame(frame) {
      controller.see(frame);
      events.frame(frame);
    },
  });
  const link = new LinkStatus(name);
  const controller = new Controller(link, events);
  const timer = setInterval(() => {
    // Newer versions of the socketcan package say nothing when the link goes down.
    const later = link.hasCarrier() === undefined ? linkProblem(name) : undefined;
    if (later) events.lost(later);
    else controller.check();
  }, CHECK_MS);
  return {
    send: (frame) => controller.canSend() && socket.send(frame),
    setFilters: (filters) => socket.setFilters(filters),
    close() {
      clearInterval(timer);
      link.close();
      return socket.close();
    },
  };
}
