/** A value that OBD-II's service 01 gives. */
export interface Pid {
  pid: number;
  name: string;
  title: string;
  /** Bytes of data. */
  size: number;
  /** Missing if the data is not one number. */
  scale?: Scale;
}

/** value = raw × times ÷ by + plus, where raw is `bytes` bytes from byte `at`. */
export interface Scale {
  unit: string;
  bytes: number;
  times?: number;
  by?: number;
  plus?: number;
  at?: number;
  isSigned?: boolean;
}

const byte = (unit: string, more?: Partial<Scale>): Scale => ({ unit, bytes: 1, ...more });
const word = (unit: string, more?: Partial<Scale>): Scale => ({ unit, bytes: 2, ...more });

const PERCENT = byte("%", { times: 100, by: 255 });
const TRIM = byte("%", { times: 100, by: 128, plus: -100 });
const TEMPERATURE = byte("°C", { plus: -40 });
const TORQUE = byte("%", { plus: -125 });
const RAIL_PRESSURE = word("kPa", { times: 10 });
const CATALYST = word("°C", { by: 10, plus: -40 });

/** A number in place of a scale is the size of data that is given as bytes. */
type Row = [pid: number, name: string, title: string, scale: Scale | number, size?: number];

function oxygenSensors(first: number, name: string, title: string, scale: Scale, size: number): Row[] {
  return Array.from({ length: 8 }, (_, index) => [
    first + index,
    `${name}${index + 1}`,
    `Oxygen sensor ${index + 1}, ${title}`,
    scale,
    size,
  ]);
}

const ROWS: Row[] = [
  [0x01, "status", "Warning lamp and number of faults", 4],
  [0x02, "freezeFrameFault", "Fault that stored the freeze frame", 2],
  [0x03, "fuelSystemStatus", "Fuel system status", 2],
  [0x04, "engineLoad", "Engine load", PERCENT],
  [0x05, "coolantTemperature", "Coolant temperature", TEMPERATURE],
  [0x06, "shortFuelTrim1", "Short-term fuel trim, bank 1", TRIM],
  [0x07, "longFuelTrim1", "Long-term fuel trim, bank 1", TRIM],
  [0x08, "shortFuelTrim2", "Short-term fuel trim, bank 2", TRIM],
  [0x09, "longFuelTrim2", "Long-term fuel trim, bank 2", TRIM],
  [0x0a, "fuelPressure", "Fuel pressure", byte("kPa", { times: 3 })],
  [0x0b, "manifoldPressure", "Intake manifold pressure", byte("kPa")],
  [0x0c, "engineSpeed", "Engine speed", word("rpm", { by: 4 })],
  [0x0d, "speed", "Vehicle speed", byte("km/h")],
  [0x0e, "timingAdvance", "Timing advance", byte("°", { by: 2, plus: -64 })],
  [0x0f, "intakeTemperature", "Intake air temperature", TEMPERATURE],
  [0x10, "airFlow", "Air flow", word("g/s", { by: 100 })],
  [0x11, "throttle", "Throttle position", PERCENT],
  [0x12, "secondaryAirStatus", "Secondary air status", 1],
  [0x13, "oxygenSensors", "Oxygen sensors present, two banks", 1],
  ...oxygenSensors(0x14, "oxygenVoltage", "voltage", byte("V", { by: 200 }), 2),
  [0x1c, "obdStandard", "OBD standard", 1],
  [0x1d, "oxygenSensorsInFourBanks", "Oxygen sensors present, four banks", 1],
  [0x1e, "auxiliaryInput", "Auxiliary input status", 1],
  [0x1f, "runTime", "Time since the engine started", word("s")],
  [0x21, "distanceWithLamp", "Distance with the warning lamp on", word("km")],
  [
    0x22,
    "relativeRailPressure",
    "Fuel rail pressure above the manifold's",
    word("kPa", { times: 79, by: 1000 }),
  ],
  [0x23, "railPressure", "Fuel rail pressure", RAIL_PRESSURE],
  ...oxygenSensors(0x24, "wideOxygenVoltage", "wide range, voltage", word("V", { by: 8192, at: 2 }), 4),
  [0x2c, "commandedEgr", "Commanded exhaust gas recirculation", PERCENT],
  [0x2d, "egrError", "Exhaust gas recirculation error", TRIM],
  [0x2e, "evaporativePurge", "Commanded evaporative purge", PERCENT],
  [0x2f, "fuelLevel", "Fuel level", PERCENT],
  [0x30, "warmUps", "Warm-ups since faults were cleared", byte("")],
  [0x31, "distanceSinceClearing", "Distance since faults were cleared", word("km")],
  [0x32, "vapourPressure", "Evaporative system pressure", word("Pa", { by: 4, isSigned: true })],
  [0x33, "barometricPressure", "Barometric pressure", byte("kPa")],
  ...oxygenSensors(
    0x34,
    "wideOxygenCurrent",
    "wide range, current",
    word("mA", { by: 256, plus: -128, at: 2 }),
    4,
  ),
  [0x3c, "catalystBank1Sensor1", "Catalyst temperature, bank 1, sensor 1", CATALYST],
  [0x3d, "catalystBank2Sensor1", "Catalyst temperature, bank 2, sensor 1", CATALYST],
  [0x3e, "catalystBank1Sensor2", "Catalyst temperature, bank 1, sensor 2", CATALYST],
  [0x3f, "catalystBank2Sensor2", "Catalyst temperature, bank 2, sensor 2", CATALYST],
  [0x41, "monitorStatus", "Monitor status in this drive cycle", 4],
  [0x42, "voltage", "Supply voltage of the ECU", word("V", { by: 1000 })],
  [0x43, "absoluteLoad", "Absolute load", word("%", { times: 100, by: 255 })],
  [0x44, "commandedLambda", "Commanded air-fuel ratio (lambda)", word("", { by: 32768 })],
  [0x45, "relativeThrottle", "Relative throttle position", PERCENT],
  [0x46, "ambientTemperature", "Ambient air temperature", TEMPERATURE],
  [0x47, "throttleB", "Throttle position B", PERCENT],
  [0x48, "throttleC", "Throttle position C", PERCENT],
  [0x49, "pedalD", "Accelerator pedal position D", PERCENT],
  [0x4a, "pedalE", "Accelerator pedal position E", PERCENT],
  [0x4b, "pedalF", "Accelerator pedal position F", PERCENT],
  [0x4c, "commandedThrottle", "Commanded throttle", PERCENT],
  [0x4d, "timeWithLamp", "Time with the warning lamp on", word("min")],
  [0x4e, "timeSinceClearing", "Time since faults were cleared", word("min")],
  [0x4f, "maximumValues", "Maximum values of some sensors", 4],
  [0x50, "maximumAirFlow", "Maximum air flow", byte("g/s", { times: 10 }), 4],
  [0x51, "fuelType", "Fuel type", 1],
  [0x52, "ethanol", "Ethanol in the fuel", PERCENT],
  [0x53, "absoluteVapourPressure", "Absolute evaporative system pressure", word("kPa", { by: 200 })],
  // Implementations disagree on its scale.
  [0x54, "wideVapourPressure", "Evaporative system pressure, wide range", 2],
  [0x55, "shortOxygenTrim1", "Short-term secondary oxygen trim, bank 1", TRIM],
  [0x56, "longOxygenTrim1", "Long-term secondary oxygen trim, bank 1", TRIM],
  [0x57, "shortOxygenTrim2", "Short-term secondary oxygen trim, bank 2", TRIM],
  [0x58, "longOxygenTrim2", "Long-term secondary oxygen trim, bank 2", TRIM],
  [0x59, "absoluteRailPressure", "Absolute fuel rail pressure", RAIL_PRESSURE],
  [0x5a, "relativePedal", "Relative accelerator pedal position", PERCENT],
  [0x5b, "hybridBattery", "Charge of the hybrid battery", PERCENT],
  [0x5c, "oilTemperature", "Engine oil temperature", TEMPERATURE],
  [0x5d, "injectionTiming", "Fuel injection timing", word("°", { by: 128, plus: -210 })],
  [0x5e, "fuelRate", "Fuel rate", word("L/h", { by: 20 })],
  [0x5f, "emissionStandard", "Emission standard", 1],
  [0x61, "demandedTorque", "Torque that the driver demands", TORQUE],
  [0x62, "actualTorque", "Actual torque", TORQUE],
  [0x63, "referenceTorque", "Reference torque", word("Nm")],
  [0xa6, "odometer", "Odometer", { unit: "km", bytes: 4, by: 10 }],
];

export const PIDS: ReadonlyMap<number, Pid> = new Map(
  ROWS.map(([pid, name, title, scale, size]) => [
    pid,
    typeof scale === "number"
      ? { pid, name, title, size: scale }
      : { pid, name, title, size: size ?? scale.bytes, scale },
  ]),
);

/** Each of the PIDs 00, 20, 40 and so on says which of the next so many an ECU has. */
export const SUPPORT_RANGE = 0x20;
