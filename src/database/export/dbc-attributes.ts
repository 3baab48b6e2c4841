import { addTo } from "../../base/records";
import type { Attributes } from "../../signals/description/description";
import { quoted } from "./dbc-text";

/** The keyword of what an attribute belongs to; none for the network. */
export type Scope = "" | "BU_" | "BO_" | "SG_";

interface Use {
  target: string;
  value: string | number;
}

const FRAME_FORMATS = ["StandardCAN", "ExtendedCAN", "reserved", "J1939PG"]
  .concat(Array<string>(10).fill("reserved"))
  .concat("StandardCAN_FD", "ExtendedCAN_FD");

/** Other tools expect lists of choices for these. The first is what a message without the attribute has. */
function choicesOf(name: string, uses: readonly Use[]): string[] | undefined {
  if (name === "VFrameFormat") return FRAME_FORMATS;
  if (name === "CANFD_BRS") return ["0", "1"];
  return name === "GenMsgSendType"
    ? [...new Set(["", ...uses.map(({ value }) => String(value))])]
    : undefined;
}

function typeOf(uses: readonly Use[]): string {
  const numbers = uses.map(({ value }) => value).filter((value) => typeof value === "number");
  if (numbers.length < uses.length) return "STRING";
  const [min, max] = [Math.min, Math.max].map((pick) => numbers.reduce((a, b) => pick(a, b), 0));
  return `${numbers.every(Number.isSafeInteger) ? "INT" : "FLOAT"} ${min} ${max}`;
}

/** Gathers attributes, and writes them with the definitions that they need. */
export class AttributeTable {
  private readonly uses = new Map<string, Use[]>();

  add(scope: Scope, target: string, attributes: Partial<Attributes>): void {
    for (const [name, value] of Object.entries(attributes))
      if (value !== undefined && /^\w+$/.test(name)) addTo(this.uses, `${scope} ${name}`, { target, value });
  }

  lines(): string[] {
    const definitions = [] as string[];
    const defaults = new Map<string, string>();
    const values = [] as string[];
    for (const [key, uses] of this.uses) {
      const [scope = "", name = ""] = key.split(" ");
      const choices = scope === "BO_" ? choicesOf(name, uses) : undefined;
      const type = choices ? `ENUM ${choices.map(quoted).join(",")}` : typeOf(uses);
      definitions.push(`BA_DEF_ ${scope} "${name}" ${type};`);
      defaults.set(
        name,
        `BA_DEF_DEF_ "${name}" ${choices || type === "STRING" ? quoted(choices?.[0] ?? "") : 0};`,
      );
      for (const { target, value } of uses) {
        const text = choices?.indexOf(String(value)) ?? (type === "STRING" ? quoted(String(value)) : value);
        values.push(`BA_ "${name}" ${scope && `${scope} ${target} `}${text};`);
      }
    }
    return [...definitions, ...defaults.values(), ...values];
  }
}
