import { compileFunction } from "node:vm";

/**
 * The Node-RED library and its scorecard read a node's HTML without running it. They understand only a call of
 * `registerType` whose type, looks and names of settings are written out. This writes that call.
 */

type Definition = Record<string, unknown> & { defaults: object };

function definitionIn(bundle: string): Definition {
  const definitions: Definition[] = [];
  const ignore = (): void => undefined;
  // Until a dialog opens, a bundle does nothing in the page but listen.
  const page = {
    RED: { events: { on: ignore } },
    window: { addEventListener: ignore },
    registerDefinition: (definition: Definition) => definitions.push(definition),
  };
  Reflect.apply(compileFunction(bundle, Object.keys(page)), undefined, Object.values(page));
  const [definition] = definitions;
  if (!definition || definitions.length > 1) throw new Error("An editor must call registerNode once");
  return definition;
}

/** Texts and numbers are written out. All else is taken from the object that `source` names. */
function literalOf(object: object, source: string): string {
  const members = Object.entries(object).map(([key, value]: [string, unknown]) => {
    if (typeof value === "string" || typeof value === "number") return `${key}: ${JSON.stringify(value)}`;
    const member = `${source}.${key}`;
    return `${key}: ${key === "defaults" ? literalOf(value as object, member) : member}`;
  });
  return `{\n${members.join(",\n")}\n}`;
}

/** An editor's bundle, with the `registerDefinition` that it calls. */
export function withRegistration(type: string, bundle: string): string {
  const literal = literalOf(definitionIn(bundle), "definition");
  const register = `(definition) => RED.nodes.registerType(${JSON.stringify(type)}, ${literal})`;
  return `((registerDefinition) => {\n${bundle}})(${register});\n`;
}
