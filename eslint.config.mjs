import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

/** Imports run one way: each folder of src/ may use those listed for it. */
const LAYERS = {
  qt: [],
  modbus: ["qt"],
  frame: ["qt"],
  signals: ["frame", "qt"],
  dbc: ["signals", "frame", "qt"],
  logs: ["signals", "frame", "qt"],
  bus: ["signals", "frame", "qt"],
  rig: ["signals", "frame", "qt"],
};

function importsOnly(files, allowed) {
  const others = Object.keys(LAYERS).filter((layer) => !allowed.includes(layer));
  const patterns = [
    { regex: "^node-red$|/nodes/", message: "src/ knows nothing of Node-RED." },
    ...(others.length > 0
      ? [
          {
            regex: `^[./]+(${others.join("|")})(/|$)`,
            message: "Imports run one way: see docs/architecture.md.",
          },
        ]
      : []),
  ];
  return { files, rules: { "no-restricted-imports": ["error", { patterns }] } };
}

export default defineConfig(
  { ignores: ["dist", ".demo"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["**/*.ts"],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: {
      parserOptions: {
        project: ["tsconfig.json", "tsconfig.editor.json", "scripts/tsconfig.json"],
        tsconfigRootDir: import.meta.dirname,
      },
    },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/restrict-template-expressions": [
        "error",
        { allowNumber: true, allowBoolean: true, allowNullish: true },
      ],
      "@typescript-eslint/no-confusing-void-expression": "off",
      "max-lines": ["error", { max: 250 }],
    },
  },
  {
    files: ["test/**/*.js", "bench/**/*.js"],
    extends: [typescript.configs.recommended],
    rules: { "@typescript-eslint/no-require-imports": "off" },
    languageOptions: { globals: globals.mocha },
  },
  {
    files: ["test/editor/**", "test/support/editor.js"],
    languageOptions: { globals: { ...globals.browser, RED: "readonly", $: "readonly" } },
  },
  importsOnly(["src/*.ts"], []),
  importsOnly(["src/index.ts"], Object.keys(LAYERS)),
  ...Object.entries(LAYERS).map(([layer, allowed]) => importsOnly([`src/${layer}/**`], [layer, ...allowed])),
);
