import { type FileHandle, open, stat, unlink } from "node:fs/promises";
import { dirname } from "node:path";
import { makeFolder, systemCode } from "../base/files";
import type { LogWriter } from "./log-format";
import { numbered, requireFilePath } from "./recording-path";
import { LostFileError, type Mishap } from "./write-errors";

export interface FinishedFile {
  filename: string;
  frames: number;
  bytes: number;
}

/** Appending leaves no hole in a file that someone truncates. But Windows cannot cut such a file after a failed write. */
const NEW_FILE = process.platform === "win32" ? "wx" : "ax";

/**
 * One file of a recording. It is always new, and ends on a whole line even after a failed write.
 * The system goes on writing to a file that has lost its name, so each write is checked against that name.
 */
export class LogFile {
  bytes = 0;
  frames = 0;
  private hasFooter = false;

  private constructor(
    private readonly handle: FileHandle,
    readonly filename: string,
    readonly number: number,
    readonly writer: LogWriter,
  ) {}

  /** Takes the first free name from `firstNumber` on. */
  static async create(path: string, firstNumber: number, writer: LogWriter): Promise<LogFile> {
    await requireFilePath(path);
    await makeFolder(dirname(path));
    for (let number = firstNumber; ; number++) {
      const filename = numbered(path, number);
      try {
        return new LogFile(await open(filename, NEW_FILE), filename, number, writer);
      } catch (thrown) {
        if (systemCode(thrown) !== "EEXIST") throw thrown;
      }
    }
  }

  /** What it would take up if it were closed now. */
  get closedSize(): number {
    return (this.bytes || this.writer.header.length) + this.writer.footer.length;
  }

  /** Throws a `LostFileError` unless its name leads to all that was written. */
  async verify(size = this.bytes): Promise<void> {
    const mishap = await this.mishap(size);
    if (mishap) throw new LostFileError(this.filename, mishap, this.frames);
  }

  private async mishap(size: number): Promise<Mishap | undefined> {
    const named = await stat(this.filename, { bigint: true }).catch(
      (thrown: unknown) => systemCode(thrown) ?? "",
    );
    const own = await this.handle.stat({ bigint: true }).catch(() => undefined);
    if (!own) return "cut off";
    const isNameInUse = typeof named !== "string";
    if (isNameInUse && named.ino === own.ino) {
      if (own.size === BigInt(size)) return undefined;
      return own.size < size ? "truncated" : "changed";
    }
    if (own.nlink === 0n) return isNameInUse ? "replaced" : "deleted";
    return isNameInUse || named === "ENOENT" || named === "ENOTDIR" ? "moved" : "cut off";
  }

  async append(lines: readonly string[]): Promise<void> {
    await this.verify();
    const text = (this.bytes === 0 ? this.writer.header : "") + lines.join("");
    await this.write(text, (size) => this.verify(size));
    this.frames += lines.length;
  }

  /** What was written is taken back if it is not whole, or `check` throws for the file's new size. */
  private async write(text: string, check?: (size: number) => Promise<void>): Promise<void> {
    const bytes = Buffer.from(text, "latin1");
    let done = 0;
    try {
      while (done < bytes.length)
        done += (await this.handle.write(bytes, done, bytes.length - done, this.bytes + done)).bytesWritten;
      await check?.(this.bytes + done);
    } catch (thrown) {
      await this.takeBack(bytes.length).catch(() => undefined);
      throw thrown;
    }
    this.bytes += bytes.length;
  }

  private async takeBack(mostBytes: number): Promise<void> {
    const added = (await this.handle.stat()).size - this.bytes;
    // Any other size is someone else's doing, and cutting there would do more harm.
    if (added > 0 && added <= mostBytes) await this.handle.truncate(this.bytes);
  }

  /** To the disk itself: gateways lose power. */
  sync(): Promise<void> {
    return this.handle.datasync();
  }

  /** Throws a `LostFileError` if the file is not there as it was written. */
  async close(): Promise<FinishedFile> {
    try {
      await this.verify();
      await this.writeFooter();
      await this.sync();
      await this.verify();
    } catch (thrown) {
      await this.abandon();
      throw thrown;
    }
    await this.handle.close();
    return { filename: this.filename, frames: this.frames, bytes: this.bytes };
  }

  private async writeFooter(): Promise<void> {
    if (this.bytes === 0 || this.hasFooter) return;
    await this.write(this.writer.footer);
    this.hasFooter = true;
  }

  /** Lets go of a file that is lost or has failed. One that was only moved is made whole, and an empty one is removed. */
  async abandon(): Promise<void> {
    const mishap = await this.mishap(this.bytes);
    const ignore = (): void => undefined;
    if (mishap === "moved")
      await this.writeFooter()
        .then(() => this.sync())
        .catch(ignore);
    await this.handle.close().catch(ignore);
    if (!mishap && this.bytes === 0) await unlink(this.filename).catch(ignore);
  }
}
