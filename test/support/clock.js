/** A clock for the rig's classes that moves only when told. Timers fire `lateness` after they are due. */
function fakeClock(lateness = 0) {
  let time = 0;
  const timers = new Set();
  return {
    now: () => time,
    after(ms, action) {
      const timer = { due: time + ms + lateness, action };
      timers.add(timer);
      return () => timers.delete(timer);
    },
    /** Time passes, and no timer runs. */
    stall: (ms) => (time += ms),
    advance(ms) {
      const end = time + ms;
      for (;;) {
        const [next] = [...timers].sort((a, b) => a.due - b.due);
        if (!next || next.due > end) break;
        time = Math.max(time, next.due);
        timers.delete(next);
        next.action();
      }
      time = end;
    },
    pending: () => timers.size,
  };
}

module.exports = { fakeClock };
