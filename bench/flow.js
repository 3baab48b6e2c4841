const start = require("./harness");
const { database, median, printTable } = require("./measure");

const file = database("opendbc/hyundai_2015_ccan.dbc");
const sink = { id: "sink", type: "bench-sink" };
const decoding = (settings) => [
  { id: "bus", type: "can-bus" },
  { id: "db", type: "can-dbc", files: [file] },
  { id: "in", type: "can-in", bus: "bus", wires: [["decode"]] },
  { id: "decode", type: "can-decode", database: "db", wires: [["sink"], []], ...settings },
];
const FLOWS = {
  "pass-through nodes": [{ id: "in", type: "bench-in", wires: [["pass"]] }, { id: "pass", type: "bench-pass", wires: [["sink"]] }],
  "can-in and can-decode": decoding({}),
  "the same without labels and units": decoding({ labels: "none", units: false }),
};

async function rateOf(nodes) {
  const red = await start([...nodes, sink, { id: "go", type: "inject", wires: [["flood"]] }, { id: "flood", type: "bench-flood", file, bus: "bus", wires: [["rate"]] }]);
  if (nodes.length > 2) await red.status("decode", /known/);
  await red.inject("go");
  const [{ payload }] = await red.take("rate");
  await red.stop();
  return payload;
}

(async () => {
  const rates = Object.keys(FLOWS).map(() => []);
  for (let round = 0; round < 3; round++) for (const [index, nodes] of Object.values(FLOWS).entries()) rates[index].push(await rateOf(nodes));
  printTable(Object.keys(FLOWS).map((flow, index) => ({ flow, "frames/s": median(rates[index]), "of pass-through": median(rates[index]) / median(rates[0]) })));
})();
