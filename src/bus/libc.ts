import { getSystemErrorName } from "node:util";
import { type KoffiModule, loadKoffi } from "./koffi";

export const SOCK_RAW = 3;
export const SOCK_NONBLOCK = 0x800;
export const SOCK_CLOEXEC = 0x80000;

/** The C library's socket calls. Structures are declared through koffi, so that 32-bit ARM gets its own layout. */
export interface Libc {
  koffi: KoffiModule;
  socket(domain: number, type: number, protocol: number): number;
  bind(fd: number, address: Buffer, length: number): number;
  setsockopt(fd: number, level: number, name: number, value: Buffer, length: number): number;
  getsockopt(fd: number, level: number, name: number, value: Buffer, length: Buffer): number;
  recvmmsg(fd: number, messages: Buffer, count: number, flags: number, timeout: null): number;
  recv(fd: number, data: Buffer, length: number, flags: number): number;
  send(fd: number, data: Buffer, length: number, flags: number): number;
  close(fd: number): number;
  if_nametoindex(name: string): number;
  /** Such as "ENETDOWN", for the call that has just failed. */
  errorName(): string;
  layout: {
    /** The size of a pointer, a `size_t` and a `long`. */
    word: number;
    /** Offsets in `struct mmsghdr`, and its size. */
    message: Record<"iov" | "iovlen" | "control" | "controllen" | "flags" | "len" | "size", number>;
    /** The size of `struct cmsghdr`. */
    controlHeader: number;
  };
}

const PROTOTYPES = {
  socket: "int socket(int, int, int)",
  bind: "int bind(int, const void *, uint32_t)",
  setsockopt: "int setsockopt(int, int, int, const void *, uint32_t)",
  getsockopt: "int getsockopt(int, int, int, void *, void *)",
  recvmmsg: "int recvmmsg(int, void *, uint32_t, int, void *)",
  recv: "long recv(int, void *, size_t, int)",
  send: "long send(int, const void *, size_t, int)",
  close: "int close(int)",
  if_nametoindex: "uint32_t if_nametoindex(const char *)",
};

function layoutOf(koffi: KoffiModule): Libc["layout"] {
  const header = koffi.struct({
    name: "void *",
    namelen: "uint32_t",
    iov: "void *",
    iovlen: "size_t",
    control: "void *",
    controllen: "size_t",
    flags: "int",
  });
  const message = koffi.struct({ header, len: "uint32_t" });
  const at = (member: string): number => koffi.offsetof(header, member);
  return {
    word: koffi.sizeof("void *"),
    message: {
      iov: at("iov"),
      iovlen: at("iovlen"),
      control: at("control"),
      controllen: at("controllen"),
      flags: at("flags"),
      len: koffi.offsetof(message, "len"),
      size: koffi.sizeof(message),
    },
    controlHeader: koffi.sizeof(koffi.struct({ len: "size_t", level: "int", type: "int" })),
  };
}

let loaded: Libc | undefined;

export function loadLibc(): Libc {
  if (loaded) return loaded;
  const koffi = loadKoffi();
  // No file name: the process's own symbols serve for glibc and musl alike.
  const library = koffi.load(null);
  const calls = Object.entries(PROTOTYPES).map(
    ([name, prototype]) => [name, library.func(prototype)] as const,
  );
  loaded = {
    ...(Object.fromEntries(calls) as unknown as Pick<Libc, keyof typeof PROTOTYPES>),
    koffi,
    errorName: () => getSystemErrorName(-koffi.errno()),
    layout: layoutOf(koffi),
  };
  return loaded;
}
