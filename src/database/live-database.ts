import { EventEmitter } from "node:events";
import { stat } from "node:fs/promises";
import { toError } from "../base/errors";
import { isHeldFileError } from "../base/files";
import { FrameProcessor } from "../signals/frame-processor";
import { withAdditions } from "./additions";
import { buildDatabase, type NamedText } from "./build";
import { refuseDamage, type Version } from "./damage";
import type { ParseOptions } from "./database";
import { readTexts } from "./load";
import { reserveMemory } from "./memory";
import { toText } from "./text";

export type DatabaseSource = { files: readonly string[] } | { text: string };

export interface LoadedDatabase extends Version {
  processor: FrameProcessor;
}

export interface SourceOptions extends ParseOptions {
  /** Descriptions that are laid over the source. With them, the source may be empty. */
  additions?: unknown;
}

export interface LiveOptions extends SourceOptions {
  /** How often to look for changed files; 0 for never. */
  pollMs: number;
}

/** What a processor takes for each message, and a node that chooses among them. */
const CODEC_BYTES = 1500;

async function fingerprint(files: readonly string[]): Promise<string> {
  const each = files.map((file) =>
    stat(file).then(
      ({ ino, size, mtimeMs, ctimeMs }) => [ino, size, mtimeMs, ctimeMs].join(),
      () => "missing",
    ),
  );
  return (await Promise.all(each)).join(";");
}

function areSame(a: readonly NamedText[], b: readonly NamedText[]): boolean {
  return a.every(({ text }, index) => text === b[index]?.text);
}

async function textsOf(source: DatabaseSource, options: SourceOptions): Promise<NamedText[]> {
  const isEmpty = "text" in source ? source.text.trim() === "" : source.files.length === 0;
  if (isEmpty && options.additions !== undefined) return [];
  return "text" in source
    ? [{ file: undefined, text: toText(source.text, options) }]
    : readTexts(source.files, options);
}

/** Reads a source once; `inUse` is what a change is held against. */
export async function loadSource(
  source: DatabaseSource,
  options: SourceOptions,
  inUse?: LoadedDatabase,
): Promise<LoadedDatabase> {
  const texts = await textsOf(source, options);
  if (inUse && areSame(texts, inUse.texts)) return inUse;
  const read = buildDatabase(texts, options);
  const version = {
    texts,
    database: options.additions === undefined ? read : withAdditions(read, options.additions),
  };
  if (inUse) refuseDamage(inUse, version);
  reserveMemory(version.database.messages.length * CODEC_BYTES, texts[0]?.file ?? "The text");
  return { ...version, processor: new FrameProcessor(version.database) };
}

/**
 * A database that follows its files, and keeps the last good version when a change is bad.
 * It polls: file watchers miss replaced files, missing folders and network shares.
 */
export class LiveDatabase extends EventEmitter<{ change: [] }> {
  /** The last good version. */
  current: LoadedDatabase | undefined;
  /** Why the files as they are now are not in use. */
  error: Error | undefined;
  private timer: NodeJS.Timeout | undefined;
  private closed = false;
  private loadedFingerprint = "";
  private seenFingerprint = "";

  constructor(
    private readonly source: DatabaseSource,
    readonly options: LiveOptions,
  ) {
    super();
    this.setMaxListeners(0);
    void this.poll(true);
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
  }

  private async poll(isFirst = false): Promise<void> {
    const files = "files" in this.source ? this.source.files : [];
    const now = await fingerprint(files);
    // A file that has changed since the last look may still be being written.
    const isSettled = now === this.seenFingerprint;
    this.seenFingerprint = now;
    if (isFirst || (isSettled && now !== this.loadedFingerprint)) {
      this.loadedFingerprint = now;
      await this.load();
    } else if (isSettled && isHeldFileError(this.error)) await this.load();
    if (this.closed || files.length === 0 || this.options.pollMs === 0) return;
    this.timer = setTimeout(() => void this.poll(), this.options.pollMs).unref();
  }

  private async load(): Promise<void> {
    const earlier = this.error;
    try {
      this.current = await loadSource(this.source, this.options, this.current);
      this.error = undefined;
    } catch (thrown) {
      this.error = toError(thrown);
    }
    const isStillHeld = isHeldFileError(earlier) && earlier?.message === this.error?.message;
    if (!this.closed && !isStillHeld) this.emit("change");
  }
}
