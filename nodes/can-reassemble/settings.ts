import { PASSIVE_SETTINGS } from "../../src/protocols/passive-settings";
import { NAME } from "../common-settings";

export const SETTINGS = { name: NAME, ...PASSIVE_SETTINGS };
