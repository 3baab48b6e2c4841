const { execFileSync } = require("node:child_process");
const { assert, internal, ROOT } = require("../../support/helpers");

const { hasKoffiBuild, koffiAdvice, serialportAdvice, socketcanAdvice } = internal("bus/install-advice");
const { optionalDependencies } = require("../../../package.json");

const PI = { platform: "linux", arch: "arm", isArmV6: false, glibc: "2.36", folder: "/data", isAddOn: false };
const ADD_ON = { ...PI, arch: "arm64", glibc: undefined, folder: "/opt", isAddOn: true };
const NATIVE_BUSES = [
  { driver: "slcan", channel: "/dev/none" },
  { driver: "usb-can-a", channel: "/dev/none" },
  { driver: "pcan" },
  { driver: "kvaser" },
  { driver: "passthru", channel: "/none.so" },
  ...(process.platform === "linux"
    ? [{ driver: "socketcan" }, { driver: "socketcan", binding: "direct" }]
    : []),
];

/** Runs the body of an async function in a new process. Gives its result, and the native files that it asked for. */
function inNewProcess(body) {
  const script = `
    const loaded = [];
    const { dlopen } = process;
    process.dlopen = (module, file) => (loaded.push(require("node:path").basename(file)), dlopen(module, file));
    const { internal } = require("./test/support/helpers");
    const { configure } = require("./test/support/bus");
    (async () => { ${body} })()
      .catch((error) => error.code + " " + error.message)
      .then((result) => console.log(JSON.stringify({ result, loaded })));`;
  return JSON.parse(execFileSync(process.execPath, ["-e", script], { cwd: ROOT, encoding: "utf8" }));
}

describe("native packages", () => {
  it("are not loaded to check a bus's settings, or to list its channels", () => {
    const found = inNewProcess(`
      const buses = ${JSON.stringify(NATIVE_BUSES)};
      for (const { driver } of buses)
        await internal("engine/client/find-channels").findChannels(driver).catch(() => undefined);
      return buses.map(configure).length;`);
    assert.deepEqual(found, { result: NATIVE_BUSES.length, loaded: [] });
  });

  it("koffi is not loaded on ARMv6, which it would end", () => {
    const { result, loaded } = inNewProcess(`
      require("node:os").machine = () => "armv6l";
      internal("bus/libc").loadLibc();`);
    assert.match(result, /^CAN_DRIVER_MISSING .*"koffi" cannot run on this processor/);
    assert.deepEqual(loaded, []);
  });

  it("koffi has a build for 32-bit ARM only with ARMv7 and a recent glibc", () => {
    const hosts = {
      bookworm: PI,
      bullseye: { ...PI, glibc: "2.31" },
      piZero: { ...PI, isArmV6: true },
      alpine32: { ...PI, glibc: undefined },
      alpine64: ADD_ON,
    };
    assert.deepEqual(
      Object.keys(hosts).filter((name) => hasKoffiBuild(hosts[name])),
      ["bookworm", "alpine64"],
    );
    assert.doesNotMatch(koffiAdvice(hosts.bullseye, false), /npm install/);
  });

  it("the advice names the versions that the package asks for, and the folder", () => {
    const major = (name) => /\d+/.exec(optionalDependencies[name])[0];
    assert.ok(koffiAdvice(PI, false).includes(`koffi@${optionalDependencies.koffi} `));
    assert.ok(serialportAdvice(PI, false).includes(`serialport@${major("serialport")}" in /data,`));
    assert.ok(socketcanAdvice(PI, false).includes(`socketcan@${major("socketcan")} `));
  });

  it("the advice names the compiler's packages of Debian, and on musl those of Alpine", () => {
    assert.match(socketcanAdvice(PI, true), /apt install build-essential/);
    assert.match(socketcanAdvice({ ...PI, glibc: undefined }, true), /apk add build-base/);
  });

  it("the advice for Home Assistant's add-on names its option, and koffi's binary too", () => {
    assert.match(
      koffiAdvice(ADD_ON, false),
      /koffi@\S+ and @koromix\/koffi-linux-arm64@\S+ to .*npm_packages/,
    );
    assert.match(serialportAdvice(ADD_ON, false), /serialport@\S+ to .*npm_packages/);
  });
});
