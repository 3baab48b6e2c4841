import type { ErrorCode } from "../../../base/errors";
import type { FrameFilter } from "../../filter";

/** What the driver and its host process say to each other. */

export interface HostSettings {
  library: string;
  device: string | undefined;
  /** The size of C's `unsigned long` in the library; undefined for the platform's. */
  longSize: number | undefined;
  bitrate: number;
  loopback: boolean;
}

export interface WireFrame {
  id: number;
  ext: boolean;
  /** Hex. */
  data: string;
}

export interface ReceivedFrame extends WireFrame {
  echo: boolean;
  timestamp: number;
}

export interface Problem {
  code: ErrorCode;
  message: string;
}

export type ToHost =
  | { type: "open"; settings: HostSettings }
  | { type: "filters"; filters: readonly FrameFilter[] | undefined }
  | { type: "send"; frame: WireFrame; deadline: number };

export type FromHost =
  | { type: "opened" }
  | { type: "frames"; frames: ReceivedFrame[] }
  | { type: "sent"; taken: boolean; problem?: Problem }
  | { type: "warning" | "lost"; problem: Problem };
