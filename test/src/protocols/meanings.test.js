const { assert, candump, canError, corpus, internal, toFrame } = require("../../support/helpers");
const { bytes, hexOf, playAgainst, simulatedWire, vectors } = require("../../support/protocols");

const { meaningOf } = internal("protocols/diagnostics/meaning");
const { describeRefusal } = internal("protocols/diagnostics/refusals");
const { toDiagnosticRequest } = internal("protocols/diagnostics/request");
const { summariseAnswer } = internal("protocols/diagnostics/summary");
const { readFaults } = internal("protocols/j1939/faults");
const { fieldsOfName, nameOfFields } = internal("protocols/j1939/name");
const { fastPgns } = internal("protocols/nmea2000/fast-pgns");
const { j1939Address, j1939Id } = internal("signals/j1939");

const meaning = (request, response, ...more) =>
  meaningOf(toDiagnosticRequest(request), bytes(response), ...more);
const plain = (value) =>
  JSON.parse(JSON.stringify(value, (_, each) => (each?.type === "Buffer" ? hexOf(Buffer.from(each)) : each)));
const isNear = (actual, expected) => Math.abs(actual - expected) <= Math.max(0.01, Math.abs(expected) / 1000);

describe("the corpus's meanings", () => {
  if (!corpus()) return it("need CAN_CORPUS");

  /** The vectors' names are udsoncan's. */
  function namedFields({ service, request, arguments: given, suppress, didLengths, extendedDataLength }) {
    const { dtc, record_number: record, status_mask: mask, level, key } = given;
    const all = {
      10: { service: "sessionControl", session: given.newsession },
      11: { service: "ecuReset", type: given.reset_type },
      14: { service: "clearDtcs", group: given.group },
      1901: { service: "countDtcs", mask },
      1902: { service: "readDtcs", mask },
      1904: { service: "dtcSnapshot", dtc, record, lengths: didLengths },
      1906: { service: "dtcExtendedData", dtc, record, recordLength: extendedDataLength },
      "190A": { service: "supportedDtcs" },
      22: { service: "readData", did: given.didlist, lengths: didLengths },
      27: { service: key ? "sendKey" : "requestSeed", level, key },
      28: { service: "communicationControl", control: given.control_type, type: given.communication_type },
      "2E": { service: "writeData", did: given.did, data: given.value },
      31: {
        service: "routineControl",
        action: given.control_type,
        routine: given.routine_id,
        data: given.data,
      },
      "3E": { service: "testerPresent" },
      85: { service: "dtcSetting", setting: given.setting_type },
    };
    return { ...(all[service] ?? all[request.slice(0, 4)]), suppress };
  }

  function udsoncanFields(ours, response) {
    const snake = (name) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
    const dtcs = (ours.dtcs ?? [ours]).map(({ dtc, code, status, flags, snapshots, extendedData }) =>
      plain({ dtc, code, status, flags: flags?.map(snake), snapshots, extendedData }),
    );
    return {
      session_echo: ours.session,
      session_param_records: response.slice(4),
      p2_server_max: ours.p2 / 1000,
      p2_star_server_max: ours.p2Extended / 1000,
      reset_type_echo: ours.type,
      subfunction_echo: bytes(response)[1],
      dtc_count: ours.dtcCount ?? dtcs.length,
      dtc_format: ours.format,
      status_availability: ours.availableFlags,
      dtcs,
      values: ours.values ?? { [ours.did]: ours.data },
      security_level_echo: ours.level + (ours.seed ? 0 : 1),
      seed: ours.seed,
      control_type_echo: ours.control ?? ours.action,
      did_echo: parseInt(ours.did, 16),
      routine_id_echo: parseInt(ours.routine, 16),
      routine_status_record: ours.data,
      setting_type_echo: ours.setting,
    };
  }

  for (const vector of vectors("uds").cases) {
    it(`UDS: ${vector.name}`, () => {
      const request = toDiagnosticRequest(namedFields(vector));
      const wire = simulatedWire();
      const tester = wire.add("diagnostics", { txId: "7E0" });
      const ecu = wire.add("isotp", { txId: "7E8" });
      const job = tester.ask(request.bytes);
      for (const response of vector.responses) ecu.ask(bytes(response));
      wire.clock.advance(10000);
      assert.deepEqual(
        [ecu.events.map(({ message }) => hexOf(message.data)), job.ends],
        [[vector.request], [null]],
      );
      const [{ outcome, message, text }, ...more] = job.replies;
      const ours = message ? plain(meaningOf(request, message.data)) : { outcome };
      const outcomes = { negative: "refused", mismatch: "timeout", positive: undefined };
      assert.deepEqual(
        [ours.outcome, more],
        [vector.outcome in outcomes ? outcomes[vector.outcome] : vector.outcome, []],
      );
      if (vector.outcome === "mismatch")
        assert.ok(text.includes(`another request came: ${vector.responses[0]}.`), text);
      if (vector.nrc) assert.deepEqual([ours.code, ours.name], [vector.nrc, vector.nrcName]);
      const theirs = vector.fields && udsoncanFields(ours, vector.responses.at(-1));
      for (const [key, value] of Object.entries(vector.fields ?? {}))
        assert.deepEqual(theirs[key], value, key);
    });
  }

  it("UDS: the names of refusals", () => {
    for (const [code, name] of Object.entries(vectors("uds").nrcNames))
      assert.equal(describeRefusal(parseInt(code, 16)).name, name);
  });

  it("OBD-II: every answer", () => {
    const { cases } = vectors("obd");
    assert.ok(cases.length > 200);
    for (const { request, response, value, values, ...rest } of cases) {
      const ours = meaning(request, response);
      assert.equal(ours.outcome, undefined, response);
      if (value !== undefined)
        assert.ok(isNear(ours.value, value), `${response}: ${ours.value} is not ${value}`);
      if (values) assert.deepEqual(Object.values(ours.values).sort(), Object.values(values).sort());
      for (const key of Object.keys(rest).filter((each) => each !== "name" && each !== "by"))
        assert.deepEqual(ours[key], rest[key], `${response}: ${key}`);
    }
  });

  it("OBD-II: several ECUs answer", () => {
    for (const { frames, answers } of vectors("obd").severalEcus) {
      const wire = simulatedWire();
      const { data } = toFrame(frames[0]);
      const tester = wire.add("diagnostics");
      const request = data.subarray(1, 1 + data[0]);
      const job = tester.ask(request);
      const ours = playAgainst(wire, frames, ({ id }) => id < 0x7e8);
      assert.deepEqual(wire.take(tester), ours);
      const got = job.replies.map(({ message }) => {
        const { supported, dtcs } = meaning(request, hexOf(message.data));
        return plain({ id: message.id.toString(16).toUpperCase(), response: message.data, supported, dtcs });
      });
      assert.deepEqual(
        got.sort((a, b) => a.id.localeCompare(b.id)),
        answers,
      );
    }
  });

  it("J1939: ids, NAMEs and fault lists", () => {
    const { ids, names, dm1 } = vectors("j1939-fields");
    for (const { id, ...address } of ids)
      assert.deepEqual([j1939Address(parseInt(id, 16)), j1939Id(address)], [address, parseInt(id, 16)]);
    for (const { data, value, ...fields } of names) {
      const { reserved, ...ours } = fieldsOfName(bytes(data).readBigUInt64LE());
      assert.deepEqual(Object.values(ours), Object.values(fields));
      // The vectors' value has the reserved bit cleared.
      assert.deepEqual([nameOfFields(ours), reserved < 2], [BigInt(`0x${value}`), true]);
    }
    for (const { data, lamps, dtcs } of dm1) {
      const ours = readFaults(bytes(data));
      assert.deepEqual(
        [ours.lamps, ours.dtcs.map(({ spn, fmi, count }) => ({ spn, fmi, count }))],
        [lamps, dtcs],
      );
    }
  });

  for (const [j1939Name, joins, ends] of [
    ["A00C810001200002", 1, -1],
    ["200C810001200001", 4, undefined],
  ]) {
    it(`J1939: claims as j1939acd did with the NAME ${j1939Name}`, () => {
      const isOurs = ({ data }) => data.length === 8 && hexOf(Buffer.from(data).reverse()) === j1939Name;
      const wire = simulatedWire();
      const node = wire.add("j1939", { j1939Name });
      const theirs = playAgainst(wire, vectors("j1939-fields").claims[0].frames.slice(joins, ends), isOurs);
      // j1939acd also repeats its claim once it has waited, and we do not.
      assert.deepEqual(wire.take(node), joins === 4 ? theirs.toSpliced(1, 1) : theirs);
      assert.equal(
        candump(toFrame(theirs.at(-1))).slice(6, 8),
        node.states.at(-1).address?.toString(16) ?? "FE",
      );
    });
  }

  it("NMEA 2000: the fast-packet PGNs", () => {
    const listed = Object.values(vectors("nmea2000-fast-pgns")).find(Array.isArray);
    assert.deepEqual(
      [...fastPgns([])].filter((pgn) => pgn >= 0x1f000 && pgn < 0x1ff00),
      listed,
    );
  });
});

describe("a diagnostic request", () => {
  const FORMS = [
    ["speed", "010D"],
    ["vin", "0902"],
    ["storedFaults", "03"],
    ["22 f1 90", "22F190"],
    ["0x22 0xF190", "22F190"],
    ["AB01", "AB01"],
    [[0x22, 0xf1, 0x90], "22F190"],
    [JSON.parse(JSON.stringify(bytes("1003"))), "1003"],
    [{ pid: 13 }, "010D"],
    [{ mode: 1, pids: ["0C", "speed"] }, "010C0D"],
    [{ service: "09", pid: 2 }, "0902"],
    [{ did: "F190 0101" }, "22F1900101"],
    [{ service: 0x27, level: 1, key: [1, 2] }, "27020102"],
    [{ service: "sendKey", level: 2, key: "0102" }, "27020102"],
    [{ service: "dtcSnapshot", dtc: "C0A9B-17" }, "19044A9B17FF"],
    [{ service: "clearDtcs", group: "all" }, "14FFFFFF"],
    [{ service: "ecuReset", type: "Soft", suppress: true }, "1183"],
  ];
  it("is named fields, a name, bytes or hex text", () => {
    for (const [form, expected] of FORMS) assert.equal(hexOf(toDiagnosticRequest(form).bytes), expected);
  });

  it("never gets a default that writes, clears or resets, and names what is wrong", () => {
    const WRONG = [
      [{ service: "ecuReset" }, /^type is missing/],
      ["clearDtcs", /^group is missing/],
      [{ service: "sessionControl" }, /^session is missing/],
      [{ service: "routineControl", routine: 1 }, /^action is missing/],
      [{ service: "writeData", did: 1, data: [] }, /^data must have at least one byte/],
      [{ did: "F190", data: "01" }, /^Unknown field "data": readData takes/],
      [{}, /names no service/],
      ["sped", /^Unknown service "sped". Did you mean "speed"/],
      [{ pid: "enginespede" }, /Did you mean "engineSpeed"/],
      [{ pid: 256 }, /^pid must be hex from 0 to FF, not 256/],
      [{ pid: [1, 2, 3, 4, 5, 6, 7] }, /1 to 6 values, not 7/],
      [{ service: "requestSeed", level: 2 }, /must be odd/],
      [{ service: "readData", did: 1, suppress: true }, /^Unknown field "suppress"/],
      [{ service: "testerPresent", suppress: "no" }, /true or false/],
      [{ service: "constructor" }, /^Unknown service/],
      [{ service: { toString: 1 } }, /^Unknown service an object/],
      [{ did: "F1 90 F1" }, /^did must have 2 bytes for each value/],
      ["22F", /not hex text/],
      ["62F190", /begins an answer/],
    ];
    for (const [form, pattern] of WRONG)
      assert.throws(() => toDiagnosticRequest(form), canError("CAN_INVALID_REQUEST", pattern));
  });

  it("is never corrected to one that changes an ECU", () => {
    const suggested = (name) => {
      try {
        return assert.fail(toDiagnosticRequest(name).service);
      } catch ({ message }) {
        return /Did you mean "(\w+)"/.exec(message)[1];
      }
    };
    assert.equal(suggested("faults"), "storedFaults");
    const changing =
      "clearFaults clearDtcs ecuReset writeData routineControl sessionControl requestSeed sendKey communicationControl dtcSetting raw".split(
        " ",
      );
    for (const name of changing) assert.ok(!changing.includes(suggested(`${name}x`)), name);
  });

  it("takes bytes with blanks between them as one identifier", () => {
    const SENT = {
      "F1 90": "22F190",
      "0xF1 0x90": "22F190",
      "F1 90 F1 8C": "22F190F18C",
      "F1 90, F18C": "22F190F18C",
      "F190 F18C": "22F190F18C",
      "01, 02": "2200010002",
    };
    for (const [did, sent] of Object.entries(SENT))
      assert.equal(hexOf(toDiagnosticRequest({ did }).bytes), sent);
    assert.equal(
      hexOf(toDiagnosticRequest({ service: "writeData", did: "F1 90", data: "01" }).bytes),
      "2EF19001",
    );
    assert.equal(hexOf(toDiagnosticRequest({ pid: "0C 0D" }).bytes), "010C0D");
  });

  it("names the ids and what to check if nobody answers", () => {
    const silence = (txId, request) => {
      const wire = simulatedWire();
      const job = wire.add("diagnostics", { txId }).ask(bytes(request));
      wire.clock.advance(2000);
      return job.replies[0].text;
    };
    assert.match(silence("7DF", "010D"), /^No answer on 7E8-7EF .* on 7DF\. .*ignition.*bit rate.*18DB33F1$/);
    assert.match(silence("7DF", "22F190"), /only on their own id/);
    assert.match(silence("18DB33F1", "010D"), /^No answer on 18DAF1xx .* on 18DB33F1\. .*7DF$/);
    assert.match(silence("18DA10F1", "010D"), /^No answer on 18DAF110 .* on 18DA10F1\. .*the ECU's ids$/);
  });
});

describe("a diagnostic answer", () => {
  it("is summed up in one line", () => {
    const LINES = {
      "010D 410D58": "topic: 88 km/h",
      "010C0D 410C1AF80D58": "engineSpeed 1726 rpm, speed 88 km/h",
      "0101 410181076504": "topic: mil true, dtcCount 1, ignition spark",
      "0100 410000180000": "topic: 0C, 0D",
      "03 430201330420": "2 faults: P0133, P0420",
      "03 4300": "No faults",
      "04 44": "topic: done",
      "1902FF 5902FF01231308": "1 fault: P0123-13",
      "190A 590AFF0123130001241300": "2 fault codes are supported",
      "22F190 62F190414243": "topic: ABC",
      "221234 62123401FF": "topic: 01 FF",
      "221234 7F2231": "Refused: RequestOutOfRange",
    };
    for (const [exchange, line] of Object.entries(LINES))
      assert.equal(summariseAnswer("topic", meaning(...exchange.split(" "))), line);
  });

  it("gives one value with its unit, or several by name", () => {
    assert.deepEqual(meaning("speed", "410D58"), {
      service: "currentData",
      pid: "0D",
      name: "speed",
      value: 88,
      unit: "km/h",
    });
    assert.deepEqual(meaning("010C05", "41057B0C1AF8").values, { coolantTemperature: 83, engineSpeed: 1726 });
    assert.equal(meaning("catalystBank1Sensor1", "413C0193").value, 0.3);
    assert.deepEqual(plain(meaning("01C4", "41C40102")), {
      service: "currentData",
      pid: "C4",
      name: "pidC4",
      data: "0102",
    });
  });

  it("is malformed, and never a guess, when it is cut short", () => {
    const CUT = {
      "010C": "410C1A",
      "010C0D": "410C1AF80D",
      "03": "43020133",
      "0902": "49020154",
      2701: "6701",
      "22F190": "62F1",
      1003: "7F10",
    };
    for (const [request, response] of Object.entries(CUT))
      assert.equal(meaning(request, response).outcome, "malformed", response);
    assert.throws(() => readFaults(bytes("04FF6E00000164000")), canError("CAN_TRUNCATED"));
  });

  it("reads J1939's codes, a VIN, and a seed of zeros", () => {
    assert.equal(meaning("readDtcs", "5902FF6E00E308", true).dtcs[0].code, "SPN 458862 FMI 3");
    assert.equal(meaning({ did: "F190" }, `62F190${hexOf(Buffer.from("WDB1"))}`).vin, "WDB1");
    assert.deepEqual(
      [meaning("2701", "67010000").unlocked, meaning("2701", "67010001").unlocked],
      [true, false],
    );
    assert.deepEqual(readFaults(bytes("04FF6E0003FFFFFF")).dtcs, [
      { spn: 110, fmi: 3, meaning: "Voltage too high, or shorted to a supply", count: null, oldLayout: true },
    ]);
  });
});
