import type { CanFrame } from "../frame";

/** Whole seconds, and the microseconds after them. */
export function splitTime(timestamp = 0): [seconds: number, microseconds: number] {
  const seconds = Math.floor(timestamp / 1000);
  const microseconds = Math.round((timestamp - seconds * 1000) * 1000);
  return microseconds === 1e6 ? [seconds + 1, 0] : [seconds, microseconds];
}

/** Formats that always have a time write zero when there is none. */
export function setTime(frame: CanFrame, seconds: number, microseconds: number): CanFrame {
  if (seconds !== 0 || microseconds !== 0) frame.timestamp = (seconds * 1e6 + microseconds) / 1000;
  return frame;
}
