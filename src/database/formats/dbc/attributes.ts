import { show } from "../../../base/errors";
import { MAX_FD_LENGTH } from "../../../frame/frame";
import type { Attributes } from "../../../signals/description/description";
import { isFd } from "../../../signals/plan/message-plan";
import { isEventMessage } from "../../../signals/description/send-type";
import { rawConstant } from "../../../signals/plan/signal-plan";
import { resolveChoice } from "./annotate";
import { type MessageDraft, type SignalDraft, warnOfSignal } from "./drafts";
import type { AttributeValue, DbcFile } from "./statements";

/** The attributes that change how a message is read or sent. */

/** Our own, with which an exported DBC keeps what the format has no words for. */
export const SHARED_NAME = "CanDbcSharedName";
export const TEXT_SIGNAL = "CanDbcText";
export const KEY_SIGNAL = "CanDbcKey";
export const FILL_BYTE = "CanDbcFill";

/** What the numbers of VFrameFormat mean where it is declared INT. */
const FRAME_FORMATS = new Map<AttributeValue, string>([
  [0, "StandardCAN"],
  [1, "ExtendedCAN"],
  [3, "J1939PG"],
  [14, "StandardCAN_FD"],
  [15, "ExtendedCAN_FD"],
]);

function defaultOf({ attributeDefaults, attributeEnums }: DbcFile, name: string): AttributeValue | undefined {
  const value = attributeDefaults.get(name);
  return value === undefined ? undefined : resolveChoice(attributeEnums.get(name), value);
}

function frameFormatName(value: AttributeValue | undefined): string {
  return value === undefined ? "" : (FRAME_FORMATS.get(value) ?? String(value));
}

export function declaresJ1939(file: DbcFile): boolean {
  const stated = file.annotations.findLast(
    (annotation) =>
      annotation.keyword === "BA_" &&
      annotation.name === "ProtocolType" &&
      annotation.target.kind === "network",
  );
  const protocol =
    stated?.keyword === "BA_"
      ? resolveChoice(file.attributeEnums.get(stated.name), stated.value)
      : defaultOf(file, "ProtocolType");
  // ISOBUS and NMEA 2000 use J1939's ids.
  return /J1939|ISO ?11783|NMEA ?2000/i.test(String(protocol));
}

/** `forcedJ1939` is the user's setting, which goes before anything that the file says. */
export function applyFrameFormat(
  { file, message }: MessageDraft,
  fileIsJ1939: boolean,
  forcedJ1939: boolean | undefined,
): void {
  const own = frameFormatName(message.attributes?.VFrameFormat);
  const format = own || frameFormatName(defaultOf(file, "VFrameFormat"));
  const isJ1939 = forcedJ1939 ?? (format.startsWith("J1939") || (fileIsJ1939 && own !== "ExtendedCAN"));
  if (isJ1939 && message.ext) message.j1939 = true;
  if (!isFd(message) && !(format.endsWith("_FD") && message.size <= MAX_FD_LENGTH)) return;
  message.fd = true;
  const brs = message.attributes?.CANFD_BRS ?? defaultOf(file, "CANFD_BRS");
  message.brs = /^(?:1|yes|true|on)$/i.test(String(brs));
}

export function applyTiming({ file, message }: MessageDraft): void {
  const sendType = message.attributes?.GenMsgSendType ?? defaultOf(file, "GenMsgSendType");
  if (typeof sendType === "string" && sendType !== "") message.sendType = sendType;
  const cycleTime = Number(
    message.attributes?.GenMsgCycleTime ?? (isEventMessage(message) ? 0 : defaultOf(file, "GenMsgCycleTime")),
  );
  if (cycleTime > 0 && Number.isFinite(cycleTime)) message.cycleTime = cycleTime;
}

export function applyStartValue(message: MessageDraft, draft: SignalDraft): void {
  const { signal } = draft;
  const own = signal.attributes?.GenSigStartValue;
  // Tools write a default of 0 into every file. As a start value it would displace J1939's "not available".
  const value = own ?? (defaultOf(message.file, "GenSigStartValue") || undefined);
  if (value === undefined || value === "") return;
  const raw = rawConstant(signal, value);
  if (raw === undefined) {
    if (own !== undefined)
      warnOfSignal(message, draft, `cannot hold its start value ${show(own)}, which is not used`);
  } else {
    const number = Number(value);
    signal.startValue =
      typeof value === "string" && Math.abs(number) > Number.MAX_SAFE_INTEGER ? value : number;
  }
}

/** A DBC cuts names to 32 characters and keeps the real one in an attribute. */
export function longNameOf(
  { name, attributes }: { name: string; attributes?: Attributes },
  attribute: string,
): string | undefined {
  const longName = attributes?.[attribute];
  return typeof longName === "string" && longName.trim() !== "" && longName !== name ? longName : undefined;
}
