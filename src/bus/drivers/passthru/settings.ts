import { choice } from "../../../base/setting-kinds";
import { anyText, BITRATE, optionalChannel, RECEIVE_OWN } from "../../driver-settings";

export const LIBRARY_PATH = "the path of the vendor's library";

export const PASSTHRU_SETTINGS = {
  // Only Windows can do without one, and the editor does not know the system. So the driver judges that.
  channel: optionalChannel(anyText, LIBRARY_PATH),
  bitrate: BITRATE,
  receiveOwn: RECEIVE_OWN,
  longWidth: choice(["native", "4", "8"], { icon: "cogs" }),
};
