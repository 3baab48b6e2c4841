const fs = require("node:fs");
const {
  assert,
  candump,
  corpus,
  internal,
  loadDbc,
  FrameProcessor,
  processorOf,
} = require("../../support/helpers");

const { EncodedFrames } = internal("cyclic/requested/encoded-frames");
const { PageEncoders } = internal("cyclic/requested/page-encoders");
const { rawInFrame } = internal("signals/codec/decode-general");
const { toValue } = internal("signals/plan/raw");

const signal = (name, start, more = "") => ` SG_ ${name} ${more} : ${start}|8@1+ (1,0) [0|0] "" X\n`;
const paged = (a = "m0", b = "m1", rest = "") =>
  `BO_ 1 M: 3 E\n${signal("Page", 0, "M")}${signal("A", 8, a)}${signal("B", 8, b)}${signal("C", 16)}${rest}`;

/** Gives the values one after another, and returns the function that renders them for another database. */
function given(dbc, inputs, rotates = false) {
  const values = new Map();
  const render = (text) => {
    const processor = processorOf(text);
    return new EncodedFrames(new PageEncoders(processor, processor.messages[0], {}, rotates), values);
  };
  const first = render(dbc);
  for (const input of inputs) first.prepare(input).take();
  return (text) => {
    const { problems, frames } = text ? render(text) : first;
    return problems.length > 0 ? problems.map(({ code }) => code) : frames.map(candump);
  };
}

describe("given values in another version of the database", () => {
  it("stay on their page when that gets another number", () => {
    const render = given(paged(), [{ A: 1 }, { B: 2 }, { C: 3 }]);
    assert.deepEqual([render(), render(paged("m1", "m5"))], [["001#010203"], ["001#050203"]]);
  });

  it("are a problem when the page that was asked for no longer holds them", () => {
    const render = given(paged(), [{ Page: 1, B: 2 }]);
    assert.deepEqual([render(paged("m1", "m5")), render(paged())], [["CAN_INACTIVE_SIGNAL"], ["001#010200"]]);
  });

  it("are a problem when they come to share bits, or to lie past the end", () => {
    const render = given(paged(), [{ B: 2 }, { C: 3 }]);
    assert.deepEqual(render(paged().replace(": 16|", ": 8|")), ["CAN_SIGNAL_CONFLICT"]);
    assert.deepEqual(render(paged().replace("M: 3", "M: 2")), ["CAN_SIGNAL_PAST_END"]);
  });

  it("never turn from a label into a number, or back", () => {
    const labelled = paged("m0", "m1", 'VAL_ 1 C 7 "2" ;\n');
    assert.deepEqual(given(labelled, [{ C: "2" }])(paged()), ["CAN_INVALID_VALUE"]);
    assert.deepEqual(given(paged(), [{ C: "2" }])(labelled), ["CAN_INVALID_VALUE"]);
  });

  it("are not changed through a Buffer that the flow still has", () => {
    const wide = 'BO_ 1 M: 12 E\n SG_ W : 0|96@1+ (1,0) [0|0] "" X';
    const bytes = Buffer.alloc(12, 1);
    const render = given(wide, [{ W: bytes }]);
    bytes.fill(2);
    assert.deepEqual(render(wide), [`001##0${"01".repeat(12)}`]);
  });

  it("keep to their pages in a rotation", () => {
    const render = given(paged(), [{ A: 1, B: 2, Page: 9 }, { C: 3 }], true);
    assert.deepEqual(render(), ["001#000103", "001#010203"]);
    assert.deepEqual(render(paged("m4", "m0")), ["001#000203", "001#040103"]);
  });
});

describe("a rotation", () => {
  it("gives each page of the corpus the frame that the whole message's encoder gives", async function () {
    if (!corpus()) this.skip();
    let pages = 0;
    for (const file of fs
      .readdirSync(corpus("dbc"), { recursive: true })
      .filter((name) => /\.dbc$/i.test(name))) {
      const processor = new FrameProcessor(await loadDbc(corpus("dbc", file)));
      for (const message of processor.messages.filter(({ signals }) =>
        signals.some((each) => each.multiplex),
      )) {
        const encoders = new PageEncoders(processor, message, { range: "ignore" }, true);
        const encoded = new EncodedFrames(encoders, new Map());
        const pattern = { id: message.id, data: Buffer.alloc(message.size, 0x55) };
        const kept = new Map();
        for (const each of encoders.whole.plan.signals.filter(({ description }) => !description.pastEnd)) {
          const value = toValue(each, rawInFrame(each, pattern));
          encoded.prepare({ [each.name]: value }).take();
          kept.set(each.name, value);
        }
        for (const [index, { page }] of encoders.all.entries()) {
          const whole = encoders.whole.encode(
            {},
            { range: "ignore", kept: new Map([...kept, ...page.selectors]) },
          );
          assert.equal(candump(encoded.frames[index]), candump(whole), `${file} ${message.name} ${index}`);
          pages++;
        }
      }
    }
    assert.ok(pages > 100, `${pages} pages`);
  });
});
