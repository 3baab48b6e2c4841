const { assert, candump, canError, internal, toFrame, until } = require("./helpers");

const { configureBus } = internal("bus/configure");
const { DRIVER_SETTINGS } = internal("bus/drivers");
const { Connection } = internal("bus/connection");
const { createBus } = internal("engine/create-bus");
const { ANY_FRAME, ERROR_FRAMES, FILTER_SETTINGS, toFilter } = internal("bus/filter");
const { readSettings } = internal("base/setting-declarations");
const { Settings } = internal("base/settings");

const configure = (settings) => configureBus(new Settings(settings));
const opened = [];

/**
 * Starts a bus as a node would, in an engine where its driver has one, and collects its frames and warnings.
 * With `adapter` it is a plain connection to that. `closeBuses` closes it.
 */
function startBus(settings, { filters, adapter } = {}) {
  const connection = adapter
    ? new Connection({ ...configure(settings), adapter })
    : createBus(new Settings(settings));
  const bus = {
    connection,
    frames: [],
    warnings: [],
    capabilities: connection.configuration.adapter.capabilities,
    send: (...inputs) =>
      new Promise((resolve, reject) =>
        connection.send(
          inputs.map((input) => toFrame(input)),
          (error) => (error ? reject(error) : resolve()),
        ),
      ),
    takeFrames: async (count) =>
      (await until(() => bus.frames.length >= count, `${count} frames`)) && bus.frames.splice(0, count),
    take: async (count = 1) => (await bus.takeFrames(count)).map(candump),
    reaches: (state) =>
      until(() => connection.state === state, `the state ${state}`).catch((error) =>
        assert.fail(`${error.message}: ${connection.error}`),
      ),
  };
  connection.on("warning", ({ message }) => bus.warnings.push(message));
  connection.subscribe({
    filters: filters?.map((filter) => toFilter(readSettings(FILTER_SETTINGS, new Settings(filter)))) ?? [
      ANY_FRAME,
      ERROR_FRAMES,
    ],
    receive: (frame) => bus.frames.push(frame),
  });
  connection.start();
  opened.push(connection);
  return bus;
}

async function openBus(settings, options) {
  const bus = startBus(settings, options);
  await bus.reaches("connected");
  return bus;
}

const closeBuses = () => Promise.all(opened.splice(0).map((connection) => connection.close()));

const counting = (count) =>
  Array.from({ length: count }, (_, index) => `123#${index.toString(16).toUpperCase().padStart(4, "0")}`);

/**
 * What every driver must do. `pair` gives the settings of two ends of one bus.
 * For a driver that cannot carry every classic frame, `fit` turns a frame's text into one that it can.
 */
function backToBackSuite(title, pair, fit = (text) => text) {
  describe(`back to back: ${title}`, () => {
    afterEach(closeBuses);
    async function connect(senderSettings, receiverOptions) {
      const [first, second] = await pair();
      return [await openBus({ ...first, ...senderSettings }), await openBus(second, receiverOptions)];
    }

    it("carries standard and extended frames both ways, with time, and not back to the sender", async () => {
      const [a, b] = await connect();
      const texts = ["000#", "7FF#0102030405060708", "00000001#FF", "1FFFFFFF#0D0A07"].map(fit);
      await a.send(...texts);
      const frames = await b.takeFrames(texts.length);
      assert.deepEqual(
        frames,
        texts.map((text, index) => ({ ...toFrame(text), timestamp: frames[index].timestamp })),
      );
      assert.ok(frames.every(({ timestamp }) => Math.abs(timestamp - Date.now()) < 60000));
      await b.send(fit("055#AA"));
      assert.deepEqual(await a.take(), [fit("055#AA")]);
      assert.deepEqual(
        [a.connection.report().sent, a.connection.report().received, b.frames, a.warnings],
        [4, 1, [], []],
      );
    });

    const optional = {
      remote: ["123#R", "18DAF110#R8"],
      fd: [`123##0${"AB".repeat(12)}`, `18DAF110##0${"01".repeat(64)}`],
      esi: ["123##301", "123##1"],
    };
    it("carries remote, FD and ESI frames, or refuses those that it does not declare", async () => {
      const [a, b] = await connect();
      for (const [capability, texts] of Object.entries(optional)) {
        if (a.capabilities[capability]) {
          await a.send(...texts);
          assert.deepEqual(await b.take(texts.length), texts);
        } else await assert.rejects(a.send(texts[0]), canError("CAN_UNSUPPORTED"), capability);
      }
    });

    it("marks its own frames as echo, or refuses the setting", async () => {
      const [first] = await pair();
      if (!DRIVER_SETTINGS[configure(first).driver].receiveOwn || first.binding === "package")
        return assert.throws(() => configure({ ...first, receiveOwn: true }), canError("CAN_UNSUPPORTED"));
      const [a, b] = await connect({ receiveOwn: true });
      await a.send(fit("123#01"));
      assert.deepEqual([(await a.takeFrames(1))[0].echo, (await b.takeFrames(1))[0].echo], [true, false]);
    });

    it("keeps the order of a burst", async () => {
      const [a, b] = await connect();
      const texts = counting(200).map(fit);
      await Promise.all(texts.map((text) => a.send(text)));
      assert.deepEqual(await b.take(200), texts);
    });

    it("filters, in the device if it declares that", async () => {
      const [a, b] = await connect(
        {},
        { filters: [{ id: "100", mask: "700", format: "standard" }, { id: "18DAF110" }] },
      );
      // Once this has gone through, the device has had its filters.
      await b.send(fit("001#"));
      await a.send(...["200#", "123#", "00000123#", "18DAF110#"].map(fit));
      const passing = ["123#", "18DAF110#"].map(fit).filter((text) => /^(123|18DAF110)#/.test(text));
      assert.deepEqual(await b.take(passing.length), passing);
      // The count of the frames that were not asked for comes with the answer to this.
      await b.send(fit("001#"));
      assert.equal(b.connection.report().received, b.capabilities.filters ? 2 : 4);
    });

    it("refuses to send once closed, and can be opened again", async () => {
      const [first, second] = await pair();
      const closed = await openBus(first);
      await closed.connection.close();
      await assert.rejects(closed.send(fit("001#")), canError("CAN_CLOSED"));
      const a = await openBus(first);
      const b = await openBus(second);
      await a.send(fit("002#"));
      assert.deepEqual(await b.take(), [fit("002#")]);
    });
  });
}

module.exports = { backToBackSuite, closeBuses, configure, counting, openBus, startBus };
