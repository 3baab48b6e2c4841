const fs = require("node:fs");
const path = require("node:path");
const { assert, EXAMPLES, ROOT } = require("../support/helpers");

const read = (file) => fs.readFileSync(path.join(ROOT, file), "utf8");
const PAGES = fs
  .readdirSync(path.join(ROOT, "docs"))
  .filter((name) => name.endsWith(".md"))
  .map((name) => `docs/${name}`);

/** As GitHub makes them. */
const anchorsIn = (text) =>
  [...text.matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

describe("the manual", () => {
  it("has no link that leads nowhere", () => {
    const broken = ["README.md", ...PAGES].flatMap((page) =>
      [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)]
        .filter(([, file, anchor]) => {
          const target = file ? path.join(path.dirname(page), file) : page;
          if (!fs.existsSync(path.join(ROOT, target))) return true;
          return anchor !== "" && !anchorsIn(read(target)).includes(anchor);
        })
        .map(([link]) => `${page}: ${link}`),
    );
    assert.deepEqual(broken, []);
  });

  const nodes = Object.keys(require("../../package.json")["node-red"].nodes);
  const codes = [...read("src/base/errors.ts").matchAll(/"((?:CAN|MODBUS)_\w+)"/g)].map(([, code]) => code);
  for (const [what, names, page] of [
    ["page", PAGES, "README.md"],
    ["node", nodes, "docs/nodes.md"],
    ["example", EXAMPLES, "docs/getting-started.md"],
    ["error code", codes, "docs/errors.md"],
  ]) {
    it(`lists every ${what} in ${page}`, () => {
      const text = read(page);
      assert.ok(names.length > 10);
      assert.deepEqual(
        names.filter((name) => !text.includes(name)),
        [],
      );
    });
  }
});
