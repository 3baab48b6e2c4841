import { randomBytes } from "node:crypto";

const ENDINGS = Array.from({ length: 4096 }, (_, count) => count.toString(16).padStart(3, "0"));

let beginning = "";
let count = 0;

/** Sixteen hex digits, like Node-RED's own. Making those for every frame costs more than decoding it. */
export function messageId(): string {
  if (count === 0) beginning = randomBytes(7).toString("hex").slice(1);
  const ending = ENDINGS[count] ?? "";
  count = (count + 1) % ENDINGS.length;
  return beginning + ending;
}
