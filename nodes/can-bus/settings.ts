import { BUS_SETTINGS } from "../../src/bus/bus-settings";
import { NAME } from "../common-settings";

export const SETTINGS = { name: NAME, ...BUS_SETTINGS };
