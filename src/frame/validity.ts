import {
  type CanFrame,
  FD_LENGTHS,
  hex,
  invalidFrame,
  MAX_CLASSIC_LENGTH,
  MAX_EXTENDED_ID,
  MAX_FD_LENGTH,
  MAX_STANDARD_ID,
  paddedFdLength,
} from "./frame";

/** Throws unless the id and flags can stand together on a bus. */
export function checkHeader({ id, ext, rtr, fd, brs, esi, error }: CanFrame): void {
  if (!Number.isInteger(id) || id < 0) throw invalidFrame(`id must be a whole number from 0, not ${id}`);
  if (id > MAX_EXTENDED_ID) {
    throw invalidFrame(`id 0x${hex(id)} needs more than 29 bits; leave flag bits out and set ext instead`);
  }
  if (!ext && id > MAX_STANDARD_ID) {
    throw invalidFrame(`id 0x${hex(id)} is above 0x7FF, so it must be extended (ext, or 8 digits in text)`);
  }
  if (rtr && fd) throw invalidFrame("rtr and fd are both set, but CAN FD has no remote requests");
  if (!fd && (brs || esi)) throw invalidFrame(`${brs ? "brs" : "esi"} is set, which needs fd`);
  if (error && (id !== 0 || ext || rtr || fd)) {
    throw invalidFrame("an error frame has id 0 and none of ext, rtr and fd");
  }
}

/** Throws unless the data fits one frame. */
export function checkLength({ data: { length }, fd }: CanFrame): void {
  if (length <= MAX_CLASSIC_LENGTH) return;
  if (length > MAX_FD_LENGTH) throw invalidFrame(`data has ${length} bytes, but no frame holds more than 64`);
  if (!fd) throw invalidFrame(`data has ${length} bytes, but a classic frame (fd false) holds at most 8`);
  if (!FD_LENGTHS.includes(length)) {
    throw invalidFrame(
      `data has ${length} bytes, which is no CAN FD length; pad it to ${paddedFdLength(length)}`,
    );
  }
}
