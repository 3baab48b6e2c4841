const fs = require("node:fs");
const { corpus, parseDbc } = require("./helpers");

/** One message in each format: a big-endian signed signal, a scaled one with a label, and two pages. */

const KCD = `<?xml version="1.0"?>
<!-- <Bus name="Retired"/> -->
<NetworkDefinition xmlns="http://kayak.2codeornot2code.org/1.0">
<Node id="1" name="Ecu"/>
<Bus name="Drive">
<Message id="0x123" name="M" length="5" interval="100"><Producer><NodeRef id="1"/><NodeRef id="9"/></Producer>
<Signal name="Angle" offset="12" length="12" endianess="big"><Value type="signed"/></Signal>
<Signal name="Speed" offset="24" length="8"><Value slope="0.5" intercept="-1" unit="°/s" min="-1" max="99"/>
<LabelSet><Label name="Off &amp; cold" value="255"/></LabelSet></Signal>
<Multiplex name="M_Mux" offset="0" length="4">
<MuxGroup count="1"><Signal name="Value" offset="32" length="8"/></MuxGroup>
<MuxGroup count="2"><Signal name="Value" offset="36" length="4"><Value slope="10"/></Signal></MuxGroup>
</Multiplex>
</Message>
</Bus>
</NetworkDefinition>
`;

const SYM = `FormatVersion=6.0 // Do not edit this line!
{ENUMS}
Enum=States(255="Off & cold" // one, (more)
  )
{SIGNALS}
Sig=Angle signed 12 -m
Sig=Speed unsigned 8 /u:°/s /f:0.5 /o:-1 /min:-1 /max:99 /e:States
{SEND}
[M]
ID=123h
Len=5
CycleTime=100 -p
Mux=First 0,4 1
Sig=Angle 12
Sig=Speed 24
Var=Value unsigned 32,8
[M]
Len=5
Mux="Second page" 0,4 02h
Sig=Angle 12
Sig=Speed 24
Var=Value unsigned 36,4 /f:10
`;

/** Elements from `{ TAG: content }`. A list repeats the tag, and `name` is the SHORT-NAME. */
function xml(content) {
  if (typeof content !== "object") return String(content);
  const element = (tag) => (each) => `<${tag}>${xml(each)}</${tag}>\n`;
  return Object.entries(content)
    .flatMap(([key, value]) =>
      [value].flat().map(element(key === "name" ? "SHORT-NAME" : key.replaceAll("_", "-"))),
    )
    .join("");
}

const linear = (a, b, d, more) => ({
  ...more,
  COMPU_RATIONAL_COEFFS: { COMPU_NUMERATOR: { V: [a, b] }, COMPU_DENOMINATOR: { V: d } },
});
const method = (name, ...scales) => ({
  name,
  CATEGORY: "SCALE_LINEAR_AND_TEXTTABLE",
  UNIT_REF: `/P/${name}Unit`,
  COMPU_INTERNAL_TO_PHYS: { COMPU_SCALES: { COMPU_SCALE: scales } },
});
const signal = (name, LENGTH, props = {}) => ({
  name,
  LENGTH,
  NETWORK_REPRESENTATION_PROPS: { VARIANTS: props },
});
const pdu = (name, more, ...mappings) => ({
  name,
  ...more,
  MAPPINGS: {
    I_SIGNAL_TO_I_PDU_MAPPING: mappings.map(([path, START_POSITION, order = "LAST"]) => ({
      I_SIGNAL_REF: path,
      START_POSITION,
      PACKING_BYTE_ORDER: `MOST-SIGNIFICANT-BYTE-${order}`,
    })),
  },
});
const cluster = (name, IDENTIFIER) => ({
  name,
  CHANNEL: {
    CAN_FRAME_TRIGGERING: { name: "T", FRAME_PORT_REF: "/P/Ecu/Out", FRAME_REF: "/P/M", IDENTIFIER },
  },
});

function arxml(changes = {}) {
  const elements = {
    CAN_CLUSTER: cluster("Drive", "0443"),
    ECU_INSTANCE: { name: "Ecu", FRAME_PORT: { name: "Out", COMMUNICATION_DIRECTION: "OUT" } },
    CAN_FRAME: {
      name: "M",
      FRAME_LENGTH: 5,
      PDU_TO_FRAME_MAPPING: { PDU_REF: "/P/Paged", START_POSITION: 7 },
    },
    MULTIPLEXED_I_PDU: {
      name: "Paged",
      SELECTOR_FIELD_START_POSITION: 0,
      SELECTOR_FIELD_LENGTH: 4,
      STATIC_PART: { I_PDU_REF: "/P/Always" },
      DYNAMIC_PART_ALTERNATIVE: [1, 2].map((code) => ({
        SELECTOR_FIELD_CODE: code,
        I_PDU_REF: `/P/Page${code}`,
      })),
    },
    I_SIGNAL_I_PDU: [
      pdu(
        "Always",
        { CYCLIC_TIMING: { TIME_PERIOD: { VALUE: 0.1 } }, UNUSED_BIT_PATTERN: "0xFF" },
        ["/P/Angle", 11, "FIRST"],
        ["/P/Speed", 24],
      ),
      pdu("Page1", {}, ["/P/Selector", 0], ["/P/Value", 32]),
      pdu("Page2", {}, ["/P/Selector", 0], ["/Q/Value", 36]),
    ],
    I_SIGNAL: [
      signal("Angle", 12, { BASE_TYPE_REF: "/P/S16" }),
      signal("Speed", "8.0", { COMPU_METHOD_REF: "/P/Half" }),
      signal("Selector", 4),
      signal("Value", 8),
    ],
    SW_BASE_TYPE: { name: "S16", BASE_TYPE_ENCODING: "2C" },
    UNIT: { name: "HalfUnit", DISPLAY_NAME: "°/s" },
    COMPU_METHOD: [
      method("Half", linear(-2, 1, 2, { LOWER_LIMIT: 0, UPPER_LIMIT: 200 }), {
        LOWER_LIMIT: 255,
        UPPER_LIMIT: 255,
        COMPU_CONST: { VT: "Off &amp; cold" },
      }),
      method("Ten", linear(0, 10, 1)),
    ],
    ...changes,
  };
  const packages = [
    { name: "P", ELEMENTS: elements },
    { name: "Q", ELEMENTS: { I_SIGNAL: signal("Value", 4, { COMPU_METHOD_REF: "/P/Ten" }) } },
  ];
  return `<?xml version="1.0" encoding="UTF-8"?>\n${xml({ AUTOSAR: { AR_PACKAGES: { AR_PACKAGE: packages } } })}`;
}

/** A file of each format with so many messages of eight signals. */
function largeDatabase(format, count) {
  const ids = [...Array(count).keys()];
  const bits = [0, 8, 16, 24, 32, 40, 48, 56];
  const each = (write) => ids.map(write).join("\n");
  const signals = (write) => bits.map(write).join("\n");
  const writers = {
    DBC: () =>
      each(
        (id) =>
          `BO_ ${2 ** 31 + id} M${id}: 8 N\n${signals((bit) => ` SG_ S${id}_${bit} : ${bit}|8@1+ (1,0) [0|9] "" N`)}`,
      ),
    JSON: () =>
      `{"messages":[${ids.map((id) => JSON.stringify({ name: `M${id}`, id, size: 8, signals: bits.map((bit) => ({ name: `S${id}_${bit}`, startBit: bit + 7, bitLength: 8 })) }))}]}`,
    KCD: () =>
      `<NetworkDefinition><Bus name="B">${each((id) => `<Message id="${id}" format="extended" name="M${id}">${signals((bit) => `<Signal name="S${id}_${bit}" offset="${bit}" length="8"/>`)}</Message>`)}</Bus></NetworkDefinition>`,
    SYM: () =>
      `FormatVersion=6.0\n{SEND}\n${each((id) => `[M${id}]\nID=${id.toString(16).padStart(8, "0")}h\n${signals((bit) => `Var=S${id}_${bit} unsigned ${bit},8`)}`)}`,
    ARXML: () =>
      arxml({
        CAN_CLUSTER: {
          name: "B",
          CAN_FRAME_TRIGGERING: ids.map((id) => ({
            name: `T${id}`,
            FRAME_REF: `/P/M${id}`,
            CAN_ADDRESSING_MODE: "EXTENDED",
            IDENTIFIER: id,
          })),
        },
        CAN_FRAME: ids.map((id) => ({
          name: `M${id}`,
          FRAME_LENGTH: 8,
          PDU_TO_FRAME_MAPPING: { PDU_REF: `/P/P${id}` },
        })),
        I_SIGNAL_I_PDU: ids.map((id) => pdu(`P${id}`, {}, ...bits.map((bit) => [`/P/S${id}_${bit}`, bit]))),
        I_SIGNAL: ids.flatMap((id) =>
          bits.map((bit) => signal(`S${id}_${bit}`, 8, { COMPU_METHOD_REF: "/P/Half" })),
        ),
      }),
  };
  return writers[format]();
}

/** Each file of the corpus that loads, with its name. One that has several buses is there once for each. */
function corpusDatabases() {
  const files = ["dbc", "databases"].flatMap((folder) =>
    fs.readdirSync(corpus(folder), { recursive: true }).map((file) => corpus(folder, file)),
  );
  return files
    .filter((file) => /\.(?:dbc|kcd|sym|arxml)$/i.test(file))
    .flatMap((file) => {
      const read = (bus) => [[`${file} ${bus ?? ""}`, parseDbc(fs.readFileSync(file), { bus })]];
      try {
        return read();
      } catch ({ buses = [] }) {
        return buses.flatMap(read);
      }
    });
}

module.exports = { arxml, cluster, corpusDatabases, KCD, largeDatabase, linear, method, SYM };
