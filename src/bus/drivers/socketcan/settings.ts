import { CanError } from "../../../base/errors";
import { choice, wholeNumber } from "../../../base/setting-kinds";
import { channel, FD, RECEIVE_OWN } from "../../driver-settings";

const INTERFACE_NAME = /^(?!\.\.?$)[!-.0-9;-~]{1,15}$/;

interface Wishes {
  fd: boolean;
  receiveOwn: boolean;
  receiveBuffer: number | undefined;
}

/** What these settings ask for that only the direct binding can do. */
export function beyondPackage({ fd, receiveOwn, receiveBuffer }: Wishes): string | undefined {
  if (fd) return "report CAN FD flags";
  if (receiveOwn) return "receive own frames";
  return receiveBuffer === undefined ? undefined : "set the receive buffer";
}

function checkBinding(binding: string, wishes: Wishes): CanError | undefined {
  const need = binding === "package" ? beyondPackage(wishes) : undefined;
  if (need === undefined) return undefined;
  const text = `The socketcan package cannot ${need}. Set the binding to "auto" or "direct".`;
  return new CanError("CAN_UNSUPPORTED", text, { field: ["binding"] });
}

export const SOCKETCAN_SETTINGS = {
  channel: channel((name) => INTERFACE_NAME.exec(name)?.[0], "an interface name such as can0", {
    ifMissing: "can0",
  }),
  fd: FD,
  receiveOwn: RECEIVE_OWN,
  binding: choice(["auto", "package", "direct"], { icon: "cogs", check: checkBinding }),
  receiveBuffer: wholeNumber(1, 2 ** 30 - 1, { icon: "inbox" }),
};
