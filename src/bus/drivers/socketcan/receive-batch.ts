import { wallClock } from "../../../base/clock";
import type { CanFrame } from "../../../frame/frame";
import { arrived } from "../../device";
import { writeNative } from "../../koffi";
import { FD_SIZE, readKernelFrame } from "./kernel-frame";
import type { Libc } from "../../libc";

/** Few enough that the flow keeps pace, and the rest of Node-RED gets its turn, while a bus floods. */
const BATCH = 128;
const CONTROL_SIZE = 32;
const MSG_CONFIRM = 0x800;

/** The memory for `recvmmsg`: one call reads many frames, each with its timestamp. */
export class ReceiveBatch {
  // Buffer.alloc never pools, and memory of this size never moves, so the addresses stay good.
  private readonly frames = Buffer.alloc(BATCH * FD_SIZE);
  private readonly controls = Buffer.alloc(BATCH * CONTROL_SIZE);
  private readonly vectors: Buffer;
  private readonly messages: Buffer;

  constructor(private readonly libc: Libc) {
    const { word, message } = libc.layout;
    this.vectors = Buffer.alloc(BATCH * 2 * word);
    this.messages = Buffer.alloc(BATCH * message.size);
    const addressIn = (buffer: Buffer, offset: number): bigint => libc.koffi.address(buffer) + BigInt(offset);
    for (let index = 0; index < BATCH; index++) {
      const vector = index * 2 * word;
      const at = index * message.size;
      writeNative(this.vectors, vector, word, addressIn(this.frames, index * FD_SIZE));
      writeNative(this.vectors, vector + word, word, FD_SIZE);
      writeNative(this.messages, at + message.iov, word, addressIn(this.vectors, vector));
      writeNative(this.messages, at + message.iovlen, word, 1);
      writeNative(this.messages, at + message.control, word, addressIn(this.controls, index * CONTROL_SIZE));
      writeNative(this.messages, at + message.controllen, word, CONTROL_SIZE);
    }
  }

  /** The frames that wait, or the name of the error. */
  read(fd: number): CanFrame[] | string {
    const count = this.libc.recvmmsg(fd, this.messages, BATCH, 0, null);
    if (count < 0) return this.libc.errorName();
    const { message } = this.libc.layout;
    const frames: CanFrame[] = [];
    for (let index = 0; index < count; index++) {
      const at = index * message.size;
      const frame = readKernelFrame(
        this.frames,
        index * FD_SIZE,
        this.messages.readUInt32LE(at + message.len),
      );
      const echo = (this.messages.readInt32LE(at + message.flags) & MSG_CONFIRM) !== 0;
      const timestamp =
        this.messages.readUInt32LE(at + message.controllen) > 0 ? this.timestamp(index) : wallClock();
      // The kernel has replaced the room with what it used.
      this.messages.writeUInt32LE(CONTROL_SIZE, at + message.controllen);
      frames.push(arrived(frame, timestamp, echo));
    }
    return frames;
  }

  /** The only control message asked for is a `timeval`. Read as unsigned, its seconds last until 2106. */
  private timestamp(index: number): number {
    const at = index * CONTROL_SIZE + this.libc.layout.controlHeader;
    return (
      this.controls.readUInt32LE(at) * 1000 + this.controls.readUInt32LE(at + this.libc.layout.word) / 1000
    );
  }
}
