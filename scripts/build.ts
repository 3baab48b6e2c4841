import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { buildSync } from "esbuild";
import type { NodeSettingsModule } from "../nodes/common-settings";
import { dialogRows } from "../nodes/editor/dialog-rows";
import { withRegistration } from "./registration";

/** Builds dist/: the runtime with tsc, and for each node its HTML, texts and icon where Node-RED looks for them. */

type Catalogue = Record<string, Record<string, unknown> | string>;

const ROOT = join(__dirname, "..");
const INPUTS = [
  "src",
  "nodes",
  "cli",
  "icons",
  "scripts/build.ts",
  "scripts/registration.ts",
  "tsconfig.json",
  "package.json",
  "package-lock.json",
];
const STAMP = ".build-stamp";
const load = createRequire(__filename);
const read = (...path: string[]): string => readFileSync(join(ROOT, ...path), "utf8");

function editorScript(type: string): string {
  const { outputFiles } = buildSync({
    absWorkingDir: ROOT,
    entryPoints: [`nodes/${type}/editor.ts`],
    bundle: true,
    write: false,
    format: "iife",
    target: "es2022",
    define: { NODE_TYPE: JSON.stringify(type) },
  });
  const bundle = outputFiles.map(({ text }) => text).join("");
  return withRegistration(type, bundle);
}

function template(type: string): string {
  // Only a dialog with parts that are written by hand has a template.
  const rows = existsSync(join(ROOT, "nodes", type, "template.ts"))
    ? (load(`../nodes/${type}/template`) as { default: string }).default
    : dialogRows((load(`../nodes/${type}/settings`) as NodeSettingsModule).SETTINGS);
  return [`<div class="can-form" id="${type}-form">`, rows, "</div>"].join("\n");
}

function editorHtml(type: string): string {
  const own = `nodes/${type}/editor.css`;
  // Every flow with these nodes has a bus or a database, so those two bring the shared styles.
  const sheets = [
    ...(type === "can-bus" || type === "can-dbc" ? ["nodes/editor/shared.css"] : []),
    ...(existsSync(join(ROOT, own)) ? [own] : []),
  ];
  return [
    ...sheets.map((sheet) => `<style>\n${read(sheet)}</style>`),
    `<script type="text/javascript">\n${editorScript(type)}</script>`,
    `<script type="text/html" data-template-name="${type}">\n${template(type)}\n</script>\n`,
  ].join("\n");
}

function catalogue(type: string): Catalogue {
  const merged = JSON.parse(read("nodes/editor/locales/en-US/shared.json")) as Catalogue;
  for (const [key, own] of Object.entries(
    JSON.parse(read("nodes", type, `locales/en-US/${type}.json`)) as Catalogue,
  )) {
    const shared = merged[key];
    merged[key] = typeof own === "object" && typeof shared === "object" ? { ...shared, ...own } : own;
  }
  return merged;
}

function buildNode(type: string): void {
  const folder = join(ROOT, "dist/nodes", type);
  const locale = join(folder, "locales/en-US");
  const help = read("nodes", type, `locales/en-US/${type}.html`);
  mkdirSync(locale, { recursive: true });
  writeFileSync(join(folder, `${type}.html`), editorHtml(type));
  writeFileSync(
    join(locale, `${type}.html`),
    `<script type="text/html" data-help-name="${type}">\n${help}</script>\n`,
  );
  writeFileSync(join(locale, `${type}.json`), JSON.stringify(catalogue(type), null, 2));
  cpSync(join(ROOT, "icons", `${type}.svg`), join(folder, "icons", `${type}.svg`));
}

/** A bus is silent while its engine starts, and one file loads much sooner than its many modules. */
function joinEngine(): void {
  const main = join(ROOT, "dist/src/engine/process/main.js");
  buildSync({
    absWorkingDir: ROOT,
    entryPoints: [main],
    outfile: main,
    allowOverwrite: true,
    bundle: true,
    platform: "node",
    packages: "external",
  });
}

function build(): void {
  rmSync(join(ROOT, "dist"), { recursive: true, force: true });
  // Types are checked by `npm run typecheck`. Here the typings of an optional package may be missing.
  execFileSync(process.execPath, [require.resolve("typescript/bin/tsc"), "-p", ROOT, "--noCheck"], {
    stdio: "inherit",
  });
  joinEngine();
  chmodSync(join(ROOT, "dist/cli/main.js"), 0o755);
  const manifest = JSON.parse(read("package.json")) as { "node-red": { nodes: Record<string, string> } };
  Object.keys(manifest["node-red"].nodes).forEach(buildNode);
}

/** Of the name and content of every file that goes into a build, or comes out of it. */
function digest(paths: readonly string[]): string {
  const hash = createHash("sha256");
  const add = (path: string): void => {
    const found = statSync(join(ROOT, path), { throwIfNoEntry: false });
    if (found?.isDirectory()) for (const name of readdirSync(join(ROOT, path)).sort()) add(join(path, name));
    else if (found) hash.update(`${path}\0${found.size}\0`).update(readFileSync(join(ROOT, path)));
  };
  paths.forEach(add);
  return hash.digest("hex");
}

// The inputs are read first, so that an edit during the build causes another.
const inputs = digest(INPUTS);
const stamp = (): string => `${inputs} ${digest(["dist"])}`;
if (!existsSync(join(ROOT, STAMP)) || read(STAMP) !== stamp()) {
  build();
  writeFileSync(join(ROOT, STAMP), stamp());
}
