const fs = require("node:fs");
const zlib = require("node:zlib");
const { mdfOf, pcapngOf, pcapOf } = require("../../support/binary-logs");
const { assert, candump, canError, corpus, tempFile } = require("../../support/helpers");
const { readContent, readFile } = require("../../support/logs");
const { assertOwnError, check, fc, mutationsOf } = require("../../support/mutate");

const START = 1700000000000;
const FRAMES = ["123#CAFE", "18DAF110#0102030405060708", "00000123#"].map((text, ms) => [text, ms]);
const dated = (frames) => frames.map(([text, ms]) => [text, START + ms]);
const timed = ({ frames }) => frames.map((frame) => [candump(frame), frame.timestamp - START]);
const many = (count, step = 1) =>
  Array.from({ length: count }, (_, index) => [
    `123#${index.toString(16).padStart(8, "0").toUpperCase()}`,
    index * step,
  ]);

const WRITERS = {
  MDF: (frames) => mdfOf([frames], { start: START }),
  "unfinished MDF": (frames) => mdfOf([frames], { start: START, unfinished: true }),
  "packed MDF": (frames) => mdfOf([frames], { start: START, pack: 0 }),
  "MDF in transposed pieces that cut through records": (frames) =>
    mdfOf([frames], { start: START, pack: 1, pieceSize: 50 }),
  pcap: (frames) => pcapOf(dated(frames)),
  "big-endian cooked pcap in nanoseconds": (frames) =>
    pcapOf(dated(frames), { linkType: 113, isBig: true, nano: true }),
  pcapng: (frames) => pcapngOf(dated(frames), { linkType: 276 }),
  "big-endian pcapng in nanoseconds": (frames) => pcapngOf(dated(frames), { isBig: true, nano: true }),
};

describe("MDF and packet captures", () => {
  for (const [format, write] of Object.entries(WRITERS)) {
    it(`reads ${format}`, async () => {
      for (const frames of [FRAMES, many(4000)]) {
        const result = await readContent(write(frames));
        assert.deepEqual([timed(result), result.warnings], [frames, []]);
      }
    });

    it(`gives the whole frames of ${format} that is cut, and a warning`, async () => {
      const frames = many(40);
      const path = tempFile("cut", "");
      const content = write(frames);
      for (const lost of [5, 6, 7, 9, 13, 50, 81]) {
        fs.writeFileSync(path, content.subarray(0, -lost));
        const result = await readFile(path);
        assert.deepEqual(timed(result), frames.slice(0, result.frames.length));
        assert.ok(result.frames.length > 15, `${result.frames.length} frames`);
        assert.match(result.warnings.join(), /truncated/, `${lost} bytes lost`);
      }
    });

    it(`gives valid frames or its own errors for mutated ${format}`, async () => {
      const sample = write(FRAMES);
      const path = tempFile("fuzz", "");
      // In a linked format, an edit that moves bytes breaks everything after it.
      const overwritten = fc
        .array(fc.tuple(fc.noBias(fc.nat(sample.length - 1)), fc.constantFrom(0, 1, 2, 4, 64, 128, 255)), {
          maxLength: 6,
        })
        .map((edits) =>
          edits.reduce((bytes, [at, value]) => bytes.fill(value, at, at + 1), Buffer.from(sample)),
        );
      const property = fc.asyncProperty(
        fc.oneof(overwritten, mutationsOf(sample, ["##DZ"])),
        async (bytes) => {
          fs.writeFileSync(path, bytes);
          (await readFile(path).catch(assertOwnError))?.frames.forEach(candump);
        },
      );
      await check(property, 300);
    }).timeout(200000);
  }

  it("merges MDF's groups, and sorts frames that step back", async () => {
    const frames = many(20000, 0.5);
    const [first, second] = [0, 1].map((half) => frames.filter((_, index) => index % 2 === half));
    first.splice(6000, 0, ...first.splice(5000, 100));
    const result = await readContent(mdfOf([first, second], { start: START }));
    assert.deepEqual([timed(result), result.warnings], [frames, []]);
    assert.deepEqual(
      result.frames.slice(0, 2).map(({ channel }) => channel),
      ["1", "2"],
    );
    const late = await readContent(mdfOf([[...many(20000, 10), ["001#", 0]]]));
    assert.deepEqual([late.frames.length, /1 frames lie too far/.test(late.warnings.join())], [20001, true]);
  });

  for (const kind of ["DG", "CG", "CN", "DL"]) {
    it(`survives MDF whose ${kind} links run in a circle`, async () => {
      const spoil = (file, offsets) => file.writeUInt32LE(offsets[kind][0], offsets[kind][0] + 24);
      const result = await readContent(mdfOf([FRAMES], { start: START, pieceSize: 30, spoil }));
      assert.deepEqual(timed(result), FRAMES);
      assert.match(result.warnings.join(), /circle/);
    });
  }

  it("bounds what it unpacks, whatever a block claims", async () => {
    const claiming =
      (size) =>
      (file, { DZ }) =>
        file.writeUInt32LE(size, DZ[0] + 32);
    const frames = Array(5000).fill(FRAMES[0]);
    await assert.rejects(
      readContent(mdfOf([frames], { pack: 0, spoil: claiming(2 ** 31) })),
      canError("CAN_LIMIT_EXCEEDED", /32 MB/),
    );
    await assert.rejects(
      readContent(mdfOf([frames], { pack: 0, spoil: claiming(230) })),
      canError("CAN_LOG_INVALID", /unpacked/),
    );
    await assert.rejects(
      readContent(pcapOf(FRAMES).fill(0x7f, 32, 36)),
      canError("CAN_LIMIT_EXCEEDED", /16 MB/),
    );
  });

  it("reads FD and remote frames from a capture, gzipped too, and counts what is not CAN", async () => {
    const frames = [`123##1${"5A".repeat(12)}`, "124##001", "125#R2"].map((text, ms) => [text, ms]);
    const joined = Buffer.concat([
      pcapngOf(dated(FRAMES), { linkType: 1 }),
      pcapngOf(dated(frames), { isBig: true }),
    ]);
    const result = await readContent(zlib.gzipSync(joined));
    assert.deepEqual(timed(result), frames);
    assert.match(result.warnings.join(), /3 packets are left out as not CAN; the first is packet 1$/);
  });

  it("names what it refuses", async () => {
    const renamed = Buffer.from(mdfOf([FRAMES]).toString("latin1").replaceAll("CAN_", "LIN_"), "latin1");
    for (const [content, cause] of [
      [pcapOf(FRAMES, { linkType: 1 }), /pcap capture of link type 1,/],
      [mdfOf([FRAMES], { spoil: (file) => file.writeUInt16LE(330, 28) }), /MDF version 3/],
      [
        mdfOf([FRAMES], { pack: 0, spoil: (file, { DZ }) => file.writeUInt8(2, DZ[0] + 26) }),
        /Zstandard or LZ4/,
      ],
      [renamed, /without raw CAN frames/],
      [mdfOf([FRAMES]).subarray(0, 200), /truncated/],
      [zlib.gzipSync(mdfOf([FRAMES])), /MDF file inside gzip/],
      ["Generic File\0\x01\0\x22", /CANedge file that is compressed/],
      ["1320745424.001 R11 402 FA 01 C3\n", /CRTD/],
      ["BO_ 1 M: 8 N\n", /DBC file/],
      ["PK\x03\x04", /ZIP/],
      ["Time,Id\n1,2\n", /formats can be read: candump, Vector ASC, .*pcapng, MDF 4$/],
    ])
      await assert.rejects(readContent(content), canError("CAN_LOG_INVALID", cause));
  });
});

describe("other tools' logs", () => {
  if (!corpus()) return it("need CAN_CORPUS");
  for (const name of fs.readdirSync(corpus("more-logs")).filter((file) => file.endsWith(".json"))) {
    it(name.slice(0, -5), async () => {
      const expected = JSON.parse(fs.readFileSync(corpus("more-logs", name), "utf8"));
      const { frames, warnings } = await readFile(corpus("more-logs", name.slice(0, -5)));
      assert.deepEqual([frames.length, warnings], [expected.total, []]);
      expected.frames.forEach(({ msAfterFirst, ...wanted }, index) => {
        const { id, ext, rtr, fd, brs, esi, data, error, timestamp } = frames[index];
        if (wanted.error) return assert.ok(error);
        assert.deepEqual({ id, ext, rtr, fd, brs, esi, data: rtr ? "" : data.toString("hex") }, wanted);
        assert.ok(Math.abs(timestamp - frames[0].timestamp - msAfterFirst) < 0.002);
      });
    });
  }
});
