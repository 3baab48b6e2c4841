import type { ControllerState } from "../../device";
import { type Libc, loadLibc, SOCK_CLOEXEC, SOCK_NONBLOCK, SOCK_RAW } from "../../libc";

/** A controller's state, which Linux tells only through netlink. `ip -details link show` asks the same way. */

const AF_NETLINK = 16;
const NETLINK_ROUTE = 0;
const RTM_NEWLINK = 16;
const RTM_GETLINK = 18;
const NLM_F_REQUEST = 1;
/** `struct nlmsghdr` and `struct ifinfomsg`. */
const HEADERS_SIZE = 32;
const INDEX_OFFSET = 20;
/** IFLA_LINKINFO, in it IFLA_INFO_DATA, and in that IFLA_CAN_STATE. */
const STATE_PATH = [18, 2, 4];
const ATTRIBUTE_TYPE_MASK = 0x3fff;
const REPLY_SIZE = 8192;
/** `enum can_state` */
const STATES: readonly ControllerState[] = ["active", "warning", "passive", "bus-off"];

function attribute(list: Buffer | undefined, type: number): Buffer | undefined {
  for (let at = 0; list && at + 4 <= list.length;) {
    const length = Math.max(4, list.readUInt16LE(at));
    if ((list.readUInt16LE(at + 2) & ATTRIBUTE_TYPE_MASK) === type) return list.subarray(at + 4, at + length);
    at += (length + 3) & ~3;
  }
  return undefined;
}

function describeLink(libc: Libc, name: string): Buffer | undefined {
  const request = Buffer.alloc(HEADERS_SIZE);
  request.writeUInt32LE(HEADERS_SIZE);
  request.writeUInt16LE(RTM_GETLINK, 4);
  request.writeUInt16LE(NLM_F_REQUEST, 6);
  request.writeUInt32LE(libc.if_nametoindex(name), INDEX_OFFSET);
  const fd = libc.socket(AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, NETLINK_ROUTE);
  if (fd < 0) return undefined;
  // The kernel has answered by the time that `send` returns.
  libc.send(fd, request, request.length, 0);
  const reply = Buffer.alloc(REPLY_SIZE);
  const length = libc.recv(fd, reply, reply.length, 0);
  libc.close(fd);
  const isLink = length >= HEADERS_SIZE && reply.readUInt16LE(4) === RTM_NEWLINK;
  return isLink ? reply.subarray(HEADERS_SIZE, length) : undefined;
}

let isKoffiUsable = true;

function libcIfUsable(): Libc | undefined {
  try {
    return isKoffiUsable ? loadLibc() : undefined;
  } catch {
    isKoffiUsable = false;
    return undefined;
  }
}

/** Undefined where it cannot be known: without koffi, and for an interface with no controller, such as vcan. */
export function askController(name: string): ControllerState | undefined {
  const libc = libcIfUsable();
  if (!libc) return undefined;
  const state = STATE_PATH.reduce(attribute, describeLink(libc, name));
  return state?.length === 4 ? STATES[state.readUInt32LE()] : undefined;
}
