const { closeBuses, openBus } = require("../../support/bus");
const { assert, internal, sleep, until } = require("../../support/helpers");
const { readOptions } = require("../../support/protocols");

const { pack, sizeOf, unpack } = internal("engine/ipc/packed-data");
const { EndpointHandle } = internal("engine/services/endpoint/handle");
const { IsoTpReceiver } = internal("protocols/isotp/receiver");
const { IsoTpSender } = internal("protocols/isotp/sender");

describe("what crosses between a node and its endpoint", () => {
  const VALUES = {
    arrays: [1, [2, "a"], [], { list: [Buffer.from("ab")] }],
    null: { nothing: null, list: [null, undefined] },
    bigints: { name: 2n ** 64n - 1n, list: [-1n] },
    "numbers that JSON lacks": { list: [NaN, Infinity, -Infinity, -0] },
    "keys that look like its own": JSON.parse(
      '{ "bytes": "x", "fields": 1, "__proto__": { "bigint": "1" } }',
    ),
  };
  for (const [title, value] of Object.entries(VALUES)) {
    it(`keeps ${title}`, () => assert.deepEqual(unpack(JSON.parse(JSON.stringify(pack(value)))), value));
  }

  it("is weighed with the bytes in its arrays", () => {
    assert.equal(sizeOf(pack({ list: [null, Buffer.alloc(300)] })), 400);
  });

  it("is refused, and not emptied, if it is no plain data", () => {
    assert.throws(() => pack({ map: new Map([[1, 2]]) }), /plain data/);
  });
});

describe("an endpoint on its bus", () => {
  let bus, peer, restore;
  beforeEach(async () => {
    bus = await openBus({ driver: "virtual", channel: "endpoints" });
    peer = await openBus({ driver: "virtual", channel: "endpoints" });
  });
  afterEach(async () => {
    restore?.();
    await closeBuses();
  });

  function addIsoTp(settings) {
    const seen = { events: [], errors: [], untaken: 0 };
    const user = {
      isStopped: false,
      queueSize: 10,
      onEvent: ({ message }) => seen.events.push(message.data.toString("hex")),
      onError: ({ message }) => seen.errors.push(message),
      onUntaken: (count) => (seen.untaken += count),
    };
    const options = readOptions("isotp", { txId: "7E0", rxId: "7E8", ...settings });
    const handle = bus.connection.services.add(EndpointHandle, { kind: "isotp", options }, user);
    const ask = (length) => new Promise((resolve) => handle.ask(Buffer.alloc(length), resolve));
    return { seen, handle, ask };
  }

  function breakMethod(prototype, name) {
    const original = prototype[name];
    prototype[name] = () => assert.fail("planted");
    restore = () => (prototype[name] = original);
  }

  it("fails its jobs if it throws at a frame, says so once, and works again", async () => {
    const { seen, handle, ask } = addIsoTp();
    const other = addIsoTp({ txId: "7E1", rxId: "7E9" });
    const job = ask(20);
    breakMethod(IsoTpReceiver.prototype, "take");
    await peer.send("7E8#0101", "7E8#0102");
    assert.match((await job).message, /internal error.*planted/);
    restore();
    await peer.send("7E9#0103");
    await until(async () => (await ask(1)) === undefined, "the endpoint to be replaced");
    await peer.send("7E8#0104");
    await until(() => seen.events.length > 0);
    assert.deepEqual(
      { events: seen.events, errors: seen.errors.length, other: other.seen.events },
      { events: ["04"], errors: 1, other: ["03"] },
    );
    await Promise.all([handle.close(), other.handle.close()]);
  });

  it("fails a job at which it throws", async () => {
    const { handle, ask } = addIsoTp();
    breakMethod(IsoTpSender.prototype, "send");
    assert.equal((await ask(1)).code, "CAN_TRANSFER_FAILED");
    await handle.close();
  });

  it("does not end the process if it throws in a timer", async () => {
    const { seen, handle, ask } = addIsoTp();
    const job = ask(20);
    await peer.take();
    // The wait for flow control runs out, and the failed job is then ended.
    breakMethod(internal("protocols/endpoints/job-queue").JobQueue.prototype, "advance");
    assert.ok(await job);
    await until(() => seen.errors.some((message) => message.includes("planted")));
    await handle.close();
  });

  it("ends a job without waiting for the events before it, and counts what nobody took", async () => {
    const { seen, handle, ask } = addIsoTp();
    const readOn = bus.connection.services.pause();
    await peer.send(...Array(300).fill("7E8#0101"));
    await sleep(20);
    assert.equal(await ask(1), undefined);
    await handle.close();
    readOn();
    await until(() => seen.untaken === 300);
    assert.deepEqual(seen.events, []);
  });
});
