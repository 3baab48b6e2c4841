const { sleep } = require("../test/support/helpers");

/** Asks as the sidebar does, with three rows expanded, for as long as `isOpen` says. */
module.exports = async (red, bus, isOpen) => {
  let expanded = [];
  while (isOpen()) {
    const { rows } = await (await red.post("can-dbc/monitor", { bus, database: "db", expanded })).json();
    expanded = rows.slice(0, 3).map(({ id }) => id);
    await sleep(200);
  }
};
