import { formatId, MAX_STANDARD_ID } from "../../frame/frame";
import type { MessageDescription } from "./description";

/** The values of `ext` in the frames that a message matches. With a unique id, an unset `ext` matches both. */
export function frameFormats({ id, ext }: MessageDescription, hasUniqueId: boolean): boolean[] {
  if (ext !== undefined) return [ext];
  return hasUniqueId ? [false, true] : [id > MAX_STANDARD_ID];
}

/** What no two messages may share: the id, once for each frame format that the message matches. */
export function messageKeys(message: MessageDescription, hasUniqueId: boolean): string[] {
  return frameFormats(message, hasUniqueId).map((ext) => `${message.id}${ext ? "x" : ""}`);
}

/** The message's id as hex text, which finds it again even if it shares its name. */
export function idKeyOf({ id, ext }: MessageDescription): string {
  return formatId(id, ext ?? id > MAX_STANDARD_ID);
}
