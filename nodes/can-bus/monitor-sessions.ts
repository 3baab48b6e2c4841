import { randomUUID } from "node:crypto";
import type { Bus } from "../../src/engine/bus";
import { MonitorSession } from "./monitor-session";

/** Of one bus. Each costs a little for every frame while it is asked, and keeps its table afterwards. */
const MOST_VIEWERS = 8;

interface Viewers {
  busId: string;
  /** The one that asked longest ago comes first. */
  sessions: Map<string, MonitorSession>;
}

const viewersByBus = new WeakMap<Bus, Viewers>();

/** Each editor has a session of its own, so that its Clear leaves the others alone. */
export function sessionOf(bus: Bus, viewer: string): MonitorSession {
  const viewers = viewersByBus.get(bus) ?? {
    busId: randomUUID(),
    sessions: new Map<string, MonitorSession>(),
  };
  const { busId, sessions } = viewers;
  viewersByBus.set(bus, viewers);
  const known = sessions.get(viewer);
  // Those who give no name share one, and an old table would be of no use to the next of them.
  const session = known && (viewer !== "" || known.isAwake) ? known : new MonitorSession(bus, busId);
  sessions.delete(viewer);
  sessions.set(viewer, session);
  const [oldest] = sessions;
  if (oldest && sessions.size > MOST_VIEWERS) {
    oldest[1].sleep();
    sessions.delete(oldest[0]);
  }
  session.wake();
  return session;
}
