const {
  assert,
  canError,
  DataStreamReader,
  DataStreamWriter,
  modbus,
  referenceVectors,
} = require("../../support/helpers");
const { check, fc, mutationsOf, orOwnError } = require("../../support/mutate");

const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const bits = (text) => [...text].map((digit) => digit === "1");

const BOTH = ["request", "response"];
/** Mostly the examples of the Modbus application protocol specification. */
const PDUS = [
  ["request", "01 0013 0013", { function: "readCoils", address: 19, quantity: 19 }],
  ["response", "01 02 cd6b", { function: "readCoils", values: bits("1011001111010110") }],
  ["request", "02 00c4 0016", { function: "readDiscreteInputs", address: 196, quantity: 22 }],
  ["request", "03 006b 0003", { function: "readHoldingRegisters", address: 107, quantity: 3 }],
  ["response", "03 06 022b 0000 0064", { function: "readHoldingRegisters", values: [555, 0, 100] }],
  ["response", "04 02 000a", { function: "readInputRegisters", values: [10] }],
  [BOTH, "05 00ac ff00", { function: "writeSingleCoil", address: 172, value: true }],
  [BOTH, "06 0001 0003", { function: "writeSingleRegister", address: 1, value: 3 }],
  ["request", "07", { function: "readExceptionStatus" }],
  ["response", "07 6d", { function: "readExceptionStatus", status: 0x6d }],
  [BOTH, "08 0000 a537 0102", { function: "diagnostics", subFunction: 0, values: [0xa537, 0x102] }],
  ["response", "0b ffff 0108", { function: "getCommEventCounter", status: 0xffff, eventCount: 264 }],
  [
    "response",
    "0c 08 0000 0108 0121 2000",
    { function: "getCommEventLog", status: 0, eventCount: 264, messageCount: 289, events: hex("2000") },
  ],
  [
    "request",
    "0f 0013 000a 02 cd01",
    { function: "writeMultipleCoils", address: 19, quantity: 10, values: bits("1011001110") },
  ],
  ["response", "0f 0013 000a", { function: "writeMultipleCoils", address: 19, quantity: 10 }],
  [
    "request",
    "10 0001 0002 04 000a 0102",
    { function: "writeMultipleRegisters", address: 1, quantity: 2, values: [10, 258] },
  ],
  ["response", "11 02 2aff", { function: "reportServerId", bytes: hex("2aff") }],
  [
    "request",
    "14 0e 06 0004 0001 0002 06 0003 0009 0002",
    {
      function: "readFileRecord",
      records: [
        { file: 4, record: 1, quantity: 2 },
        { file: 3, record: 9, quantity: 2 },
      ],
    },
  ],
  [
    "response",
    "14 0c 05 06 0dfe 0020 05 06 33cd 0040",
    { function: "readFileRecord", records: [{ values: [0xdfe, 0x20] }, { values: [0x33cd, 0x40] }] },
  ],
  [
    BOTH,
    "15 0d 06 0004 0007 0003 06af 04be 100d",
    { function: "writeFileRecord", records: [{ file: 4, record: 7, values: [0x6af, 0x4be, 0x100d] }] },
  ],
  [BOTH, "16 0004 00f2 0025", { function: "maskWriteRegister", address: 4, andMask: 0xf2, orMask: 0x25 }],
  [
    "request",
    "17 0003 0006 000e 0001 02 00ff",
    {
      function: "readWriteMultipleRegisters",
      readAddress: 3,
      readQuantity: 6,
      writeAddress: 14,
      quantity: 1,
      values: [255],
    },
  ],
  ["request", "18 04de", { function: "readFifoQueue", address: 1246 }],
  ["response", "18 0006 0002 01b8 1284", { function: "readFifoQueue", values: [440, 4740] }],
  [
    "request",
    "2b 0e 01 00",
    { function: "encapsulatedInterfaceTransport", meiType: 14, readCode: 1, objectId: 0 },
  ],
  [
    "response",
    "2b 0e 01 01 00 00 02 0002 4142 0101 43",
    {
      function: "encapsulatedInterfaceTransport",
      meiType: 14,
      readCode: 1,
      conformity: 1,
      moreFollows: false,
      nextObjectId: 0,
      objects: [
        { id: 0, value: "AB" },
        { id: 1, value: "C" },
      ],
    },
  ],
  [BOTH, "2b 0d 0102", { function: "encapsulatedInterfaceTransport", meiType: 13, bytes: hex("0102") }],
  [
    "response",
    "83 02",
    { function: "readHoldingRegisters", exception: "illegalDataAddress", exceptionCode: 2 },
  ],
  [BOTH, "41 0102", { functionCode: 65, data: hex("0102") }],
].flatMap(([kinds, text, fields]) => [kinds].flat().map((kind) => ({ kind, bytes: hex(text), fields })));

describe("Modbus PDUs", () => {
  for (const { kind, bytes, fields } of PDUS) {
    it(`${kind} ${bytes.toString("hex")}`, () => {
      const raw = { functionCode: bytes[0] & 0x7f, data: bytes.subarray(1) };
      const parsed = modbus.parsePdu(bytes, kind);
      assert.deepEqual(parsed, { ...raw, ...fields });
      for (const form of [fields, JSON.parse(JSON.stringify(parsed)), { ...raw, functionCode: bytes[0] }])
        assert.deepEqual(modbus.buildPdu(form, kind), bytes);
    });
  }

  it("take coils as bytes, and negative registers in two's complement", () => {
    assert.deepEqual(
      modbus.buildPdu({ functionCode: 15, address: 19, quantity: 10, values: "cd 01" }, "request"),
      hex("0f 0013 000a 02 cd01"),
    );
    assert.deepEqual(modbus.buildPdu({ functionCode: 3, values: [-1] }, "response"), hex("03 02 ffff"));
  });

  const unbuildable = [
    [{ function: "readCoil" }, /Did you mean "readCoils"/],
    [{ function: "readCoils", functionCode: 2 }, /disagree/],
    [{ functionCode: 0 }, /1 to 255/],
    [{ functionCode: 65, data: Buffer.alloc(253) }, /253/],
    [{ functionCode: 3, address: 0, quantity: 126 }, /quantity.*1 to 125/],
    [{ functionCode: 6, address: 0, value: 65536 }, /value/],
    [{ functionCode: 15, address: 0, quantity: 17, values: "cd01" }, /quantity/],
    [{ functionCode: 16, address: 0, quantity: 2, values: [1] }, /not the number of values/],
    ["03", /expected an object/],
  ];
  for (const [fields, cause] of unbuildable)
    it(`are not built: ${cause}`, () =>
      assert.throws(() => modbus.buildPdu(fields, "request"), canError("MODBUS_INVALID_PDU", cause)));

  for (const text of [
    "",
    "03 0000",
    "03 0000 0001 ff",
    "03 0000 0000",
    "05 0000 1234",
    "10 0000 0002 02 0001",
    "0f 0000 0011 02 0000",
  ]) {
    it(`are not parsed: ${text}`, () =>
      assert.throws(() => modbus.parsePdu(hex(text), "request"), canError("MODBUS_INVALID_PDU")));
  }

  it("pack and unpack big-endian values", () => {
    assert.deepEqual(
      [modbus.pack([16, 16, 8], [19, 10, 2]), modbus.unpack([8, 16], hex("02cd01"))],
      [hex("0013 000a 02"), [2, 0xcd01]],
    );
    assert.throws(() => modbus.pack([8], [256]), canError("MODBUS_INVALID_PDU"));
  });

  it("take a registered size calculator, which leaves the minimum alone", () => {
    modbus.registerDataSizeCalculator(65, "request", (data) => (data.length > 0 ? 1 + data[0] : -1));
    const read = modbus.readPdu(new DataStreamReader(hex("41 01 aa bb")), "request");
    const others = [modbus.minimumDataSize(65, "request"), modbus.calculateDataSize(read, "response")];
    modbus.registerDataSizeCalculator(65, "request", undefined);
    assert.deepEqual([read, others], [{ code: 65, data: hex("01aa") }, [-1, -1]]);
  });

  it("give their own errors under mutation, and build again what they parse", () => {
    const samples = PDUS.map(({ kind, bytes }) =>
      fc.tuple(fc.constant(kind), mutationsOf(bytes, ["\x01", "\x02", "\x06"])),
    );
    check(
      fc.property(fc.oneof(...samples), ([kind, bytes]) => {
        const parsed = orOwnError(() => modbus.parsePdu(bytes, kind));
        if (parsed)
          assert.deepEqual(
            { ...modbus.parsePdu(modbus.buildPdu(parsed, kind), kind), data: 0 },
            { ...parsed, data: 0 },
          );
      }),
      5000,
    );
  });
});

describe("Modbus framing", () => {
  const FRAME = { tcp: modbus.frameTcp, rtu: modbus.frameRtu };

  it("adds the MBAP header, or the address and CRC", () => {
    const pdu = hex("03 006b 0003");
    assert.deepEqual(
      modbus.frameTcp({ transactionId: 1, unitId: 0x11, pdu }),
      hex("0001 0000 0006 11 03 006b 0003"),
    );
    assert.deepEqual(modbus.frameRtu({ unitId: 0x11, pdu }), hex("11 03 006b 0003 7687"));
  });

  for (const framing of ["tcp", "rtu"]) {
    for (const kind of BOTH) {
      const pdus = PDUS.filter((each) => each.kind === kind).map(({ bytes }) => bytes);
      const stream = Buffer.concat(pdus.map((pdu) => FRAME[framing]({ unitId: 1, pdu })));

      it(`reassembles ${framing} ${kind}s from chunks of any size`, () => {
        for (const size of [1, 5, stream.length]) {
          const splitter = modbus.createSplitter(framing, kind);
          const results = Array.from({ length: Math.ceil(stream.length / size) }, (_, index) =>
            splitter.push(stream.subarray(index * size, (index + 1) * size)),
          );
          assert.deepEqual(
            results.flat().map((result) => result.pdu ?? result.message),
            pdus,
          );
        }
      });

      it(`works again after any damage to ${framing} ${kind}s`, () => {
        check(
          fc.property(mutationsOf(stream), (bytes) => {
            const splitter = modbus.createSplitter(framing, kind);
            for (const result of [...splitter.push(bytes), ...splitter.end()])
              assert.ok(result.pdu ?? result.code);
            assert.equal(splitter.push(stream).length, pdus.length);
          }),
          300,
        );
      });
    }
  }

  it("finds the next RTU frame after a wrong CRC or noise", () => {
    const good = hex("11 03 006b 0003 7687");
    for (const damage of ["11 03 006b 0003 7688", "ff", "00 41 99", "11 03 00"]) {
      const results = modbus.createSplitter("rtu", "request").push(Buffer.concat([hex(damage), good]));
      assert.deepEqual(
        results.map((result) => result.code ?? result.unitId),
        ["MODBUS_INVALID_FRAME", 0x11],
      );
    }
  });

  it("refuses a TCP header that promises too much, and tells of a frame cut short", () => {
    const splitter = modbus.createSplitter("tcp", "request");
    assert.deepEqual(
      [splitter.push(hex("0001 0000 ffff 01"))[0].code, splitter.isWaiting],
      ["MODBUS_INVALID_FRAME", false],
    );
    assert.deepEqual(
      [splitter.push(hex("0001 0000 0006 01 03")), splitter.end()[0].code],
      [[], "CAN_TRUNCATED"],
    );
  });
});

describe("Qt's Modbus vectors", () => {
  const vectors = referenceVectors("qt");
  if (!vectors) return it("need CAN_CORPUS");

  it("sizes of every code", () => {
    for (const { code, ...expected } of vectors.modbusSizes) {
      const sizes = BOTH.flatMap((kind) => [
        [`${kind}Minimum`, modbus.minimumDataSize(code, kind)],
        [`${kind}CalculatedNoData`, modbus.calculateDataSize({ code, data: hex("") }, kind)],
      ]);
      assert.deepEqual(Object.fromEntries(sizes), expected, `code ${code}`);
    }
  });

  for (const {
    kind,
    code,
    be,
    data,
    isValid,
    calculateDataSizeByPrefixLength: sizes,
    readBack,
  } of vectors.modbusPdus) {
    it(`${kind} ${be}`, () => {
      const pdu = { code, data: hex(data) };
      assert.deepEqual(
        sizes.map((_, length) =>
          modbus.calculateDataSize({ code, data: pdu.data.subarray(0, length) }, kind),
        ),
        sizes,
      );
      assert.equal(modbus.isValid(pdu), isValid);
      if (isValid)
        assert.deepEqual(
          modbus.writePdu(new DataStreamWriter({ endian: "little" }), pdu).toBuffer(),
          hex(be),
        );
      const reader = new DataStreamReader(hex(be));
      const read = modbus.readPdu(reader, kind);
      assert.deepEqual(
        [reader.position, (read?.code ?? 0) & 0x7f, read?.data ?? hex("")],
        [readBack.consumed, readBack.functionCode, hex(readBack.data)],
      );
      // Qt leaves the status alone for an unknown code, though the stream's framing is lost.
      assert.equal(reader.status, readBack.status === 1 ? "read-past-end" : read ? "ok" : "corrupt-data");
    });
  }
});
