const fs = require("node:fs");
const path = require("node:path");
const { tempFolder } = require("./helpers");
const { compile } = require("./programs");

const FILE_NAMES = { pcan: "libpcanbasic.so", kvaser: "libcanlib.so" };

/** A copy of a driver's stand-in library in a folder of its own, which makes it a bus of its own. */
function vendorBus(driver) {
  const folder = tempFolder();
  const beside = (name) => path.join(folder, name);
  const library = beside(FILE_NAMES[driver]);
  fs.copyFileSync(compile("gcc", `${driver}-stand-in.c`, "-shared"), library);
  return {
    folder,
    settings: { driver, library },
    set: (condition) => fs.writeFileSync(beside(condition), ""),
    clear: (condition) => fs.rmSync(beside(condition)),
    calls: () => fs.readFileSync(beside("calls"), "utf8").trim().split(/ *\n/),
    /** A frame without data, or an error, at a time of the device's. */
    put({ microseconds, id = 0, error = false }) {
      const record = Buffer.alloc(88);
      record.writeBigUInt64LE(BigInt(microseconds));
      record.writeUInt32LE(id, 12);
      record[20] = Number(error);
      fs.appendFileSync(beside("bus"), record);
    },
  };
}

module.exports = { vendorBus };
