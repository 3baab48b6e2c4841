const path = require("node:path");
const { assert, candump, internal, tempFile, toFrame } = require("../../support/helpers");
const { check, fc, mutationsOf } = require("../../support/mutate");

describe("SLCAN lines", () => {
  const { formatSlcan, parseSlcan } = internal("bus/drivers/slcan/protocol");
  const pairs = {
    t1232CAFE: "123#CAFE",
    T18DAF1100: "18DAF110#",
    r1233: "123#R3",
    [`B000000019${"01".repeat(12)}`]: `00000001##1${"01".repeat(12)}`,
    d001102: "001##002",
  };
  for (const [line, text] of Object.entries(pairs)) {
    it(`${line} is ${text}, with or without a timestamp`, () => {
      assert.deepEqual(
        [formatSlcan(toFrame(text)), candump(parseSlcan(line)), candump(parseSlcan(`${line}EA5F`))],
        [line, text, text],
      );
    });
  }

  it("take a remote request with CANable's data digits", () => {
    for (const line of ["r1233AABBCC", "r1233AABBCCEA5F"]) assert.equal(candump(parseSlcan(line)), "123#R3");
    assert.equal(parseSlcan("r1233AA"), undefined);
  });

  it("give nothing for a garbled line, and otherwise a valid frame", () => {
    for (const line of ["t1232CA", "t8000", "T200000000", "t12"]) assert.equal(parseSlcan(line), undefined);
    check(
      fc.property(
        fc.oneof(...Object.keys(pairs).map((line) => mutationsOf(line, ["0", "F", "9"]))),
        (bytes) => {
          const frame = parseSlcan(String(bytes));
          if (frame) assert.deepEqual(toFrame(frame), frame);
        },
      ),
      3000,
    );
  });
});

describe("advice on a missing SocketCAN interface", () => {
  it("knows containers, Docker Desktop and WSL", () => {
    const { adviceForSandbox } = internal("bus/drivers/socketcan/link");
    assert.match(adviceForSandbox("6.1.0-18-amd64", true), /--network host/);
    for (const kernel of ["6.10.14-linuxkit", "5.15.167.4-microsoft-standard-WSL2"])
      assert.match(adviceForSandbox(kernel, true), /may have no CAN.*socketcand/);
    assert.equal(adviceForSandbox("6.1.0-18-amd64", false), undefined);
  });
});

describe("Pass-Thru discovery", () => {
  const KEY = String.raw`HKEY_LOCAL_MACHINE\SOFTWARE\PassThruSupport.04.04`;
  const exported = (name, can, library = String.raw`"C:\\Program Files\\a b.dll"`) =>
    `[${KEY}\\${name}]\r\n"Name"="${name}"\r\n"CAN"=dword:0000000${can}\r\n"FunctionLibrary"=${library}\r\n\r\n`;
  const adaptersIn = (...keys) =>
    internal("bus/drivers/passthru/registry").parseRegistry(`[${KEY}]\r\n\r\n${keys.join("")}`, 32);

  it("lists the CAN adapters in the registry", () => {
    assert.deepEqual(adaptersIn(exported("Box One", 1), exported("K-line only", 0)), [
      { name: "Box One", library: "C:\\Program Files\\a b.dll", bits: 32 },
    ]);
  });

  it("expands the variables in a library's path", () => {
    const bytes = Buffer.from("%PATH%\\a.dll\0", "utf16le").toString("hex").match(/../g);
    const wrapped = `hex(2):${bytes.slice(0, 5).join()},\\\r\n  ${bytes.slice(5).join()}`;
    assert.equal(adaptersIn(exported("Box", 1, wrapped))[0].library, `${process.env.PATH}\\a.dll`);
  });

  it("has a 32-bit Node.js get its koffi beside it, and not in the user directory", () => {
    const advice = internal("bus/install-advice").koffiAdvice({ platform: "win32", arch: "ia32" }, true);
    const folder = path.join(path.dirname(process.execPath), "koffi");
    assert.ok(advice.includes(`npm install --prefix "${folder}" --cpu=ia32 --ignore-scripts koffi@`), advice);
  });

  it("tells the width of a Windows library from its header", () => {
    const { libraryBits } = internal("bus/vendor/library");
    const header = Buffer.alloc(512);
    header.write("MZ");
    header.writeUInt32LE(0x80, 0x3c);
    const withMagic = (magic) =>
      header.writeUInt16LE(magic, 0x80 + 24) && libraryBits(tempFile("a.dll", header));
    assert.deepEqual(
      [withMagic(0x10b), withMagic(0x20b), libraryBits(tempFile("a.txt", "text"))],
      [32, 64, undefined],
    );
  });
});
