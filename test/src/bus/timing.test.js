const { configure } = require("../../support/bus");
const { assert, canError, internal, toFrame } = require("../../support/helpers");

const { DeviceClock } = internal("bus/device-clock");
const { frameMs, Pacer } = internal("bus/flow/pacer");

describe("pacing", () => {
  const frame = toFrame("123#0102030405060708");

  it("takes a frame for as long as it can be", () => {
    const bits = (text) => Math.round(frameMs(toFrame(text), { bitrate: 1000, dataBitrate: 4000 }));
    const long = `123##1${"00".repeat(64)}`;
    assert.deepEqual(
      ["123#", "123#R8", "123#0102030405060708", "00000123#0102030405060708", long].map(bits),
      [55, 55, 135, 160, 204],
    );
  });

  /** The frames that get out in a second, if one of another node's comes each `foreignMs`. */
  function sentInASecond(foreignMs) {
    let now = 0;
    let sent = 0;
    const pacer = new Pacer({ bitrate: 135000 }, 8, () => now);
    for (; now < 1000; now++) {
      for (; pacer.hasRoom(); sent++) pacer.noteSent(frame);
      if (now % foreignMs === 0) pacer.noteReceived(frame);
    }
    return sent;
  }

  it("leaves others their share of the bus, but never starves", () => {
    assert.deepEqual(
      [1000, 2, 1].map((ms) => Math.round(sentInASecond(ms) / 20) * 20),
      [1000, 500, 200],
    );
  });

  it("saves nothing up in a pause", () => {
    let now = 0;
    let sent = 0;
    const pacer = new Pacer({ bitrate: 250000 }, 8, () => now);
    for (now = 60000; pacer.hasRoom(); sent++) pacer.noteSent(frame);
    assert.equal(sent, 8);
  });
});

describe("a device's clock", () => {
  /** How old each frame is said to be when it is read. A read is the computer's time, and the device's times. */
  function agesOf(...reads) {
    let now;
    const clock = new DeviceClock(() => now);
    return reads.flatMap(([time, ...times]) => {
      const frames = times.map((timestamp) => ({ timestamp }));
      const before = Date.now();
      now = time;
      clock.deliver(frames, 10, { frame: () => undefined });
      return frames.map(({ timestamp }) => Math.abs(Math.round((before - timestamp) / 100)) * 100);
    });
  }

  it("dates frames that were read late by when they came", () => {
    assert.deepEqual(agesOf([0, 7000, 7500], [1000, 7700, 8100]), [500, 0, 800, 400]);
  });

  it("starts afresh when it wraps, stops or leaps", () => {
    assert.deepEqual(agesOf([0, 4e7], [100, 4e7 + 100, 0], [5000, 0], [5100, 9e9]), [0, 0, 0, 0, 0]);
  });

  it("follows a quartz that is slow, for a day", () => {
    const reads = Array.from({ length: 1440 }, (_, minute) => [
      minute * 60000,
      minute * 60000 * (1 - 100e-6),
    ]);
    assert.equal(Math.max(...agesOf(...reads)), 0);
  });
});

describe("PCAN settings", () => {
  const { handleOf } = internal("bus/drivers/pcan/handles");
  const { fdTiming } = internal("bus/drivers/pcan/timing");

  it("name a channel in the usual ways", () => {
    const names = ["PCAN_USBBUS1", "usb9", "2", "0x58", "PCAN_PCIBUS9", "lan16", "usb17", "0x99", "can0"];
    assert.deepEqual(names.map(handleOf), [
      0x51,
      0x509,
      0x52,
      0x58,
      0x409,
      0x810,
      undefined,
      undefined,
      undefined,
    ]);
  });

  it("give FD timings that make the rates", () => {
    for (const nominal of [10000, 83333, 125000, 250000, 500000, 1000000]) {
      for (const data of [500000, 1000000, 2000000, 4000000, 5000000, 8000000]) {
        const [clock, ...values] = fdTiming(nominal, data)
          .match(/(?<==)\d+/g)
          .map(Number);
        const rateAt = (at) => Math.round((clock * 1e6) / values[at] / (1 + values[at + 1] + values[at + 2]));
        assert.deepEqual([rateAt(0), rateAt(4)], [nominal, data]);
        assert.ok(values[1] <= 256 && values[5] <= 32);
      }
    }
    assert.throws(
      () => configure({ driver: "pcan", fd: true, dataBitrate: 3000000 }),
      canError("CAN_INVALID_SETTING", /dataBitrate/),
    );
  });
});
