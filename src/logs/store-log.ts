import { randomBytes } from "node:crypto";
import { createWriteStream } from "node:fs";
import { open, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { CanError, toError } from "../base/errors";
import { makeFolder, systemCode, unreadable } from "../base/files";
import { readLogBatches } from "./read-log";

const LONGEST_NAME = 80;
const RENAME = { tries: 100, pauseMs: 100 };
const HELD_CODES = new Set<unknown>(["EBUSY", "EPERM", "EACCES"]);
/** Windows takes these for devices, whatever their ending. */
const DEVICE_NAME = /^(?=(?:con|prn|aux|nul|com\d|lpt\d)\b)/i;

function safeName(given: string): string {
  const last = given.split(/[\\/]/).at(-1) ?? "";
  const plain = last.replace(/[^\p{L}\p{N} ._-]/gu, "_").slice(-LONGEST_NAME);
  return plain.replace(/^[ .]+|[ .]+$/g, "").replace(DEVICE_NAME, "_") || "upload.log";
}

async function* bounded(chunks: AsyncIterable<Buffer>, limit: number): AsyncGenerator<Buffer> {
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > limit)
      throw new CanError(
        "CAN_LIMIT_EXCEEDED",
        `The log is larger than the upload limit of ${limit / 1e6} MB`,
      );
    yield chunk;
  }
}

async function requireFrames(path: string, name: string): Promise<void> {
  try {
    for await (const frames of readLogBatches(path, { onWarning: () => undefined }))
      if (frames.length > 0) return;
  } catch (thrown) {
    if (!(thrown instanceof CanError)) throw thrown;
    // The user knows the file by its name, and not by the draft's.
    throw unreadable(thrown.code, name, thrown.details?.cause ?? thrown.message);
  }
  throw new CanError("CAN_LOG_INVALID", `${name} holds no frames`);
}

/** Creates an empty file under the first name that is free, since a flow may be using the earlier ones. */
async function reserve(folder: string, wanted: string): Promise<string> {
  for (let count = 1; ; count++) {
    const name = count === 1 ? wanted : wanted.replace(/\.|$/, (dot) => `-${count}${dot}`);
    try {
      await (await open(join(folder, name), "wx")).close();
      return name;
    } catch (thrown) {
      if (systemCode(thrown) !== "EEXIST") throw thrown;
    }
  }
}

/** Windows refuses while another program has either file open, as a virus scanner does with each new one. */
async function renamePatiently(from: string, to: string): Promise<void> {
  for (let tries = 1; ; tries++) {
    try {
      return await rename(from, to);
    } catch (thrown) {
      const mayPass = process.platform === "win32" && HELD_CODES.has(systemCode(thrown));
      if (!mayPass || tries === RENAME.tries) throw thrown;
      await sleep(RENAME.pauseMs);
    }
  }
}

/** Stores a log from someone's upload in the folder, and gives its name there. What is no log is not kept. */
export async function storeLog(
  folder: string,
  name: string,
  chunks: AsyncIterable<Buffer>,
  limit: number,
): Promise<string> {
  const wanted = safeName(name);
  const draft = join(folder, `.upload-${randomBytes(8).toString("hex")}`);
  try {
    await makeFolder(folder);
    await pipeline(bounded(chunks, limit), createWriteStream(draft, { flags: "wx" }));
    await requireFrames(draft, wanted);
    const stored = await reserve(folder, wanted);
    await renamePatiently(draft, join(folder, stored));
    return stored;
  } catch (thrown) {
    await rm(draft, { force: true }).catch(() => undefined);
    if (thrown instanceof CanError) throw thrown;
    const code = systemCode(thrown) === "ENOSPC" ? "CAN_DISK_FULL" : "CAN_LOG_UNWRITABLE";
    throw new CanError(code, `Cannot store ${wanted}: ${toError(thrown).message}`);
  }
}
