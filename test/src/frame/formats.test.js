const helpers = require("../../support/helpers");
const { EVERY_KIND } = require("../../support/logs");
const { check, fc, mutationsOf, orOwnError } = require("../../support/mutate");

const {
  assert,
  candump,
  canError,
  DataStreamReader,
  DataStreamWriter,
  formatFrame,
  internal,
  parseFrame,
  referenceVectors,
  toFrame,
} = helpers;
const hex = (text) => Buffer.from(text, "hex");
const FRAMES = EVERY_KIND.filter(({ error }) => !error);
const splitterOf = (format, options) =>
  internal("frame/forms/formats").readCodec(format, options).splitter(true);
const streamOf = (format, options) =>
  Buffer.concat(
    FRAMES.map((frame) => formatFrame(frame, format, options)).map((form) =>
      Buffer.from(typeof form === "string" ? `${form}\r\n` : form),
    ),
  );
const outcome = (result) => result.code ?? candump(result);

describe("frame forms", () => {
  const forms = [
    ["candump"],
    ["candump", { time: true }],
    ["qt-stream"],
    ["qt-stream", { endian: "little", frameVersion: 1 }],
    ["canpie"],
    ["canpie", { trailer: "checksum" }],
    ["canpie", { trailer: "none" }],
    ["canpie-text"],
    ["canpie-text", { time: true, textVersion: "3.08" }],
  ];
  for (const [format, options] of forms) {
    it(`${format} ${JSON.stringify(options ?? "")} carries frames through chunks of any size`, () => {
      const stream = streamOf(format, options);
      for (const size of [1, 7, 100, stream.length]) {
        const splitter = splitterOf(format, options);
        const results = Array.from({ length: Math.ceil(stream.length / size) }, (_, index) =>
          splitter.push(stream.subarray(index * size, (index + 1) * size)),
        );
        assert.deepEqual([results.flat().map(outcome), splitter.isWaiting], [FRAMES.map(candump), false]);
      }
    });
  }

  for (const format of ["candump", "qt-text", "qt-stream", "canpie", "canpie-text"]) {
    it(`${format} gives valid frames or its own errors under mutation`, () => {
      check(
        fc.property(mutationsOf(streamOf(format), ["\xca\x01", " ", "F", "RTR", "\x02"]), (bytes) => {
          const splitter = splitterOf(format);
          [...splitter.push(bytes), ...splitter.end()].forEach(outcome);
          orOwnError(() => parseFrame(bytes, format));
        }),
        1000,
      );
    });
  }

  it("are truncated, or have more after them, only with an error", () => {
    for (const format of ["qt-stream", "canpie", "canpie-text"]) {
      const form = formatFrame(FRAMES[0], format);
      assert.throws(() => parseFrame(form.slice(0, -3), format), canError("CAN_TRUNCATED"));
    }
    assert.throws(() => parseFrame("001#\n002#", "candump"), canError("CAN_CORRUPT_DATA"));
    assert.throws(
      () => parseFrame(formatFrame(FRAMES[0], "qt-stream"), "qt-stream", { endian: "little" }),
      canError("CAN_CORRUPT_DATA", /byte order/),
    );
  });

  it("recover after damage where the framing allows", () => {
    for (const [format, options] of [["canpie"], ["canpie", { trailer: "checksum" }], ["candump"]]) {
      const results = splitterOf(format, options).push(streamOf(format, options).subarray(2));
      assert.match(results[0].code, /CAN_CORRUPT_DATA|CAN_INVALID_FRAME/);
      assert.deepEqual(results.slice(1).map(outcome), FRAMES.slice(1).map(candump));
    }
  });

  it("keep an error frame's bits through Qt's stream, and its details from CANpie to candump", () => {
    const frame = toFrame("20000044#0020000000000000");
    assert.deepEqual(parseFrame(formatFrame(frame, "qt-stream"), "qt-stream"), frame);
    const error = {
      classes: ["controller", "protocol", "counters"],
      state: "passive",
      type: "crc",
      txErrors: 130,
      rxErrors: 5,
    };
    const fromCanpie = parseFrame(formatFrame({ error }, "canpie"), "canpie");
    assert.deepEqual([fromCanpie.error, toFrame(candump(fromCanpie)).error], [error, error]);
  });
});

describe("data helpers", () => {
  const { dlcToLength, lengthToDlc, readWord, writeWord } = helpers;

  it("convert between length and length code", () => {
    assert.deepEqual(
      [dlcToLength(8), dlcToLength(13), dlcToLength(13, false), lengthToDlc(9), lengthToDlc(64)],
      [8, 32, 8, 9, 15],
    );
    assert.throws(() => lengthToDlc(65), canError("CAN_INVALID_VALUE"));
  });

  it("read and write words in either order", () => {
    const data = Buffer.alloc(6);
    writeWord(data, 0, 0x1234, { bits: 16, endian: "little" });
    writeWord(data, 2, 0x89abcdef, { bits: 32, endian: "big" });
    assert.deepEqual(
      [data, readWord(data, 2, { bits: 32, endian: "little" })],
      [hex("341289abcdef"), 0xefcdab89],
    );
    assert.throws(() => readWord(data, 3, { bits: 32, endian: "big" }), canError("CAN_INVALID_VALUE"));
    assert.throws(
      () => writeWord(data, 0, 65536, { bits: 16, endian: "big" }),
      canError("CAN_INVALID_VALUE"),
    );
  });
});

describe("Qt's frame vectors", () => {
  const vectors = referenceVectors("qt");
  if (!vectors) return it("need CAN_CORPUS");
  const { qtFrameText, readQtFrame, writeQtFrame } = helpers;

  function assertRead(bytes, options, frame) {
    const reader = new DataStreamReader(hex(bytes), options);
    const read = readQtFrame(reader);
    const { type, ext, fd, brs, esi, echo, payload, seconds, microseconds } = read;
    assert.deepEqual(
      [
        type === "error" ? 0 : read.id,
        type,
        ext,
        fd,
        brs,
        esi,
        echo,
        payload?.toString("hex") ?? "",
        String(seconds),
        String(microseconds),
      ],
      [
        frame.frameId,
        frame.frameType.replace(/^remote.*/, "remote"),
        frame.extended,
        frame.fd || frame.payload.length > 16,
        frame.brs,
        frame.esi,
        frame.localEcho,
        frame.payload,
        frame.seconds,
        frame.microSeconds,
      ],
    );
    return { read, consumed: reader.position };
  }
  const written = (frame, options) =>
    writeQtFrame(new DataStreamWriter(options), frame).toBuffer().toString("hex");

  for (const { name, be, le, beStreamVersion5, frame } of vectors.frames) {
    it(name, () => {
      for (const [bytes, options] of [
        [be, {}],
        [le, { endian: "little" }],
        [beStreamVersion5, { version: 5 }],
      ]) {
        // Reading turns FD on for long data, as Qt's does.
        const read = { ...assertRead(bytes, options, frame).read, fd: frame.fd };
        assert.deepEqual([written(read, options), qtFrameText(read)], [bytes, frame.toString]);
      }
      // An id that Qt rejected is written as 0, and reads back as a valid frame.
      if (name === "id 0x20000000") return;
      if (!frame.isValid || frame.frameType === "unknown")
        return assert.throws(() => parseFrame(hex(be), "qt-stream"), canError("CAN_INVALID_FRAME"));
      const ours = parseFrame(hex(be), "qt-stream");
      assert.equal(formatFrame(ours, "qt-text"), frame.toString);
      assert.equal(formatFrame(parseFrame(frame.toString, "qt-text"), "qt-text"), frame.toString);
      // A frame of ours has no null data, and its time is one number.
      if (!frame.payloadNull && !/64-bit|negative/.test(name))
        assert.equal(formatFrame(ours, "qt-stream").toString("hex"), be);
    });
  }

  for (const { name, be, frame, consumed, rewrittenBe } of vectors.frameReads) {
    it(`reading ${name}`, () => {
      if (!frame) return assert.throws(() => parseFrame(hex(be), "qt-stream"), canError("CAN_TRUNCATED"));
      const result = assertRead(be, {}, frame);
      // Qt loses an error frame's bits in writing it again.
      assert.deepEqual([result.consumed, written(result.read)], [consumed, frame.error ? be : rewrittenBe]);
    });
  }
});

describe("CANpie's vectors", () => {
  const vectors = referenceVectors("canpie");
  if (!vectors) return it("need CAN_CORPUS");

  for (const vector of vectors.frames) {
    it(vector.name, () => {
      for (const [trailer, bytes] of Object.entries({
        constant: vector.bytes,
        checksum: vector.bytesWithChecksum,
        none: vector.dataStream,
      })) {
        const frame = parseFrame(hex(bytes), "canpie", trailer === "none" ? { trailer } : {});
        const { id, ext, fd, rtr, brs, esi, data, user = 0, marker = 0, error } = frame;
        assert.deepEqual(
          [
            id,
            ext + 2 * fd,
            rtr,
            brs,
            esi,
            data.toString("hex"),
            user,
            marker,
            error?.rxErrors,
            error?.txErrors,
          ],
          [
            vector.id,
            vector.format,
            vector.rtr,
            vector.brs,
            vector.esi,
            vector.data,
            vector.user,
            vector.marker,
            vector.rxErrors,
            vector.txErrors,
          ],
        );
        assert.equal(formatFrame(frame, "canpie", { trailer }).toString("hex"), bytes);
      }
      for (const textVersion of ["3.08", "3.10"]) {
        for (const [time, text] of [
          [false, vector.toString[textVersion]],
          [true, vector.toStringWithTime[textVersion]],
        ]) {
          for (const frame of [parseFrame(hex(vector.bytes), "canpie"), parseFrame(text, "canpie-text")])
            assert.equal(formatFrame(frame, "canpie-text", { textVersion, time }), text);
        }
      }
    });
  }
});
