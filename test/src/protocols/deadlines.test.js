const { assert } = require("../../support/helpers");
const { bytes, hexOf, pattern, simulatedWire } = require("../../support/protocols");

/** Plays these frames again and again, until the job has ended or `forMs` have passed. */
function flood(wire, job, frames, { everyMs = 30, forMs = 20_000 } = {}) {
  for (let time = 0; time < forMs && job.ends.length === 0; time += everyMs * frames.length)
    for (const frame of frames) wire.playAndWait(frame, everyMs);
}

function assertEnded(job, from, to) {
  assert.ok(job.time >= from && job.time <= to, `It ended at ${job.time}, and not within ${from} to ${to}`);
}

const answersOf = ({ replies }) =>
  replies.map(({ outcome, message }) => (message ? hexOf(message.data) : outcome));

describe("a diagnostic request, while another tester is at work", () => {
  function ask(request, settings) {
    const wire = simulatedWire();
    const tester = wire.add("diagnostics", settings);
    return { wire, tester, job: tester.ask(bytes(request)) };
  }

  it("counts each ECU once, and lets the next request go", () => {
    const { wire, tester, job } = ask("010D");
    tester.ask(bytes("010C"));
    flood(wire, job, ["7E8#03410D58", "7E9#03410D59"]);
    assertEnded(job, 130, 135);
    assert.deepEqual(answersOf(job), ["410D58", "410D59"]);
    assert.equal(wire.take(tester).at(-1), "7DF#02010C0000000000");
  });

  it("does not wait for an ECU that has answered, and then asks for time", () => {
    const { wire, job } = ask("010D");
    flood(wire, job, ["7E8#03410D58", "7E8#037F0178"]);
    assertEnded(job, 100, 105);
    assert.deepEqual(answersOf(job), ["410D58"]);
  });

  it("does not wait for the time that an ECU wants for another identifier", () => {
    const { wire, job } = ask("22F190", { txId: "7E0" });
    flood(wire, job, ["7E8#037F2278", "7E8#0462F10001"]);
    assertEnded(job, 1000, 1100);
    assert.match(
      job.replies[0].text,
      /^No answer on .* within 1000 ms of the request on \w+. An answer to another request/,
    );
  });

  it("still waits for an ECU that asks for time after a late answer to an earlier request", () => {
    const { wire, job } = ask("22F190", { txId: "7E0" });
    wire.playAndWait("7E8#037F2278", 3000);
    wire.playAndWait("7E8#0462F10001", 50);
    for (let round = 0; round < 3; round++) wire.playAndWait("7E8#037F2278", 5000);
    wire.play("7E8#0462F19007");
    assert.deepEqual(answersOf(job), ["62F19007"]);
  });

  it("does not wait for long answers to other requests", () => {
    const { wire, job } = ask("010D");
    wire.play("7E8#03410D58");
    flood(wire, job, ["7E9#1014490201575657", "7E9#2101020304050607"]);
    assertEnded(job, 100, 105);
    assert.deepEqual(answersOf(job), ["410D58"]);
  });

  it("gives up on an answer that begins again and again", () => {
    const { wire, job } = ask("22F190", { txId: "7E0" });
    flood(wire, job, ["7E8#101462F190575657"]);
    assertEnded(job, 1000, 1060);
    assert.deepEqual(answersOf(job), ["broken"]);
  });

  it("leaves the long answers of an ECU that has answered to the other tester", () => {
    const { wire, tester } = ask("0902");
    wire.play("7E8#1008490201575657", "7E8#210102");
    wire.take();
    wire.play("7E8#1008490201575657");
    assert.deepEqual(wire.take(tester), []);
  });

  for (const [kind, frame] of Object.entries({ foreign: "7E8#03410C00", malformed: "7E8#0F" })) {
    it(`times out in a flood of ${kind} frames`, () => {
      const { wire, job } = ask("010D");
      flood(wire, job, [frame], { everyMs: 0.5, forMs: 2000 });
      assertEnded(job, 1000, 1005);
    });
  }

  it("keeps the overall limit in a flood of requests for time", () => {
    const { wire, job } = ask("010D", { overallTimeout: 1500 });
    flood(wire, job, ["7E8#037F0178"], { everyMs: 0.5, forMs: 3000 });
    assertEnded(job, 1500, 1505);
  });
});

describe("a J1939 node on a busy bus", () => {
  const CLAIMED_AT = 300;
  function claimed(settings) {
    const wire = simulatedWire();
    const node = wire.add("j1939", { address: 0x80, ...settings });
    wire.clock.advance(CLAIMED_AT);
    wire.take();
    return { wire, node };
  }
  const request = (pgn, destination) => ({ pgn, priority: 6, destination });

  it("counts a repeated broadcast as one answer to a request to all", () => {
    const { wire, node } = claimed();
    const job = node.ask(request(0xfeee, 255));
    flood(wire, job, ["18FEEE00#01", "18FEEE00#02", "18FEEE01#01"]);
    assertEnded(job, CLAIMED_AT + 600, CLAIMED_AT + 605);
    assert.deepEqual(answersOf(job), ["01", "02", "01"]);
  });

  it("tries again, and ends, though the ECU keeps saying that it is busy", () => {
    const { wire, node } = claimed();
    const job = node.ask(request(0xfeee, 0));
    flood(wire, job, ["18E8FF00#03FFFFFFFFEEFE00"]);
    assert.deepEqual(
      { answers: answersOf(job), tries: wire.take(node).length },
      { answers: ["busy"], tries: 3 },
    );
  });

  it("does not wait for a long answer that only repeats one packet", () => {
    const { wire, node } = claimed();
    const job = node.ask(request(0xfeca, 255));
    wire.play("1CECFF00#200E0002FFCAFE00");
    flood(wire, job, ["1CEBFF00#0101020304050607"]);
    assertEnded(job, CLAIMED_AT + 750, CLAIMED_AT + 850);
  });

  it("does not wait for a long answer that only repeats its offset", () => {
    const { wire, node } = claimed();
    const job = node.ask(request(0xef00, 0));
    wire.play("1CC88000#140008000000EF00");
    flood(wire, job, ["1CC88000#16FF00000000EF00"]);
    assertEnded(job, CLAIMED_AT + 1250, CLAIMED_AT + 1300);
  });

  it("says that it has no address, however often it is asked", () => {
    const { wire, node } = claimed({ keepAddress: true });
    const { random } = Math;
    Math.random = () => 0.5;
    try {
      wire.play("18EEFF80#0100000000000000");
      flood(wire, { ends: [] }, ["18EAFF00#00EE00"], { forMs: 120 });
    } finally {
      Math.random = random;
    }
    assert.match(wire.take(node).join(), /^18EEFFFE#/);
  });

  it("aborts a transfer once, however often the receiver speaks out of turn", () => {
    const { wire, node } = claimed();
    const job = node.ask({ ...request(0xef00, 0), data: pattern(20) });
    node.waiting = [];
    for (let round = 0; round < 5; round++) wire.play("1CEC8000#110109FFFF00EF00");
    node.waiting[0]();
    assert.deepEqual(
      { aborts: node.waiting.length, code: job.ends[0]?.code },
      { aborts: 1, code: "CAN_TRANSFER_FAILED" },
    );
  });
});
