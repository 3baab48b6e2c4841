import { problemOf } from "../../base/errors";
import type { Connection } from "../../bus/connection";
import { closedBus } from "../../bus/transmit-queue";
import { Turns } from "../../protocols/talk/turns";
import { HostedEndpoint } from "./hosted-endpoint";
import { Mailbox } from "./mailbox";
import type { EndpointCommand, Note } from "./notes";

/** The endpoints of one bus, wherever its connection runs. */
export class EndpointHost {
  private readonly all = new Map<number, HostedEndpoint>();
  private readonly mailbox = new Mailbox();
  private readonly turns = new Turns();
  private isClosed = false;

  /** `onNotes` is called when there is something to take. */
  constructor(
    private readonly connection: Connection,
    private readonly onNotes: () => void,
    private readonly isPaused = (): boolean => false,
  ) {}

  obey(command: EndpointCommand): void {
    const { endpoint } = command;
    const hosted = this.all.get(endpoint);
    if (command.action === "add") {
      const { spec, isStopped } = command;
      const shared = { isPaused: this.isPaused, turns: this.turns, isClosed: (): boolean => this.isClosed };
      if (this.isClosed) return;
      this.all.set(
        endpoint,
        new HostedEndpoint(endpoint, spec, isStopped, this.connection, this.post, shared),
      );
    } else if (command.action === "ask") {
      if (hosted) hosted.ask(command);
      else this.post({ endpoint, type: "done", job: command.job, problem: problemOf(closedBus()) });
    } else if (command.action === "remove") {
      hosted?.close();
      this.all.delete(endpoint);
    } else hosted?.setStopped(command.action === "stop");
  }

  takeNotes(): Note[] {
    return this.mailbox.take();
  }

  /** For good. */
  close(): void {
    this.isClosed = true;
    for (const hosted of this.all.values()) hosted.close();
    this.all.clear();
  }

  private readonly post = (note: Note): void => {
    this.mailbox.add(note);
    this.onNotes();
  };
}
