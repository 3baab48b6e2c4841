const vm = require("node:vm");
const {
  assert,
  candump,
  canError,
  parseFrame,
  toFrame,
  formatFrame,
  internal,
} = require("../../support/helpers");
const { check, fc, mutationsOf, orOwnError } = require("../../support/mutate");

const PLAIN = { ext: false, rtr: false, fd: false, brs: false, esi: false, echo: false };
const hex = (text) => Buffer.from(text, "hex");

describe("toFrame", () => {
  it("gives every frame the same shape", () => {
    assert.deepEqual(toFrame({ id: 0x123, data: [0xde, 0xad] }), { ...PLAIN, id: 0x123, data: hex("dead") });
  });

  const accepted = [
    ["a large id as extended", { id: 0x800, data: [] }, "00000800#"],
    ["a small extended id", { id: 0x100, ext: true, data: [] }, "00000100#"],
    ...["extended", "extd", "is_extended_id", "IDE", "isExtended"].map((key) => [
      key,
      { id: 1, data: [], [key]: 1 },
      "00000001#",
    ]),
    ...["remote", "is_remote_frame", "RTR"].map((key) => [key, { id: 1, dlc: 2, [key]: true }, "001#R2"]),
    [
      "python-can's names",
      {
        arbitration_id: 1,
        is_extended_id: false,
        is_fd: true,
        bitrate_switch: true,
        is_error_frame: false,
        data: [1],
      },
      "001##101",
    ],
    [
      "ESP-IDF's names",
      { identifier: 1, flags: 1, data_length_code: 1, data: [1, 9, 9, 9, 9, 9, 9, 9] },
      "00000001#01",
    ],
    [
      "WiCAN's frames",
      { id: 851, dlc: 2, rtr: false, extd: false, data: [1, 2, 0, 0, 0, 0, 0, 0] },
      "353#0102",
    ],
    ["a list with canid as decimal", { canid: 123, dlc: 3, data: "10, 20,0x30" }, "07B#0A1430"],
    ["a list with id as hex", { id: 123, data: "10,20,30" }, "07B#102030"],
    ["a hex id", { id: "0x1f", data: "01" }, "01F#01"],
    ["eight hex digits as extended", { id: "00000100", data: "" }, "00000100#"],
    ["spaced hex data", { id: 1, data: "de ad.BE:0xEF" }, "001#DEADBEEF"],
    ["another realm's bytes", vm.runInNewContext("({ id: 1, data: new Uint8Array([1, 2]) })"), "001#0102"],
    ["a frame that went through JSON", JSON.parse(JSON.stringify(toFrame("123##3AABB"))), "123##3AABB"],
    ["long data as FD", { id: 1, data: Buffer.alloc(12, 1) }, `001##0${"01".repeat(12)}`],
    [
      "node-red-contrib-socketcan's frames",
      { canid: 0x123, canfd: true, ext: false, rtr: false, dlc: 2, data: [1, 2] },
      "123##00102",
    ],
    ["its remote requests", { canid: 5, rtr: true, dlc: 3, data: null }, "005#R3"],
    ["its error frames", { canid: 0x40, err: true, data: Buffer.alloc(8) }, "20000040#0000000000000000"],
    ["an FD length code in dlc", { id: 1, dlc: 9, data: Buffer.alloc(12) }, `001##0${"00".repeat(12)}`],
    ["lower case and dots", "1ab#de.ad\r\n", "1AB#DEAD"],
    ["the FDF flag of newer candump", "123##5010203", "123##1010203"],
    ["a raw length code", "123#0102030405060708_C", "123#0102030405060708"],
  ];
  for (const [what, input, text] of accepted)
    it(`reads ${what}`, () => assert.equal(candump(toFrame(input)), text));

  it("reads a log line with its time and direction", () => {
    const expected = {
      ...PLAIN,
      id: 0x123,
      rtr: true,
      echo: true,
      data: hex("000000"),
      timestamp: 1700000000123.456,
    };
    assert.deepEqual(toFrame("(1700000000.123456)  can0 123#R3 T"), expected);
  });

  const refused = [
    [{ data: [] }, /id must be/],
    [{ id: -1, data: [] }, /id must be/],
    [{ id: 1.5, data: [] }, /id must be/],
    [{ id: 0x80000123, data: [] }, /29 bits/],
    [{ id: 0x800, ext: false, data: [] }, /id 0x800.*extended/],
    [{ id: 1 }, /data must be/],
    [{ id: 1, data: [256] }, /data holds 256 at index 0/],
    [{ id: 1, data: [1, "2"] }, /data holds "2" at index 1/],
    [{ id: 1, data: new Array(2) }, /data holds nothing/],
    [{ id: 1, data: "ABC" }, /data "ABC"/],
    [{ id: 1, data: "1 2" }, /two digits/],
    [{ id: 1, data: Buffer.alloc(9), fd: false }, /data has 9 bytes.*classic/],
    [{ id: 1, data: Buffer.alloc(9) }, /pad it to 12/],
    [{ id: 1, data: Buffer.alloc(65) }, /more than 64/],
    [{ id: 1, data: [1], dlc: 2 }, /dlc is 2/],
    [{ id: 1, data: [], ext: false, extended: true }, /extended is true, which contradicts ext/],
    [{ id: 1, data: [], extd: 1, is_extended_id: false }, /is_extended_id is false, which contradicts extd/],
    [{ id: 1, data: [], remote: "yes" }, /remote must be/],
    [{ canid: 1, data: "1A,2B" }, /decimal/],
    [{ id: 1, data: [], ext: "false" }, /ext must be/],
    [{ id: 1, data: [], brs: true }, /brs.*needs fd/],
    [{ id: 1, data: [], rtr: true, fd: true }, /no remote requests/],
    [{ id: 1, data: [7], rtr: true }, /data of a remote request/],
    [{ id: 1, data: [], timestamp: "now" }, /timestamp/],
    [{ id: 1, error: { classes: [] } }, /error frame has id 0/],
    [{ error: { classes: ["smoke"] } }, /error.classes/],
    ["800#00", /id 0x800/],
    ["1234#00", /3 hex digits/],
    ["123#R9", /0 to 8/],
    ["123##", /FD flags/],
    ["123#000102030405060708", /9 bytes/],
    ["FFFFFFFF#00", /29 bits/],
    [42, /expected/],
    [Buffer.from("123#00"), /a buffer/],
  ];
  for (const [input, cause] of refused) {
    it(`refuses with ${cause}`, () =>
      assert.throws(() => toFrame(input), canError("CAN_INVALID_FRAME", cause)));
  }

  it("gives only valid frames or its own errors, whatever it is given", () => {
    const texts = ["123#DEADBEEF", "(1.5) can0 18DAF110##1AABB R", "123#R3", "20000204#0020000000008001"];
    const keys = [
      "id",
      "canid",
      "data",
      "ext",
      "rtr",
      "fd",
      "brs",
      "esi",
      "dlc",
      "err",
      "error",
      "timestamp",
    ];
    const value = fc.oneof(
      fc.nat(9),
      fc.boolean(),
      fc.anything({ withBigInt: true, withTypedArray: true, withNullPrototype: true }),
    );
    const fields = fc
      .dictionary(fc.constantFrom(...keys), value, { maxKeys: 3 })
      .map((changes) => ({ id: 1, data: [0], ...changes }));
    const text = fc.oneof(...texts.map((sample) => mutationsOf(sample, ["#", "R", "F", "_9"]))).map(String);
    check(
      fc.property(fc.oneof(fields, text, value), (input) => {
        const frame = orOwnError(() => toFrame(input));
        if (frame) assert.equal(candump(toFrame(candump(frame))), candump(frame));
      }),
      10000,
    );
  });
});

describe("error frames", () => {
  const cases = [
    [
      "20000204#0020000000008001",
      { classes: ["controller", "counters"], state: "passive", txErrors: 128, rxErrors: 1 },
    ],
    ["20000004#0004000000000000", { classes: ["controller"], state: "warning" }],
    ["20000040#0000000000000000", { classes: ["bus-off"], state: "bus-off" }],
    ["20000100#0000000000000000", { classes: ["restarted"], state: "active" }],
    ["20000088#0000040000000000", { classes: ["protocol", "bus-error"], type: "stuff" }],
    ["20000008#0000000800000000", { classes: ["protocol"], type: "crc" }],
    ["20000020#0000000000000000", { classes: ["no-ack"], type: "ack" }],
  ];
  for (const [text, error] of cases) {
    it(`decodes ${text}, and writes it back after JSON`, () => {
      const frame = parseFrame(text, "candump");
      assert.deepEqual(frame, { ...PLAIN, id: 0, data: hex(text.slice(9)), error });
      assert.equal(candump(JSON.parse(JSON.stringify(frame))), text);
    });
  }
});

describe("frames as people paste them", () => {
  const { parseTypedFrame } = internal("frame/forms/typed-text");
  const cases = [
    ["  can0  123   [4]  DE AD BE EF", "123#DEADBEEF"],
    ["123   [2]  41 42   'AB'", "123#4142"],
    ["  can0  123   [3]  remote request", "123#R3"],
    [" (000.1)  can0  RX B -  123  [02]  01 02", "123##10102"],
    ['{"id":1,"data":[2]}', "001#02"],
  ];
  for (const [text, expected] of cases)
    it(`reads ${text}`, () => assert.equal(candump(parseTypedFrame(text)), expected));
});

describe("formatFrame", () => {
  it("names the formats when given another", () => {
    assert.throws(
      () => formatFrame(toFrame("001#"), "constructor"),
      canError("CAN_INVALID_SETTING", /candump/),
    );
  });
});
