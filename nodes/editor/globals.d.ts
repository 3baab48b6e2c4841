import type { EditorRED } from "node-red";

declare global {
  const RED: EditorRED;
  /** The type of the node whose bundle this is; the build fills it in. */
  const NODE_TYPE: string;
  /** Calls `RED.nodes.registerType` for that type; the build writes it. */
  function registerDefinition(definition: object): void;

  /** Node-RED's tree widget, as far as it is used here. */
  interface TreeItem {
    element?: JQuery;
    checkbox?: boolean;
    selected?: boolean;
    expanded?: boolean;
    deferBuild?: boolean;
    children?: TreeItem[];
  }

  interface JQuery {
    treeList(options: { data?: TreeItem[]; autoSelect?: boolean; selectable?: boolean }): this;
    treeList(method: "data", items: TreeItem[]): this;
    searchBox(options: { delay: number; change(): void }): this;
  }
}
