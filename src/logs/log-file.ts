import { type FileHandle, mkdir, open } from "node:fs/promises";
import { dirname, format, parse } from "node:path";
import { systemCode } from "../base/files";
import type { LogWriter } from "./log-format";

export interface FinishedFile {
  filename: string;
  frames: number;
  bytes: number;
}

/** `drive.log`, then `drive-001.log` and so on. */
function numbered(path: string, number: number): string {
  const { dir, name, ext } = parse(path);
  return number === 0 ? path : format({ dir, name: `${name}-${String(number).padStart(3, "0")}`, ext });
}

/** One file of a recording. It is always new, and ends on a whole line even after a failed write. */
export class LogFile {
  bytes = 0;
  frames = 0;

  private constructor(
    private readonly handle: FileHandle,
    readonly filename: string,
    readonly number: number,
    readonly writer: LogWriter,
  ) {}

  /** Takes the first free name from `firstNumber` on. */
  static async create(path: string, firstNumber: number, writer: LogWriter): Promise<LogFile> {
    await mkdir(dirname(path), { recursive: true });
    for (let number = firstNumber; ; number++) {
      try {
        return new LogFile(await open(numbered(path, number), "wx"), numbered(path, number), number, writer);
      } catch (thrown) {
        if (systemCode(thrown) !== "EEXIST") throw thrown;
      }
    }
  }

  /** What it would take up if it were closed now. */
  get closedSize(): number {
    return (this.bytes || this.writer.header.length) + this.writer.footer.length;
  }

  async append(lines: readonly string[]): Promise<void> {
    await this.write((this.bytes === 0 ? this.writer.header : "") + lines.join(""));
    this.frames += lines.length;
  }

  private async write(text: string): Promise<void> {
    const bytes = Buffer.from(text, "latin1");
    try {
      for (let done = 0; done < bytes.length;) {
        done += (await this.handle.write(bytes, done, bytes.length - done, this.bytes + done)).bytesWritten;
      }
    } catch (thrown) {
      await this.handle.truncate(this.bytes).catch(() => undefined);
      throw thrown;
    }
    this.bytes += bytes.length;
  }

  /** To the disk itself: gateways lose power. */
  sync(): Promise<void> {
    return this.handle.datasync();
  }

  async close(): Promise<FinishedFile> {
    try {
      if (this.bytes > 0) await this.write(this.writer.footer);
      await this.sync();
    } finally {
      await this.handle.close();
    }
    return { filename: this.filename, frames: this.frames, bytes: this.bytes };
  }
}
