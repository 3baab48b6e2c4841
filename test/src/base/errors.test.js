const assert = require("node:assert/strict");
const { CanError, errorOf, identityOf, problemOf, showField } = require("../../../dist/src/base/errors");

describe("an error's details", () => {
  const details = { field: ["messages", 0, "dataId"], cause: "must be a whole number" };

  it("cross to another process", () => {
    const sent = JSON.stringify(problemOf(new CanError("CAN_INVALID_SETTING", "Wrong", details)));
    const error = errorOf(JSON.parse(sent));
    assert.equal(error.code, "CAN_INVALID_SETTING");
    assert.deepEqual(error.details, details);
  });

  it("add nothing to the report of an error without them", () => {
    assert.deepEqual(problemOf(new CanError("CAN_CLOSED", "Gone")), { code: "CAN_CLOSED", message: "Gone" });
  });

  it("give a field that can be written as in a flow file", () => {
    assert.equal(showField(details.field), "messages[0].dataId");
  });

  it("give its identity, which is otherwise its text", () => {
    assert.equal(identityOf(new CanError("CAN_OUT_OF_RANGE", "Speed is 9", { identity: "Speed" })), "Speed");
    assert.equal(identityOf(new Error("Gone")), "Gone");
  });
});
