import { choice, milliseconds, names } from "../../src/base/setting-kinds";
import { NAME } from "../common-settings";

export const SETTINGS = {
  name: NAME,
  steps: names(),
  end: choice(["auto", "message"], { icon: "flag-checkered" }),
  timeout: milliseconds(1, { ifMissing: 30_000, when: { end: ["auto"] } }),
};
