import { choice, number, wholeNumber } from "../../src/base/setting-kinds";
import { PDU_KINDS } from "../../src/modbus/pdu";
import { NAME } from "../common-settings";

const FRAMED = ["tcp", "rtu"];

export const SETTINGS = {
  name: NAME,
  action: choice(["parse", "build"], { icon: "random" }),
  kind: choice(PDU_KINDS, { icon: "exchange" }),
  framing: choice(["tcp", "rtu", "none"], { icon: "envelope-o" }),
  unitId: wholeNumber(0, 255, {
    ifMissing: 1,
    icon: "map-marker",
    when: { action: ["build"], framing: FRAMED },
  }),
  timeout: number(1, 3_600_000, { icon: "clock-o", when: { action: ["parse"], framing: FRAMED } }),
};
