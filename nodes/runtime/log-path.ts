import type { NodeAPI } from "node-red";
import { CanError } from "../../src/base/errors";
import { fileInside } from "../../src/base/files";
import type { LogPathSettings } from "../log-path-settings";
import type { Message } from "./message";
import { pathToRead, pathToWrite } from "./paths";

/** The node's `file`, or `msg.filename` where `allowFilename` permits it, inside `folder`. */
export class LogPath {
  /** Undefined if only messages name files. */
  readonly own: (() => string) | undefined;
  private readonly folder: (() => string) | undefined;

  constructor(RED: NodeAPI, { file, allowFilename, folder }: LogPathSettings, purpose: "read" | "write") {
    const locate = (path: string): (() => string) =>
      purpose === "read" ? pathToRead(RED, path) : (): string => pathToWrite(RED, path);
    this.own = file === "" ? undefined : locate(file);
    this.folder = allowFilename ? locate(folder) : undefined;
  }

  async for({ filename }: Message): Promise<string> {
    if (filename === undefined && this.own !== undefined) return this.own();
    if (this.folder !== undefined) return fileInside(this.folder(), filename);
    // Using the node's own file instead would quietly do something other than what was asked.
    throw new CanError(
      "CAN_PATH_REFUSED",
      "msg.filename is set, but the node is not set to take a file name from a message",
    );
  }
}
