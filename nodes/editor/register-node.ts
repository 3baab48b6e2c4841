import type { EditorNodeDef } from "node-red";
import type { Declarations, DeclaredSettings, Setting, ValuesOf } from "../../src/base/setting-declarations";
import { dropBusOnWire, type GivesFrames, hasFramesWired, noteGivenBus } from "./bus-or-wire";
import { type DeployCheck, deployProblem, showDeployProblem, startDeployChecks } from "./deploy-check";
import { Dialog, type Editors, problemText } from "./dialog";
import { t } from "./dom";
import { configNode } from "./form";
import { preselectInDialog, preselectOnAdd } from "./preselect";
import { declarationIn, initialOf } from "./setting-fields";
import { beforeDeploy, ifKnown, problemsOf } from "./setting-problems";

type StoredValue<Value> = Value extends boolean
  ? boolean
  : Value extends string
    ? string
    : Value extends number
      ? string | number
      : Value extends string[]
        ? string[]
        : unknown;

/** A node as the editor holds it. Its settings are as a flow stores them, and have not been checked. */
export type StoredNode<Declared extends Declarations> = { id: string; z?: string } & {
  [Key in keyof Declared]?: StoredValue<NonNullable<ValuesOf<Declared>[Key]>>;
};

type Looks = Pick<
  EditorNodeDef,
  "category" | "color" | "paletteLabel" | "align" | "inputs" | "outputs" | "onpaletteadd" | "onpaletteremove"
>;

/** What a node's declarations do not say. */
export interface NodeEditor<Node> extends Looks {
  /** For a node without a name. */
  label(node: Node): string;
  inputLabels?(this: Node): string;
  outputLabels?(this: Node, index: number): string;
  button?: object;
  /** Sets up what is written by hand in the dialog. */
  prepare?(node: Node): Editors | undefined;
  /** For a node whose settings decide its number of inputs or outputs. They are asked when the dialog is saved. */
  inputCount?(node: Node): number;
  outputCount?(node: Node): number;
  /** For a node that has come from the palette. */
  onNew?(node: Node): void;
  /** A new node gets the flow's only bus and database, but for these. An optional bus that is sent on must be here. */
  leftToUser?: string[];
  /** For a node that reads its own bus or wired frames. A wire from such a node takes the place of a bus that it was given. */
  readsWireFrom?: GivesFrames;
  /** For settings that only the runtime can judge. */
  deployCheck?: DeployCheck;
  /** The settings that the runtime needs for that, if not all. */
  deployCheckNeeds?: string[];
  /** For what the editor cannot handle, although a deploy could. */
  editorLimits?: Record<string, (node: Node) => string | undefined>;
}

/** Node-RED checks this only for a setting that has no validator. */
function configProblem(settings: DeclaredSettings, key: string): string | undefined {
  const id = settings.declared[key]?.kind === "reference" && ifKnown(() => settings.read(key));
  if (typeof id !== "string" || id === "") return undefined;
  const config = configNode(id);
  const label = t(`label.${key}`);
  if (!config || config.d === true) return t("invalid.configGone", { label });
  return config.valid === false ? t("invalid.config", { label }) : undefined;
}

function problemOf(settings: DeclaredSettings, key: string): string | undefined {
  const [problem] = problemsOf(settings, key);
  return problem ? problemText(problem, settings) : configProblem(settings, key);
}

function initialValues(declared: Declarations): Record<string, unknown> {
  const values: Record<string, unknown> = {};
  for (const [key, setting] of Object.entries(declared))
    values[key] = initialOf(declarationIn(beforeDeploy(declared, values), key, setting));
  return values;
}

/** Registers the node type of this bundle. Its defaults, its validators and its dialog follow from `declared`. */
export function registerNode<Declared extends Declarations>(
  declared: Declared,
  editor: NodeEditor<StoredNode<Declared>>,
): void {
  type Node = StoredNode<Declared>;
  const { deployCheck, editorLimits, leftToUser = [], readsWireFrom, inputs = 0, outputs = 0 } = editor;
  const idPrefix = editor.category === "config" ? "node-config-input" : "node-input";
  const keys = Object.keys(declared);
  // Node-RED skips the validator of a setting that is a variable, which a list hardly ever is.
  const bearer = keys.find((key) => declared[key]?.kind === "rows") ?? "name";
  let dialog: Dialog | undefined;

  const isRight = (settings: DeclaredSettings): boolean => keys.every((key) => !problemOf(settings, key));
  const judge = (node: Node, key: string): string | undefined => {
    if (dialog?.isOpen && dialog.node === node) return problemOf(dialog.settings, key);
    const settings = beforeDeploy(declared, node);
    const problem = problemOf(settings, key) ?? editorLimits?.[key]?.(node);
    if (problem !== undefined || !deployCheck || key !== bearer || !isRight(settings)) return problem;
    return deployProblem(node);
  };
  // Node-RED changes a node's ports only for a field.
  const addField = (key: string, value: number): void =>
    void $("<input>", { type: "hidden", id: `${idPrefix}-${key}`, value }).appendTo(`#${NODE_TYPE}-form`);
  const initial = initialValues(declared);
  const defaultOf = (key: string, { refersTo, required }: Setting): object => ({
    value: initial[key],
    // With `required: false`, Node-RED offers "none", but skips the validator of an empty one.
    ...(refersTo !== undefined && { type: refersTo, ...(required === undefined && { required: false }) }),
    // Node-RED takes a text as the reason only from a function that declares two parameters.
    // eslint-disable-next-line @typescript-eslint/no-unused-vars
    validate(this: Node, _value: unknown, _options: unknown): string | true {
      return judge(this, key) ?? true;
    },
  });

  const definition = {
    ...editor,
    icon: `${NODE_TYPE}.svg`,
    defaults: {
      ...Object.fromEntries(Object.entries(declared).map(([key, each]) => [key, defaultOf(key, each)])),
      ...(editor.inputCount && { inputs: { value: inputs } }),
      ...(editor.outputCount && { outputs: { value: outputs } }),
    },
    label(this: Node): string {
      return String(Reflect.get(this, "name") || editor.label(this).trim());
    },
    onadd(this: Node): void {
      if (!preselectOnAdd(this, declared, leftToUser)) return;
      noteGivenBus(this.id, Reflect.get(this, "bus") as string | undefined);
      editor.onNew?.(this);
    },
    oneditprepare(this: Node): void {
      dialog = new Dialog(declared, this, idPrefix);
      const isWired = readsWireFrom !== undefined && hasFramesWired(this, readsWireFrom);
      const given = preselectInDialog(this, declared, isWired ? [...leftToUser, "bus"] : leftToUser);
      if (given.bus) noteGivenBus(this.id, given.bus);
      $(`#${idPrefix}-bus`).on("input", () => noteGivenBus(this.id, undefined));
      if (deployCheck && isRight(beforeDeploy(declared, this))) showDeployProblem(this);
      dialog.follow(editor.prepare?.(this) ?? {});
    },
    oneditsave(this: Node): void {
      dialog?.save();
      if (editor.inputCount) addField("inputs", editor.inputCount(this));
      if (editor.outputCount) addField("outputs", editor.outputCount(this));
    },
    oneditcancel(this: Node): void {
      dialog?.close();
      // While the dialog was open, the node may have been judged by its fields.
      if (configNode(this.id)) RED.editor.validateNode(this);
    },
  };
  if (readsWireFrom) dropBusOnWire(readsWireFrom);
  if (deployCheck) startDeployChecks(deployCheck, editor.deployCheckNeeds);
  registerDefinition(definition);
}
