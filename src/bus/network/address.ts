export interface Address {
  protocol: "tcp" | "udp";
  host: string;
  port: number;
  /** What follows the slash after the port. */
  path: string;
}

const ADDRESS = /^(tcp|udp):\/\/(?:([\w.-]+)|\[([\da-f:]+)\])(?::(\d{1,5}))?(?:\/(.*))?$/i;

/** Reads `tcp://host:port/path`. */
export function parseAddress(text: string, usualPort = 0): Address | undefined {
  const [, protocol, name, bracketed = "", digits = usualPort, path = ""] = ADDRESS.exec(text) ?? [];
  const host = name ?? bracketed;
  const port = Number(digits);
  if (protocol === undefined || port < 1 || port > 65535) return undefined;
  return {
    protocol: protocol.toLowerCase() === "tcp" ? "tcp" : "udp",
    host: host === "localhost" ? "127.0.0.1" : host,
    port,
    path,
  };
}

export function hostAndPort({ host, port }: Address): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

export function isLoopback(host: string): boolean {
  return /^127(?:\.\d+){3}$|^::1$/.test(host);
}
