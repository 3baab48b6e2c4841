import { BUS, NAME } from "../common-settings";

export const SETTINGS = { name: NAME, bus: BUS };
