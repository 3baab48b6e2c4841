import { statSync } from "node:fs";
import { join } from "node:path";
import type { NodeAPI } from "node-red";
import { CanError } from "../../src/base/errors";
import { fileInside } from "../../src/base/files";
import { nameInFolder, namesFolder } from "../../src/logs/log-names";
import type { LogPathSettings } from "../log-path-settings";
import type { Message } from "./message";
import { pathToRead, pathToWrite, tildeFolderOf } from "./paths";

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The node's `file`, or `msg.filename` where `allowFilename` permits it, inside `folder`. */
export class LogPath {
  private constructor(
    /** Undefined if only messages name files. */
    readonly own: (() => string) | undefined,
    readonly folder: (() => string) | undefined,
    /** Gives the file, from the name as the user gave it and the place that it leads to. */
    private readonly fileAt: (given: string, path: string) => string = (_, path) => path,
  ) {}

  static toRead(RED: NodeAPI, { file, allowFilename, folder }: LogPathSettings): LogPath {
    return new LogPath(
      file === "" ? undefined : pathToRead(RED, file),
      allowFilename ? pathToRead(RED, folder) : undefined,
    );
  }

  static toWrite(
    RED: NodeAPI,
    settings: LogPathSettings & { format: string },
    warn: (text: string) => void,
  ): LogPath {
    const fileAt = (given: string, path: string): string => {
      if (!namesFolder(given)) return path;
      if (!isFile(path)) return join(path, nameInFolder(settings.format));
      warn(`${given} names a folder, but ${path} is a file, so recordings go beside it. Rename that file`);
      return path;
    };
    const locate = (given: string): string => {
      const tilde = tildeFolderOf(RED, given);
      if (tilde)
        warn(`${given} leads to the folder ${tilde}. Rename it, to record in the home folder instead`);
      return pathToWrite(RED, given);
    };
    const own = settings.file === "" ? undefined : fileAt(settings.file, locate(settings.file));
    const folder = settings.allowFilename ? locate(settings.folder) : undefined;
    return new LogPath(
      own === undefined ? undefined : (): string => own,
      folder === undefined ? undefined : (): string => folder,
      fileAt,
    );
  }

  async for({ filename }: Message): Promise<string> {
    if (filename === undefined) {
      if (this.own !== undefined) return this.own();
      throw new CanError("CAN_PATH_REFUSED", "The node has no file of its own, and msg.filename is not set");
    }
    if (this.folder !== undefined) {
      const path = await fileInside(this.folder(), filename);
      return this.fileAt(filename as string, path);
    }
    // Using the node's own file instead would quietly do something other than what was asked.
    throw new CanError(
      "CAN_PATH_REFUSED",
      "msg.filename is set, but the node is not set to take a file name from a message",
    );
  }
}
