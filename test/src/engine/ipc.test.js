const { PassThrough, Writable } = require("node:stream");
const { setImmediate: nextTurn } = require("node:timers/promises");
const { configure } = require("../../support/bus");
const { assert, internal, toFrame, until } = require("../../support/helpers");
const { check, fc } = require("../../support/mutate");

const records = internal("engine/ipc/frame-records");
const { ControlPipe } = internal("engine/ipc/control-pipe");
const { Backlog } = internal("engine/process/backlog");
const { FramesPipeReader } = internal("engine/client/frames-pipe-reader");

const numbered = (number) => toFrame({ id: number, ext: true, data: Buffer.alloc(number % 9) });
const numbers = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);

describe("frames between processes", () => {
  it("keep every flag, their data and their time", () => {
    const texts = [
      "000#",
      "1FFFFFFF#0102030405060708",
      "123#R3",
      `00000001##3${"AB".repeat(64)}`,
      "7FF##0",
      "20000204#0020000000008001",
    ];
    const frames = texts.flatMap((text) => [
      toFrame(text),
      { ...toFrame(text), echo: true, timestamp: 1797764323123.456 },
    ]);
    assert.deepEqual(records.unpackFrames(records.packFrames(frames)), frames);
  });

  it("and messages arrive whole and in order, however the pipe cuts them", () => {
    const message = fc.tuple(fc.string({ unit: "binary" }), fc.uint8Array());
    check(
      fc.property(fc.array(message), fc.integer({ min: 1, max: 40 }), (messages, size) => {
        const written = [];
        const got = [];
        const pipe = new PassThrough();
        pipe.write = pipe._write = (bytes) => written.push(bytes);
        const channel = new ControlPipe(({ text }, attached) => got.push([text, new Uint8Array(attached)]));
        channel.readFrom(pipe);
        channel.writeTo(pipe);
        for (const [text, bytes] of messages) channel.send({ text }, Buffer.from(bytes));
        const all = Buffer.concat(written);
        for (let at = 0; at < all.length; at += size) pipe.emit("data", all.subarray(at, at + size));
        assert.deepEqual(got, messages);
      }),
      300,
    );
  });
});

describe("the backlog", () => {
  /** Its pipe takes one write, and then nothing until `drain`. */
  function stalledBacklog(limit) {
    const chunks = [];
    let isOpen = false;
    let release = undefined;
    const write = (chunk, _encoding, done) => {
      // Copied only when the write ends, as a real pipe may read the bytes until then.
      release = () => done(void chunks.push(Buffer.from(chunk)));
      if (isOpen) release();
    };
    const backlog = new Backlog(new Writable({ write }), limit);
    backlog.add(records.MARK, 0);
    backlog.flush();
    async function drain() {
      isOpen = true;
      release();
      await until(() => backlog.size === 0);
      const bytes = Buffer.concat(chunks);
      const got = [];
      assert.equal(records.kindOf(bytes, 0), records.MARK);
      for (let at = records.endOfRecord(bytes, 0); at < bytes.length; at = records.endOfRecord(bytes, at))
        got.push(
          records.kindOf(bytes, at) === records.GAP
            ? `gap until ${records.timeOf(bytes, at)}`
            : records.frameOf(bytes, at).id,
        );
      return got;
    }
    return { backlog, drain };
  }

  it("holds exactly its limit, in order", async () => {
    const { backlog, drain } = stalledBacklog(5000);
    for (const number of numbers(0, 5000)) backlog.add(records.RECEIVED, number, numbered(number));
    assert.deepEqual([await drain(), backlog.dropped], [numbers(0, 5000), 0]);
  });

  for (const limit of [1, 700]) {
    it(`drops the oldest past a limit of ${limit}, counts them, and marks the place`, async () => {
      const { backlog, drain } = stalledBacklog(limit);
      backlog.add(records.SENT, 0, numbered(0));
      for (const number of numbers(0, 5000)) backlog.add(records.RECEIVED, number, numbered(number));
      assert.deepEqual(await drain(), [`gap until ${4999 - limit}`, ...numbers(5000 - limit, 5000)]);
      assert.equal(backlog.dropped, 5000 - limit);
    });
  }

  it("holds ten seconds of the shortest frames at 1 Mbit/s by default", () => {
    const { backlog } = configure({});
    assert.ok(backlog >= (10 * 1_000_000) / 47);
  });

  it("enters the flow in portions, with a turn of the event loop between them", async () => {
    const pipe = new PassThrough();
    const got = [];
    const portions = [];
    new FramesPipeReader(pipe, (bytes, at) => got.push(records.frameOf(bytes, at).id));
    const bytes = records.packFrames(numbers(0, 5000).map(numbered));
    for (let at = 0; at < bytes.length; at += 50_001) pipe.write(bytes.subarray(at, at + 50_001));
    for (let before = 0; before < 5000; before = got.length) {
      await nextTurn();
      portions.push(got.length - before);
    }
    assert.deepEqual(got, numbers(0, 5000));
    assert.ok(Math.max(...portions) <= 256, String(portions));
  });
});
