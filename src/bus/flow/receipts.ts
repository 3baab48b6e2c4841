import { Timeout } from "./timeout";

export interface ReceiptRules {
  /** Frames that may be on their way without a receipt. */
  mostUnread: number;
  /** No more frames go out while a question has been open for this long. */
  answerMs: number;
  /** After this long without an answer, `onStall` is called. */
  stallMs: number;
  /** Writes something that the peer answers once it has read all that came before. */
  ask(): void;
  onStall(): void;
}

const ASK_AFTER_MS = 50;

/**
 * Makes sure that a peer reads what it is sent. The system's buffers hide a peer that has stopped reading,
 * and would hand it hundreds of old frames when it comes back.
 */
export class Receipts {
  private unread = 0;
  private sinceQuestion = 0;
  private isOverdue = false;
  private readonly beforeAsking = new Timeout(ASK_AFTER_MS, () => this.ask());
  private readonly forAnswer: Timeout;
  private readonly forAnyAnswer: Timeout;

  constructor(private readonly rules: ReceiptRules) {
    this.forAnyAnswer = new Timeout(rules.stallMs, () => rules.onStall());
    this.forAnswer = new Timeout(rules.answerMs, () => {
      this.isOverdue = true;
      // The question or its answer may have been lost.
      this.ask();
    });
  }

  /** How many frames the peer may not have read. */
  get unconfirmed(): number {
    return this.unread;
  }

  hasRoom(): boolean {
    return this.unread < this.rules.mostUnread && !this.isOverdue;
  }

  noteSent(): void {
    this.unread++;
    this.sinceQuestion++;
    this.askIfDue();
  }

  noteAnswer(): void {
    this.settle(Math.min(this.unread, this.sinceQuestion));
  }

  /** For a peer that confirms frames unasked. */
  confirm(count: number): void {
    this.unread = Math.max(0, this.unread - count);
    if (this.unread === 0) this.settle(0);
    else if (this.forAnyAnswer.isWaiting) this.forAnyAnswer.renew();
  }

  stop(): void {
    for (const timeout of [this.beforeAsking, this.forAnswer, this.forAnyAnswer]) timeout.stop();
  }

  private settle(unread: number): void {
    this.unread = unread;
    this.isOverdue = false;
    this.stop();
    this.askIfDue();
  }

  private askIfDue(): void {
    if (this.unread === 0 || this.forAnswer.isWaiting) return;
    if (this.unread >= this.rules.mostUnread / 2) this.ask();
    else if (!this.beforeAsking.isWaiting) this.beforeAsking.renew();
  }

  private ask(): void {
    this.sinceQuestion = 0;
    this.beforeAsking.stop();
    this.forAnswer.renew();
    if (!this.forAnyAnswer.isWaiting) this.forAnyAnswer.renew();
    this.rules.ask();
  }
}
