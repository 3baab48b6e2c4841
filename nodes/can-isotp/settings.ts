import { ISOTP_SETTINGS } from "../../src/protocols/isotp/settings";
import { BUS, NAME } from "../common-settings";

export const SETTINGS = { name: NAME, bus: BUS, ...ISOTP_SETTINGS };
