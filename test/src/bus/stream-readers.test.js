const {
  assert,
  candump,
  CanError,
  canError,
  formatFrame,
  internal,
  parseFrame,
  toFrame,
} = require("../../support/helpers");
const { check, fc, mutationsOf } = require("../../support/mutate");

const { ChunkSplitter } = internal("base/chunk-splitter");
const { LineSplitter } = internal("base/line-splitter");
const { DatagramReader } = internal("bus/drivers/ethernet/datagrams");
const { formatSlcan, parseSlcan } = internal("bus/drivers/slcan/protocol");
const { ElementReader, parseFrameElement } = internal("bus/drivers/socketcand/protocol");
const { formatPacket, PacketReader } = internal("bus/drivers/usb-can-a/protocol");
const { formatEthernet, takeEthernet } = internal("frame/forms/ethernet");

const marks = fc.constantFrom(0xaa, 0x55, 0xc8, 0x0d, 0x3c, 0x3e, 0);
const frames = fc.array(
  fc
    .tuple(fc.boolean(), fc.nat(0x1fffffff), fc.array(fc.oneof(marks, fc.nat(255)), { maxLength: 8 }))
    .map(([ext, id, data]) => toFrame({ ext, id: ext ? id : id & 0x7ff, data })),
  { minLength: 1, maxLength: 12 },
);
const isFrame = (result) => result !== undefined && !(result instanceof CanError);

function inPieces(bytes, sizes) {
  const pieces = [];
  for (let at = 0; at < bytes.length; at += pieces.at(-1).length)
    pieces.push(bytes.subarray(at, at + sizes[pieces.length % sizes.length]));
  return pieces;
}

/** `pause` is what the driver does when no more comes. `footing` is how many frames garbage may cost. */
const READERS = {
  slcan: {
    format: (frame) => `${formatSlcan(frame)}\r`,
    footing: 1,
    reader() {
      const lines = new LineSplitter("\r", 512);
      return { push: (chunk) => lines.push(chunk.toString("latin1")).map((line) => parseSlcan(line ?? "")) };
    },
  },
  "usb-can-a": {
    format: formatPacket,
    footing: 3,
    reader() {
      const reader = new PacketReader();
      return { push: (chunk) => reader.push(chunk), pause: () => reader.settle() };
    },
  },
  socketcand: {
    format: (frame) => `< frame ${candump(frame).replace("#", " 1.000000 ")} >`,
    footing: 0,
    reader() {
      const reader = new ElementReader();
      return {
        push: (chunk) => reader.push(chunk.toString("latin1")).map((text) => parseFrameElement(text ?? "")),
      };
    },
  },
  "13 bytes": { format: formatEthernet, reader: () => new ChunkSplitter(takeEthernet) },
};

for (const [name, { format, footing, reader }] of Object.entries(READERS)) {
  describe(`reading a stream of ${name}`, () => {
    const bytesOf = (list) => Buffer.concat(list.map((frame) => Buffer.from(format(frame))));
    const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 8 });
    function read(bytes, pieceSizes) {
      const made = reader();
      return [...inPieces(bytes, pieceSizes).flatMap((piece) => made.push(piece)), ...(made.pause?.() ?? [])];
    }
    const texts = (results) => results.map((result) => (isFrame(result) ? candump(result) : result));

    it("gives the same frames however it is cut", () => {
      check(
        fc.property(frames, sizes, (list, cuts) =>
          assert.deepEqual(texts(read(bytesOf(list), cuts)), texts(list)),
        ),
        1000,
      );
    });

    const sample = ["123#1122", "18FEF100#0102030405060708", "7FF#"].map((text) => toFrame(text));
    const garbage = fc.oneof(
      mutationsOf(bytesOf(sample), ["\xaa\x55", "\xaa\xe8", "<", ">"]),
      fc.uint8Array({ maxLength: 600, size: "max" }),
    );

    it(`gives only valid frames from garbage${footing === undefined ? "" : ", and finds its footing"}`, () => {
      const after = Array.from({ length: 10 }, (_, index) => toFrame(`10${index}#0${index}02`));
      check(
        fc.property(garbage, sizes, (junk, cuts) => {
          const found = read(Buffer.concat([junk, bytesOf(after)]), cuts).filter(isFrame);
          for (const frame of found) assert.deepEqual(toFrame(frame), frame);
          if (footing !== undefined)
            assert.deepEqual(texts(found.slice(footing - 10)), texts(after.slice(footing)));
        }),
        3000,
      );
    });
  });
}

describe("USB-CAN-A packets", () => {
  const read = (hex) =>
    new PacketReader().push(Buffer.from(hex, "hex")).map((frame) => frame && candump(frame));

  it("give a remote request with or without data bytes", () => {
    assert.deepEqual(read("aad2210355aad22103000055"), ["321#R2", "321#R2"]);
  });

  it("give a frame in the fixed form, if its sum is right", () => {
    const fixed = "aa550101012301000008112233445566778800";
    assert.deepEqual([read(`${fixed}93`), read(`${fixed}94`)], [["123#1122334455667788"], [undefined]]);
  });
});

describe("13-byte frames", () => {
  it("are a format of their own, which refuses what it cannot hold", () => {
    const bytes = Buffer.from("42000003210000000000000000", "hex");
    assert.deepEqual(
      [formatFrame("321#R2", "ethernet"), candump(parseFrame(bytes, "ethernet"))],
      [bytes, "321#R2"],
    );
    for (const text of ["123##1AA", "20000004#0008000000000000"])
      assert.throws(() => formatFrame(text, "ethernet"), canError("CAN_INVALID_FRAME"));
    for (const start of ["10", "09", "0000000800", "8020000000"])
      assert.throws(
        () => parseFrame(Buffer.from(start.padEnd(26, "0"), "hex"), "ethernet"),
        canError("CAN_CORRUPT_DATA"),
      );
  });

  it("find their footing at the next whole packet, whatever came before", () => {
    check(
      fc.property(fc.array(fc.uint8Array({ maxLength: 30 })), frames, (packets, list) => {
        const reader = new DatagramReader();
        for (const packet of packets) reader.push(Buffer.from(packet), 0);
        const found = reader.push(Buffer.concat(list.map(formatEthernet)), 0).filter(isFrame);
        assert.deepEqual(found.map(candump), list.map(candump));
      }),
      2000,
    );
  });

  it("do not join the parts of two frames that came far apart", () => {
    const reader = new DatagramReader();
    const bytes = formatFrame("123#FFFFFFFFFFFFFFFF", "ethernet");
    reader.push(bytes.subarray(0, 6), 0);
    assert.deepEqual(reader.push(bytes.subarray(6), 1000).filter(isFrame), []);
  });
});
