import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

/** Imports run one way: a folder of src/ may use those that come after it. */
const LAYERS = [
  "engine",
  "gateway",
  "rig",
  "cyclic",
  "readings",
  "protocols",
  "bus",
  "logs",
  "database",
  "signals",
  "frame",
  "modbus",
  "qt",
  "base",
];

/** Unpacking a list that is written out in the same statement. A list that is spread into it is no such case. */
const UNPACKED_AT_ONCE = [
  "VariableDeclarator[id.type='ArrayPattern'] > ArrayExpression.init",
  "AssignmentExpression[left.type='ArrayPattern'] > ArrayExpression.right",
].map((selector) => ({
  selector: `${selector}:not(:has(> SpreadElement))`,
  message: "Give each name a statement of its own.",
}));

function importsNone(files, others) {
  const patterns = [
    { regex: "^node-red$|/nodes/", message: "src/ knows nothing of Node-RED." },
    ...(others.length > 0
      ? [
          {
            regex: `^(\\.\\./)+(${others.join("|")})(/|$)`,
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
  {
    languageOptions: { globals: globals.node },
    rules: { "no-restricted-syntax": ["error", ...UNPACKED_AT_ONCE] },
  },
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
  importsNone(["src/index.ts"], []),
  ...LAYERS.map((layer, index) => importsNone([`src/${layer}/**`], LAYERS.slice(0, index))),
  {
    files: ["src/**/*.ts"],
    ignores: ["src/index.ts", ...LAYERS.map((layer) => `src/${layer}/**`)],
    rules: {
      "no-restricted-syntax": [
        "error",
        { selector: "Program", message: "Move this file into one of the layers." },
      ],
    },
  },
);
