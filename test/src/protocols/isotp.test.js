const { assert, CanError, canError } = require("../../support/helpers");
const { bytes, hexOf, pattern, simulatedWire } = require("../../support/protocols");

const failed = (job, code, cause) => assert.ok(job.ends.length === 1 && canError(code, cause)(job.ends[0]));

describe("an ISO-TP endpoint", () => {
  let wire;
  beforeEach(() => (wire = simulatedWire()));

  it("sends and receives at once, past 4095 bytes", () => {
    const a = wire.add("isotp", { txId: "7E0", blockSize: 3 });
    const b = wire.add("isotp", { txId: "7E8", stMin: 0.3 });
    const jobs = [a.ask(pattern(5000, 1)), b.ask(pattern(70000, 2)), a.ask(bytes("01"))];
    wire.clock.advance(5000);
    assert.deepEqual(
      jobs.map(({ ends }) => ends),
      [[null], [null], [null]],
    );
    assert.deepEqual(
      [a, b].map(({ events }) => events.map(({ message }) => message.data)),
      [[pattern(70000, 2)], [pattern(5000, 1), bytes("01")]],
    );
  });

  it("keeps the gap within and between blocks, and rereads each flow control", () => {
    const job = wire.add("isotp", { txId: "7E0" }).ask(pattern(41));
    for (const control of ["30020A", "300114", "300000"])
      wire.playAndWait(`7E8#${control}`, control === "30020A" ? 10 : 30);
    assert.deepEqual(
      wire.log.filter(({ from }) => from).map(({ time }) => time),
      [0, 0, 10, 30, 40, 40],
    );
    assert.deepEqual(job.ends, [null]);
  });

  it("gives up on a receiver that only ever says wait, or says nonsense", () => {
    const sender = wire.add("isotp", { txId: "7E0", maxWait: 60000 });
    const jobs = [0, 1, 2].map(() => sender.ask(pattern(20)));
    while (jobs[0].ends.length === 0) wire.playAndWait("7E8#310000", 400);
    wire.play("7E8#30", "7E8#350000");
    [/keeps asking to wait/, /too short/, /unknown status 5/].forEach((cause, index) =>
      failed(jobs[index], "CAN_TRANSFER_FAILED", cause),
    );
  });

  it("starts its timer again after each of its own flow controls", () => {
    const receiver = wire.add("isotp", { txId: "7E8", blockSize: 1 });
    for (const text of ["7E0#1014010203040506", "7E0#2101020304050607"]) wire.playAndWait(text, 900);
    assert.deepEqual(receiver.errors, []);
    wire.clock.advance(200);
    assert.deepEqual(
      receiver.errors.map(({ message }) => message),
      ["A message with id 7E0 was lost: its next frame did not come in time"],
    );
  });

  it("hears only single frames on the id for all ECUs, and sends only those there", () => {
    const ecu = wire.add("isotp", { txId: "7E8", functionalId: "7DF" });
    const tester = wire.add("isotp", { txId: "7DF" });
    failed(tester.ask(pattern(8)), "CAN_INVALID_REQUEST", /Too long for all ECUs/);
    wire.play("7DF#1008010203040506", "7DF#02010D");
    assert.deepEqual([wire.take(ecu), ecu.events.map(({ isFunctional }) => isFunctional)], [[], [true]]);
  });

  it("drops a message that has waited too long, and sends nothing after a halt", () => {
    const sender = wire.add("isotp", { txId: "7E0", maxWait: 500 });
    sender.ask(pattern(20));
    const stale = sender.ask(bytes("01"));
    wire.clock.advance(2000);
    failed(stale, "CAN_SEND_TIMEOUT", /within 500 ms/);
    const job = sender.ask(pattern(100));
    wire.play("7E8#300014");
    sender.endpoint.halt(new CanError("CAN_CLOSED", "stop"));
    wire.take();
    wire.play("7E8#300000");
    wire.clock.advance(5000);
    failed(job, "CAN_CLOSED");
    assert.deepEqual([wire.take(sender), wire.clock.pending()], [[], 0]);
  });

  it("names a wrong setting", () => {
    const WRONG = [
      [{}, /txId/],
      [{ txId: "612" }, /rxId/],
      [{ txId: "7E0", addressing: "fixed" }, /18DA/],
      [{ txId: "7E0", addressing: "extended", txAddress: "12" }, /rxAddress/],
      [{ txId: "7E0", addressing: "mixed" }, /txAddress/],
      [{ txId: "7E0", stMin: 1.5 }, /stMin/],
      [{ txId: "7E0", fd: true, frameSize: 10 }, /frameSize/],
    ];
    for (const [settings, cause] of WRONG)
      assert.throws(() => wire.add("isotp", settings), canError("CAN_INVALID_SETTING", cause));
  });
});

describe("a diagnostic client", () => {
  let wire;
  beforeEach(() => (wire = simulatedWire()));
  const results = ({ replies }) =>
    replies.map(({ message, text, outcome }) => (message ? hexOf(message.data) : (text ?? outcome)));
  const physical = (more) => wire.add("diagnostics", { txId: "7E0", padding: "none", ...more });

  it("counts P2 from the request's last frame to the answer's first", () => {
    const tester = physical({ timeout: 50, stMin: 100 });
    const ecu = wire.add("isotp", { txId: "7E8", stMin: 100 });
    ecu.onEvent = () =>
      wire.clock.after(40, () =>
        ecu.endpoint.submit({ request: bytes(`6EF190${"00".repeat(40)}`), done() {} }),
      );
    const job = tester.ask(bytes(`2EF190${"11".repeat(40)}`));
    wire.clock.advance(5000);
    assert.deepEqual([results(job), job.time > 1000], [[`6EF190${"00".repeat(40)}`], true]);
  });

  describe("after an ECU has stated its own P2 and P2*", () => {
    const SLOW = "7E8#0650030BB803E8";
    const QUICK = "7E8#0650010032000A";
    /** The texts of a request that gets no answer, and of one that gets only "response pending". */
    function timeoutsOf(tester) {
      return [[], ["7E8#037F2278"]].flatMap((frames) => {
        const job = tester.ask(bytes("22F190"));
        wire.play(...frames);
        wire.clock.advance(70000);
        return results(job).map((text) => /within (?:the overall limit of )?\d+/.exec(text)[0]);
      });
    }

    it("waits for as long as the ECU may take", () => {
      const tester = physical();
      tester.ask(bytes("1003"));
      wire.play(SLOW);
      const job = tester.ask(bytes("22F190"));
      wire.clock.advance(3000);
      wire.playAndWait("7E8#037F2278", 10000);
      wire.play("7E8#0462F19001");
      assert.deepEqual(results(job), ["62F19001"]);
      assert.deepEqual(timeoutsOf(tester), ["within 3100", "within 10100"]);
    });

    it("follows a session that another node has opened, until the next one", () => {
      const tester = physical();
      wire.play(SLOW);
      assert.deepEqual(timeoutsOf(tester), ["within 3100", "within 10100"]);
      wire.play(QUICK);
      assert.deepEqual(timeoutsOf(tester), ["within 1000", "within 6000"]);
    });

    it("never shortens a timeout, and keeps to the overall limit", () => {
      const tester = physical({ timeout: 4000, overallTimeout: 8000 });
      wire.play(SLOW);
      assert.deepEqual(timeoutsOf(tester), ["within 4000", "within the overall limit of 8000"]);
    });

    it("takes no times from another ECU, or from the padding of an answer without them", () => {
      const tester = physical();
      wire.play("7E9#0650030BB803E8", "7E8#025003AAAAAAAAAA", "7E8#0650030BB8");
      assert.deepEqual(timeoutsOf(tester), ["within 1000", "within 6000"]);
    });
  });

  it("waits through response pending without asking again, up to the overall limit", () => {
    const tester = physical({ overallTimeout: 12000, maxWait: 60000 });
    const [slow, endless, dying] = ["31010203", "14FFFFFF", "1101"].map((request) =>
      tester.ask(bytes(request)),
    );
    for (const text of ["7E8#037F3178", "7E8#037F3178"]) wire.playAndWait(text, 5000);
    wire.play("7E8#0471010203");
    while (endless.ends.length === 0) wire.playAndWait("7E8#037F1478", 500);
    wire.play("7E8#037F1178");
    wire.clock.advance(7000);
    assert.deepEqual(wire.take(tester), ["7E0#0431010203", "7E0#0414FFFFFF", "7E0#021101"]);
    assert.deepEqual(results(slow), ["71010203"]);
    assert.match(results(endless).join(), /^No answer on 7E8 within the overall limit of 12000 ms/);
    assert.match(
      results(dying).join(),
      /^No answer on 7E8 within 6000 ms after the ECU asked for more time$/,
    );
  });

  it("does not take a late answer for the next request's", () => {
    const tester = physical();
    const first = tester.ask(bytes("220101"));
    const second = tester.ask(bytes("220102"));
    wire.clock.advance(1100);
    wire.play("7E8#04620101AA", "7E8#04620102BB");
    assert.match(results(first).join(), /^No answer on 7E8 within 1000 ms of the request on 7E0/);
    assert.deepEqual(results(second), ["620102BB"]);
  });

  it("collects all ECUs on 29-bit ids, waits for a slow one, and reports a broken one", () => {
    const tester = wire.add("diagnostics", { txId: "18DB33F1" });
    const job = tester.ask(bytes("0902"));
    wire.play(
      "18DAF110#037F0978",
      "18DAF118#03490200",
      "18DAF11A#1014490201414243",
      "18DAF11A#2201020304050607",
    );
    wire.clock.advance(3000);
    wire.play("18DAF110#03490201");
    wire.clock.advance(200);
    assert.deepEqual(wire.take(tester), ["18DB33F1#0209020000000000", "18DA1AF1#3000000000000000"]);
    assert.deepEqual(
      [job.replies.map(({ outcome }) => outcome), job.ends],
      [["response", "broken", "response"], [null]],
    );
  });

  it("leaves another tester's long answer alone", () => {
    const tester = physical();
    wire.play("7E8#1014490201414243");
    assert.deepEqual(wire.take(tester), []);
  });

  it("takes turns with other clients of the same ECU, but not of others", () => {
    const clients = ["7E0", "7DF", "7E0", "18DA10F1"].map((txId) => physical({ txId }));
    const jobs = clients.map((client, index) => client.ask(bytes(`010${index + 4}`)));
    assert.deepEqual(wire.take(), ["7E0#020104", "18DA10F1#020107"]);
    wire.play("7E8#03410401", "7E8#03410502");
    wire.clock.advance(200);
    wire.play("7E8#03410603");
    assert.deepEqual(jobs.slice(0, 3).map(results), [["410401"], ["410502"], ["410603"]]);
  });

  it("sends tester present only while idle, and not in a long stall or after a stop", () => {
    const tester = physical({ testerPresent: true });
    wire.clock.advance(3000);
    const job = tester.ask(bytes("31010203"));
    wire.play("7E8#037F3178");
    wire.clock.advance(5000);
    wire.play("7E8#0471010203");
    wire.clock.advance(2500);
    const ours = wire.log.splice(0).filter(({ from }) => from);
    assert.deepEqual(
      ours.map(({ time, text }) => `${time} ${text}`),
      ["2000 7E0#023E80", "3000 7E0#0431010203", "8000 7E0#023E80", "10000 7E0#023E80"],
    );
    tester.isPaused = true;
    wire.clock.advance(10000);
    assert.deepEqual(
      [wire.take(), tester.errors.map(({ code }) => code), job.ends],
      [[], ["CAN_STALLED"], [null]],
    );
    tester.isPaused = false;
    tester.endpoint.halt(new Error("stop"));
    tester.endpoint.run(true);
    tester.ask(bytes("1001"));
    wire.clock.advance(10000);
    assert.deepEqual(wire.take(), ["7E0#021001"]);
  });
});
